package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// SABR returns the undiscounted price on the model's own forward, so Horizon plays no part.
//
// It is exact if Nu or Rho is zero, or the outcome is certain. Otherwise it is Hagan's expansion, from
// [models.SABR.ImpliedVol] or, where the forward crosses zero, from [FreeBoundaryVol]. It is an error if the expansion has
// broken down at the strike: if its density is negative there, or its price is all but at the upper bound.
func SABR(s models.SABR, forward float64, e European) (price float64, exact bool, err error) {
	if err := cmp.Or(checkSABR(s, forward), e.check()); err != nil {
		return 0, false, err
	}
	beyondBoundary := e.Strike+s.Shift < 0 || e.Strike+s.Shift == 0 && (!e.Digital || e.Option == market.Put)
	switch {
	case s.Alpha == 0 || e.Expiry == 0 || beyondBoundary && !crossesZero(s):
		return e.intrinsic(forward), true, nil
	case s.Nu != 0 && s.Rho != 0:
		price, err = expandedPrice(s, forward, e)
		return price, false, err
	}
	model := reference.UncorrelatedSABR{Forward: forward, Alpha: s.Alpha, Beta: s.Beta, Nu: s.Nu}
	if crossesZero(s) {
		model.Boundary = reference.Free
	}
	price, err = uncorrelated(model, s.Shift, e)
	return price, err == nil, err
}

func checkSABR(s models.SABR, forward float64) error {
	return cmp.Or(fault.Finite("forward", forward), s.Check(market.Market{Spot: forward}))
}

func crossesZero(s models.SABR) bool {
	return s.Boundary == models.Free && s.Beta < 0.5 || s.Boundary == models.DefaultBoundary && s.Beta == 0
}

func uncorrelated(model reference.UncorrelatedSABR, shift float64, e European) (float64, error) {
	if variance := model.Nu * model.Nu * e.Expiry; variance > 100 {
		return 0, fault.In("nu", "its square times the expiry is %.4g, and the exact formula goes up to 100", variance)
	}
	payoff, forward := e.payoff(), model.Forward
	model.Forward, payoff.Strike = forward+shift, e.Strike+shift
	if model.Alpha*math.Sqrt(e.Expiry) <= leastDeviation*math.Pow(math.Abs(model.Forward), 1-model.Beta) {
		return e.intrinsic(forward), nil
	}
	price, doubt := model.European(payoff, e.Expiry)
	if math.IsInf(doubt, 1) && payoff.Strike == 0 {
		return 0, fault.In("strike", "is on the absorbing boundary, where a digital has a formula only if nu is 0 or beta is below 0.5")
	}
	level := math.Abs(model.Forward)
	if model.Boundary != reference.Absorbing { // it moves this far even from zero
		level = max(level, math.Pow(model.Alpha*math.Sqrt(e.Expiry), 1/(1-model.Beta)))
	}
	return e.accept(level, price, doubt)
}

// expansionType is the type of vol in which the model's price is expanded.
func expansionType(s models.SABR) market.VolType {
	if crossesZero(s) {
		return market.VolType{Normal: true}
	}
	return market.VolType{Shift: s.Shift}
}

func expandedVol(s models.SABR, forward, strike, expiry float64) (float64, error) {
	if crossesZero(s) {
		return FreeBoundaryVol(s, forward, strike, expiry)
	}
	return s.ImpliedVol(expansionType(s), forward, strike, expiry)
}

// smileStep is a move of the forward or the strike that is small beside the features of the expansion's smile.
func smileStep(s models.SABR, level, expiry, vol float64) float64 {
	width := spread(expansionType(s), level, expiry, vol) / max(1, s.Nu*math.Sqrt(expiry))
	if s.Beta > 0 {
		width = min(width, math.Abs(level+s.Shift))
	}
	return 1e-3 * width
}

// soundVol is expandedVol, with an error where the expansion is plainly no model's smile.
func soundVol(s models.SABR, forward, strike, expiry float64) (float64, error) {
	volAt := func(strike float64) (float64, error) { return expandedVol(s, forward, strike, expiry) }
	vol, err := volAt(strike)
	if err != nil {
		return 0, err
	}
	refuse := func(why string) error {
		return fault.In("strike", "the SABR expansion is out of its range: %s; simulate instead", why)
	}
	if !crossesZero(s) {
		// A call and a put reach their bounds together, when the time value is the lesser of the forward and the strike.
		low, high := min(forward, strike), max(forward, strike)
		if timeValue, _ := expansionType(s).Price(market.Call, low, high, expiry, vol); timeValue > 0.99*(low+s.Shift) {
			return 0, refuse("it prices a vanilla at the most that one can be worth")
		}
	}
	if _, negative, _ := (butterflies{volAt, expansionType(s), forward, expiry}).at(strike); negative {
		return 0, refuse("its density is negative there")
	}
	return vol, nil
}

func expandedPrice(s models.SABR, forward float64, e European) (float64, error) {
	volAt := func(strike float64) (float64, error) { return expandedVol(s, forward, strike, e.Expiry) }
	vol, err := soundVol(s, forward, e.Strike, e.Expiry)
	if err != nil {
		return 0, err
	}
	if !e.Digital {
		return expansionType(s).Price(e.Option, forward, e.Strike, e.Expiry, vol)
	}
	// A digital is the vanilla's slope by the strike. Swapping forward and strike makes that a delta.
	swapped, err := onForward(expansionType(s), -e.Option, e.Strike, forward, e.Expiry, vol)
	skew, skewErr := slope(volAt, e.Strike, smileStep(s, e.Strike, e.Expiry, vol))
	if err := cmp.Or(err, skewErr); err != nil {
		return 0, err
	}
	price := -float64(e.Option) * (swapped.Delta + swapped.Vega*skew)
	if !(price >= 0 && price <= 1) {
		return 0, fault.In("strike", "the SABR expansion is out of its range at %v: it gives a digital a chance of %.3g", e.Strike, price)
	}
	return price, nil
}

// FreeBoundaryVol returns Hagan's expansion of the normal vol, for a model whose forward crosses zero. It is equation
// 80 of Frankena (2016), with the corrections in docs/formulas.md.
//
// Unless Beta is 0 it is poor when the forward or the strike is near zero, and an error says when it is not positive.
func FreeBoundaryVol(s models.SABR, forward, strike, expiry float64) (float64, error) {
	err := cmp.Or(checkSABR(s, forward), fault.Positive("alpha", s.Alpha), fault.Finite("strike", strike), fault.Time("expiry", expiry))
	if err != nil {
		return 0, err
	}
	normal := market.VolType{Normal: true}
	switch {
	case !crossesZero(s):
		return 0, fault.In("boundary", "must be free, with beta below 0.5")
	case s.Beta == 0:
		return s.ImpliedVol(normal, forward, strike, expiry)
	case forward+s.Shift == 0:
		return 0, fault.In("forward", "is on the free boundary, where the SABR expansion does not exist")
	}
	f, k, rho := forward+s.Shift, strike+s.Shift, s.Rho
	if f+k < 0 {
		f, k, rho = -f, -k, -rho // the mirror image has the same vol
	}
	// The integral of dF / |F|^Beta from the strike to the forward is (f - k) / level.
	power, level := 1-s.Beta, math.Pow(math.Abs(f), s.Beta)
	if f*k <= 0 {
		level = power * math.Abs(f-k) / (math.Pow(math.Abs(f), power) + math.Pow(math.Abs(k), power))
	} else if move := (k - f) / f; move != 0 {
		level *= power * move / math.Expm1(power*math.Log1p(move))
	}
	// At no time, and in that coordinate, the model is normal SABR.
	leading, err := models.SABR{Alpha: s.Alpha, Rho: rho, Nu: s.Nu}.ImpliedVol(normal, (f-k)/level, 0, 0)
	if err != nil {
		return 0, err
	}
	middleVol := s.Alpha / math.Pow(math.Abs(f*k), power/2)
	timeTerm := s.Beta*middleVol*((s.Beta-2)*middleVol+6*rho*s.Nu) + (2-3*rho*rho)*s.Nu*s.Nu
	vol := level * leading * (1 + timeTerm*expiry/24)
	if !(vol > 0) || !allFinite(vol) {
		return 0, fault.In("strike",
			"the free-boundary SABR expansion gives no positive vol at %v: it fails near the boundary, and at long expiries", strike)
	}
	return vol, nil
}
