package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// CheckCalendar refuses smiles, given in any order, that repeat an expiry, mix vol types, or have a total variance
// that falls with time at equal forward moneyness. Between nearly equal expiries such a fall is taken for rounding.
func CheckCalendar(smiles []Smile) error {
	if len(smiles) == 0 || slices.ContainsFunc(smiles, func(s Smile) bool { return s.quotes == nil }) {
		return fault.BadInput("there are no vol quotes")
	}
	order := make([]int, len(smiles))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(smiles[i].expiry, smiles[j].expiry) })
	var errs []error
	for k, i := range order[1:] {
		errs = append(errs, fault.InRow(i, smiles[i].follows(smiles[order[k]])))
	}
	return fault.Join(errs...)
}

func (s Smile) follows(earlier Smile) error {
	before, after := earlier.atForward().Vol, s.atForward().Vol
	switch {
	case s.expiry == earlier.expiry:
		return fault.In("expiry", "is quoted twice")
	case s.volType != earlier.volType:
		return fault.In("vol_type", "differs between expiries")
	case timegrid.NearlyEqual(earlier.expiry, s.expiry) && math.Abs(after-before) <= before/10:
		return nil
	case s.lessAtForward(earlier):
		return fault.In("expiry", "calendar arbitrage: total variance at the forward falls from expiry %.6g (vol %.6g) to expiry %.6g (vol %.6g)",
			earlier.expiry, before, s.expiry, after)
	}
	for _, q := range earlier.quotes {
		if moneyness, price := earlier.normalised(q); price > s.mostAt(moneyness)+1e-12 {
			return fault.In("expiry", "calendar arbitrage: total variance falls from expiry %.6g to expiry %.6g, "+
				"at the moneyness of the first one's strike %.6g", earlier.expiry, s.expiry, q.Strike)
		}
	}
	return nil
}

// lessAtForward compares total variances, or with cash dividends the prices that stand for those of the spot's martingale.
func (s Smile) lessAtForward(earlier Smile) bool {
	size := func(smile Smile) float64 {
		vol := smile.atForward().Vol
		if s.floor == 0 && earlier.floor == 0 {
			return vol * math.Sqrt(smile.expiry)
		}
		_, price := smile.normalised(Quote{smile.forward, vol})
		return price
	}
	return size(s) < size(earlier)*(1-1e-12)
}

// normalised returns a quote's moneyness and call price in the units in which prices must rise with the expiry.
func (s Smile) normalised(q Quote) (moneyness, price float64) {
	unit := s.forward + s.volType.Shift - s.floor
	if s.volType.Normal {
		unit = 1
	}
	return (q.Strike - s.forward) / unit, s.price(Call, q) / unit
}

// mostAt bounds the normalised price from above, whatever the interpolation: prices are convex, so lie under chords.
func (s Smile) mostAt(moneyness float64) float64 {
	for i, q := range s.quotes[1:] {
		from, fromPrice := s.normalised(s.quotes[i])
		if to, toPrice := s.normalised(q); from <= moneyness && moneyness <= to {
			return numeric.Lerp(fromPrice, toPrice, (moneyness-from)/(to-from))
		}
	}
	return math.Inf(1)
}
