// Package expansion gives implied vols as series in moneyness and expiry, and the closed-form estimators of a model's
// parameters that follow from them. They share nothing with the simulation, and so are a second opinion on it for
// short expiries near the money.
//
// The series follow H. Ryu, Estimation of Implied Volatilities and Interest Rate Derivative Prices (2019), with every
// coefficient derived again. docs/expansions.md says how far each can be trusted.
package expansion

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
)

// Series is an implied vol as a polynomial in the expiry T and the moneyness x, which is log(strike / forward) unless
// the function that makes it says otherwise.
type Series struct {
	terms series.Terms
	order int
}

func newSeries(terms series.Terms, order int) (Series, error) {
	for i, j := range series.Each {
		if c := terms[j][i]; math.IsNaN(c) || math.IsInf(c, 0) {
			return Series{}, fault.In("model", "its parameters are so extreme that the term in x^%d T^%d overflows", i, j)
		}
	}
	return Series{terms, order}, nil
}

// Order is the highest i + 2j of the terms x^i T^j. With x at a fixed number of standard deviations, the error in the
// vol shrinks as T to the power (Order + 1) / 2.
func (s Series) Order() int { return s.order }

// Coefficient returns that of x^i T^j, which is 0 if the series has no such term.
func (s Series) Coefficient(i, j int) float64 {
	if i < 0 || j < 0 || i > s.order || j > (s.order-i)/2 {
		return 0
	}
	return s.terms[j][i]
}

// Vol sums the series. An expiry of 0 gives the smile's limit. A sum that is not above 0 is an error, but the series
// is useless long before that.
func (s Series) Vol(moneyness, expiry float64) (float64, error) {
	if s.order == 0 {
		return 0, fault.BadInput("the series is empty")
	}
	if err := cmp.Or(fault.Finite("moneyness", moneyness), fault.Time("expiry", expiry)); err != nil {
		return 0, err
	}
	vol := s.terms.At(moneyness, expiry)
	if usable(vol) {
		return vol, nil
	}
	field := "moneyness"
	if !usable(s.terms.At(0, expiry)) {
		field = "expiry"
	}
	return 0, fault.In(field, "the series is out of its range: it gives a vol of %.2g at moneyness %.6g and expiry %.6g",
		vol, moneyness, expiry)
}

func usable(vol float64) bool { return vol > 0 && !math.IsInf(vol, 1) }
