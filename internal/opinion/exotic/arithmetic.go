package exotic

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// ArithmeticAsian is [GeometricAsian] on the plain mean. Its fixings are after today.
type ArithmeticAsian GeometricAsian

// Price takes the mean and the leading variance and skew from the fixings themselves, and the rest from the series for a
// continuous average. It is exact if one fixing is left, or if the option is sure to be exercised.
func (a ArithmeticAsian) Price(m market.Market, vol float64) (price float64, exact bool, err error) {
	if err := check(m, vol, a.Option, a.Paid); err != nil {
		return 0, false, err
	}
	count, strike := float64(len(a.Fixings)+len(a.Past)), a.Strike
	for _, spot := range a.Past {
		strike -= spot / count
	}
	var mean, variance float64 // of the part to come, at a vol of 1
	for i, t := range slices.Backward(a.Clock.at(a.Fixings...)) {
		share := m.Forward(a.Fixings[i]) / count
		mean, variance = mean+share, variance+t*share*(share+2*mean)
	}
	value := max(0, float64(a.Option)*(mean-strike))
	exact = strike <= 0 || len(a.Fixings) < 2 || vol == 0
	if !exact {
		tilt, err := a.tilt(m, vol, math.Log(strike/mean))
		vol *= tilt
		if err != nil {
			return 0, false, err
		}
	}
	if strike > 0 && mean > 0 {
		value, err = market.VolType{}.Price(a.Option, mean, strike, variance/(mean*mean), vol)
	}
	price, overflow := discounted(m, a.Paid, value)
	return price, exact, cmp.Or(err, overflow)
}

const fewestFixings = 4

// tilt is the series's vol over its own limit for a small vol at the money, with the skew of the fixings in place of its own.
func (a ArithmeticAsian) tilt(m market.Market, vol, moneyness float64) (float64, error) {
	last := a.Fixings[len(a.Fixings)-1]
	period := last / float64(len(a.Fixings))
	for i, t := range a.Fixings {
		if len(a.Fixings) < fewestFixings || math.Abs(t-period*float64(i+1)) > max(period, 4.0/365) { // a long weekend
			return 0, fault.Unsupported("fixings",
				"the series for an arithmetic Asian needs %d or more to come, evenly spread from today", fewestFixings)
		}
	}
	const small = 1e-4
	carry := math.Log(m.Forward(last)/m.Spot) / last
	series, err := expansion.Asian(vol, carry)
	limit, badLimit := expansion.Asian(small, carry)
	if err := cmp.Or(err, badLimit); err != nil {
		return 0, err
	}
	at, err := series.Vol(moneyness, last)
	base, badLimit := limit.Vol(0, last)
	const continuousSkew = 0.1
	return at/(base*vol/small) + (skew(a.Clock.at(a.Fixings...))-continuousSkew)*moneyness, cmp.Or(err, badLimit)
}

// skew is the relative slope in log moneyness of the implied vol of a mean, for a small vol. Given the mean Y of the log
// spots, each is Y times its beta to Y, so the mean's logarithm is Y plus Y² times half the variance of those betas.
func skew(fixings []float64) float64 {
	count := float64(len(fixings))
	var before, covariance, mean, square float64
	for i, t := range fixings {
		covariance += (t - before) * (count - float64(i)) / count
		before, mean, square = t, mean+covariance/count, square+covariance*covariance/count
	}
	return (square/(mean*mean) - 1) / 2
}
