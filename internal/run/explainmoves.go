package run

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/kernels"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/nudge"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// mostQuoteMoves keeps a listed chain from costing a vega for each of its quotes.
const mostQuoteMoves = 200

// movesOf measures each move across the step that makes it. The stages are in stepOrder.
func movesOf(n *spec.Succession, was *Underlying, stages []*Underlying) *valuation.Moves {
	m := &valuation.Moves{
		Years: n.Years, Days: n.Days, Settlement: was.Market.Settlement, RateFixings: n.Differ&spec.RateFixings != 0,
		Spot: n.New.Market.Spot - n.StillSpot(),
	}
	if was.Stated.Fit != nil && was.HasSpot && was.Quotes.Table.ByStrike != nil {
		m.Sticky = valuation.StickyStrike
	}
	before, after := stages[1], stages[2]
	switch {
	case before == after:
	case was.Stated.Fit != nil && n.New.Quotes != nil:
		m.Vol = volMove(before.Smiles.List, after.Smiles.List, m.Sticky == valuation.StickyStrike)
		if n.SameQuotes() && len(was.Quotes.Names) <= mostQuoteMoves {
			m.Quotes = differences(was.Quotes.Table.Values(), n.New.Quotes.Table.Values())
		}
	case was.About.VolLevel != nil && after.About.VolLevel != nil:
		move := after.About.VolLevel(after.Market).Lowest - before.About.VolLevel(before.Market).Lowest
		m.Vol = func(float64, *float64) float64 { return move }
		m.Parameters = parameterMoves(was, after)
	}
	if n.Differ&spec.Rates != 0 {
		m.Rate = func(foreign bool, maturity float64) float64 {
			was, now := n.Old.Market.Domestic, n.New.Market.Domestic
			if maturity = max(maturity, 1.0/365); foreign {
				was, now = n.Old.Market.Foreign, n.New.Market.Foreign
			}
			return kernels.Log(was.Discount(maturity)/now.Discount(maturity)) / maturity
		}
		m.Tenors = tenorMoves(n.Old, n.New.Market)
	}
	return m
}

func differences(was, now []float64) []float64 {
	moves := make([]float64, len(was))
	for i := range was {
		moves[i] = now[i] - was[i]
	}
	return moves
}

// parameterMoves returns nil unless both models have the same ones.
func parameterMoves(was, now *Underlying) []float64 {
	a := nudge.New(was.Market, descriptor.Fit{Model: was.Fit.Model}, 1, nil, nil)
	b := nudge.New(now.Market, descriptor.Fit{Model: now.Fit.Model}, 1, nil, nil)
	if !slices.EqualFunc(a.Parameters(), b.Parameters(), func(p, q nudge.Parameter) bool { return p.Name == q.Name }) || a.Values() == nil {
		return nil
	}
	return differences(a.Values(), b.Values())
}

// volMove is at the money unless the vols are by strike. It is straight between the quotes, and flat beyond them.
func volMove(was, now []market.Smile, byStrike bool) func(expiry float64, strike *float64) float64 {
	inOrder := func(smiles []market.Smile) []market.Smile {
		return slices.SortedStableFunc(slices.Values(smiles), func(a, b market.Smile) int { return cmp.Compare(a.Expiry(), b.Expiry()) })
	}
	was, now = inOrder(was), inOrder(now)
	return func(expiry float64, strike *float64) float64 {
		volOf := func(s market.Smile) float64 {
			if !byStrike {
				return s.ATM().Vol
			}
			return across(s.Quotes(), *cmp.Or(strike, new(s.Forward())),
				func(q market.Quote) float64 { return q.Strike }, func(q market.Quote) float64 { return q.Vol })
		}
		return across(now, expiry, market.Smile.Expiry, volOf) - across(was, expiry, market.Smile.Expiry, volOf)
	}
}

func across[T any](items []T, x float64, at, value func(T) float64) float64 {
	i, _ := slices.BinarySearchFunc(items, x, func(item T, x float64) int { return cmp.Compare(at(item), x) })
	if i == 0 || i == len(items) {
		return value(items[max(0, i-1)])
	}
	return numeric.Lerp(value(items[i-1]), value(items[i]), (x-at(items[i-1]))/(at(items[i])-at(items[i-1])))
}

// tenorMoves returns those of the old curves' quotes that come nearest to the new curves, which may have other rows.
// It is nil if there are too many, or if one cannot be moved.
func tenorMoves(was *spec.Underlying, now market.Market) []float64 {
	tenors, base := was.Tenors(), zeroRates(was.Market)
	if len(tenors) > mostQuoteMoves {
		return nil
	}
	const basisPoint = 1e-4
	var slopes [][]float64
	for _, t := range tenors {
		moved, err := t.MovedIn(was.Market, basisPoint*t.PerRate)
		if err != nil {
			return nil
		}
		slopes = append(slopes, differences(base, zeroRates(moved)))
	}
	target := differences(base, zeroRates(now))
	sizes, _ := numeric.LeastSquares(func(sizes []float64) []float64 {
		misses := make([]float64, len(target), len(target)+len(sizes))
		for k := range target {
			sum := -target[k]
			for i, size := range sizes {
				sum += float64(size * slopes[i][k])
			}
			misses[k] = sum / basisPoint
		}
		for _, size := range sizes { // so that a quote which no rate depends on stays
			misses = append(misses, 1e-4*size)
		}
		return misses
	}, make([]float64, len(tenors)))
	for i, t := range tenors {
		sizes[i] *= basisPoint * t.PerRate
	}
	return sizes
}

// zeroRates samples each curve from a day to 80 years, a twentieth further each time.
func zeroRates(m market.Market) (rates []float64) {
	for _, curve := range []*market.Curve{m.Domestic, m.Foreign, cmp.Or(m.Domestic.Projection(), m.Domestic)} {
		for t := 1.0 / 365; t < 80; t *= 1.05 {
			rates = append(rates, -kernels.Log(curve.Discount(t))/t)
		}
	}
	return rates
}
