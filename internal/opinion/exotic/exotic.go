// Package exotic has the Black-Scholes formulas of the options that remember more of the path than a barrier.
// Prices are discounted from the time of payment, and per unit notional.
package exotic

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func check(m market.Market, vol float64, option market.OptionType, paid float64) error {
	err := cmp.Or(models.BlackScholes{Vol: vol}.Check(m), option.Check(), fault.Time("paid", paid))
	if m.Floor(0) > 0 {
		err = cmp.Or(err, fault.Unsupported("dividends", "the formula takes none in cash"))
	}
	return err
}

// Clock turns a time into the one by which a constant vol has given the same variance. Nil changes no time.
type Clock func(t float64) float64

func (c Clock) at(times ...float64) []float64 {
	read := slices.Clone(times)
	for i := 0; c != nil && i < len(read); i++ {
		read[i] = c(read[i])
	}
	return read
}

func discounted(m market.Market, paid, mean float64) (float64, error) {
	price := m.Domestic.Discount(paid) * mean
	if math.IsNaN(price) || math.IsInf(price, 0) {
		return 0, fault.In("vol", "is beyond the range of the formula, on these curves and dates")
	}
	return price, nil
}

// GeometricAsian is an option on the geometric mean of the Past spots and those at the Fixings.
type GeometricAsian struct {
	Option       market.OptionType
	Strike, Paid float64
	Fixings      []float64 // rising times, from today on
	Past         []float64 // the spots already fixed
	Clock        Clock
}

// Price is exact on any curves.
func (a GeometricAsian) Price(m market.Market, vol float64) (float64, error) {
	err := cmp.Or(check(m, vol, a.Option, a.Paid), fault.Finite("strike", a.Strike))
	if len(a.Fixings)+len(a.Past) == 0 {
		err = cmp.Or(err, fault.In("fixings", "is empty"))
	}
	for _, spot := range a.Past {
		err = cmp.Or(err, fault.Positive("history", spot))
	}
	for i, t := range a.Fixings {
		if err = cmp.Or(err, fault.Time("fixings", t)); i > 0 && t < a.Fixings[i-1] {
			err = cmp.Or(err, fault.In("fixings", "must be in order of time"))
		}
	}
	if err != nil {
		return 0, err
	}
	// The curves enter only through the geometric mean of the forwards.
	var logForward float64
	for _, t := range a.Fixings {
		logForward += math.Log(m.Forward(t)) / float64(len(a.Fixings))
	}
	model := reference.BlackScholes{Spot: math.Exp(logForward), Vol: vol}
	return discounted(m, a.Paid, model.GeometricAsian(float64(a.Option), a.Strike, 0, a.Clock.at(a.Fixings...), a.Past))
}

// Lookback watches the spot at all times from today. With a Strike, a call pays the highest less that, and a put that
// less the lowest. Without one, a call pays the last spot less the lowest, and a put the highest less the last.
type Lookback struct {
	Option       market.OptionType
	Expiry, Paid float64
	Strike       *float64
	Extreme      *float64 // the best spot so far, of a trade that is running
}

// Price is exact on flat curves. On others it takes the flat carry that gives back the forward at expiry.
func (b Lookback) Price(m market.Market, vol float64) (float64, error) {
	err := cmp.Or(check(m, vol, b.Option, b.Paid), fault.Time("expiry", b.Expiry), dividend.Refuse(m, "the formula for a lookback"))
	extreme := m.Spot
	if b.Extreme != nil {
		err, extreme = cmp.Or(err, fault.Positive("extreme", *b.Extreme)), *b.Extreme
	}
	if b.Strike != nil {
		err = cmp.Or(err, fault.Finite("strike", *b.Strike))
	}
	if err != nil {
		return 0, err
	}
	model := reference.BlackScholes{Spot: m.Spot}
	if b.Expiry > 0 {
		// The formula divides by the vol, and the price is continuous at zero.
		model, err = barrier.Flatten(m, max(vol, 1e-50), b.Expiry)
		if err != nil {
			return 0, err
		}
	}
	if b.Strike == nil {
		return discounted(m, b.Paid, model.FloatingLookback(float64(b.Option), extreme, b.Expiry))
	}
	return discounted(m, b.Paid, model.FixedLookback(float64(b.Option), *b.Strike, extreme, b.Expiry))
}

// ForwardStart is a European option whose strike is Strike times the spot at Start, which is today or later.
type ForwardStart struct {
	Option                      market.OptionType
	Strike, Start, Expiry, Paid float64
	Clock                       Clock
}

// Price is exact on any curves.
func (f ForwardStart) Price(m market.Market, vol float64) (float64, error) {
	err := cmp.Or(check(m, vol, f.Option, f.Paid), fault.Positive("strike", f.Strike), fault.Time("expiry", f.Expiry),
		fault.Within("start", f.Start, 0, f.Expiry))
	if err != nil {
		return 0, err
	}
	// Its value at the start is proportional to the spot then (Rubinstein 1991).
	times := f.Clock.at(f.Start, f.Expiry)
	mean, err := market.VolType{}.Price(f.Option, m.Forward(f.Expiry), f.Strike*m.Forward(f.Start), max(0, times[1]-times[0]), vol)
	if err != nil {
		return 0, err
	}
	return discounted(m, f.Paid, mean)
}
