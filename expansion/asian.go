package expansion

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Asian returns the series, of order 5, for options on the continuous arithmetic average of a Black-Scholes spot from
// today to the expiry. The carry is the rate less the yield. The vol is that of Black's formula on the average's mean,
// spot (exp(carry T) - 1) / (carry T), which is also the forward in the moneyness.
func Asian(vol, carry float64) (Series, error) {
	if err := cmp.Or(fault.Positive("vol", vol), fault.Finite("carry", carry)); err != nil {
		return Series{}, err
	}
	// The average's whole moments are known exactly. They give the cumulants of its logarithm as series in T, and
	// these come from matching its Edgeworth series to Black's formula. The terms to x² T agree with Pirjol (2024).
	v, c, sum := vol*vol, carry, series.Sum
	terms := series.Terms{
		{1, 1.0 / 10, -23.0 / 2100, 1.0 / 3500, 9143.0 / 48510000, -2183.0 / 52552500},
		{
			sum(-61.0/6300*v, c/8),
			sum(-v/840, -c/80),
			sum(177769.0/291060000*v, -37.0/33600*c),
			sum(-401369.0/12612600000*v, 17.0/22400*c),
		},
		{
			sum(7901.0/58212000*v*v, -41.0/33600*v*c, c*c/1920),
			sum(376991.0/37837800000*v*v, 71.0/67200*v*c, -461.0/134400*c*c),
		},
	}
	return newSeries(terms.Times(series.Terms{{vol / math.Sqrt(3)}}), series.Order)
}

// AsianOption is a call or a put on the continuous arithmetic average of a Black-Scholes spot from today to Expiry,
// when it is paid. Rate and Yield are continuously compounded.
type AsianOption struct {
	Option                 market.OptionType
	Strike, Expiry         float64
	Spot, Rate, Yield, Vol float64
}

// Price returns the discounted price by Black's formula, at the vol of [Asian].
func (a AsianOption) Price() (float64, error) {
	err := cmp.Or(a.Option.Check(), fault.Positive("strike", a.Strike), fault.Time("expiry", a.Expiry),
		fault.Positive("spot", a.Spot), fault.Within("rate", a.Rate, -1, 1), fault.Within("yield", a.Yield, -1, 1))
	if err != nil {
		return 0, err
	}
	s, err := Asian(a.Vol, a.Rate-a.Yield)
	if err != nil {
		return 0, err
	}
	mean, vol := a.Spot*numeric.Growth((a.Rate-a.Yield)*a.Expiry), 0.0
	if a.Expiry > 0 {
		vol, err = s.Vol(kernels.Log(a.Strike/mean), a.Expiry)
		if err != nil {
			return 0, err
		}
	}
	price, err := market.VolType{}.Price(a.Option, mean, a.Strike, a.Expiry, vol)
	price *= kernels.Exp(-a.Rate * a.Expiry)
	if err := cmp.Or(err, fault.Finite("price", price)); err != nil {
		return 0, err
	}
	return price, nil
}
