// Package formula prices European options without simulation: by Black's and Bachelier's formulas with their Greeks,
// and under Heston, CEV and SABR. It also has the vanna-volga smile, and the density that any smile implies.
// Barriers and touches are priced as trades, by the package pricing.
//
// A function that takes a forward returns values at the time of payment, for the caller to discount. Unlike the
// simulation's, the last bits of a result may differ between processors.
package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
)

// European is a call or a put.
type European struct {
	Option         market.OptionType
	Strike, Expiry float64
	Digital        bool // it pays 1 if it expires strictly in the money
	// Precision, if positive, refuses a price by an integral whose error may be above that share of it, as in the far wings.
	Precision float64
}

func (e European) check() error {
	return cmp.Or(e.Option.Check(), fault.Finite("strike", e.Strike), fault.Time("expiry", e.Expiry))
}

func (e European) payoff() reference.Payoff {
	return reference.Payoff{Sign: float64(e.Option), Strike: e.Strike, Digital: e.Digital}
}

func (e European) intrinsic(forward float64) float64 {
	value := max(0, float64(e.Option)*(forward-e.Strike))
	if e.Digital && value > 0 {
		return 1
	}
	return value
}

// leastDeviation is the spread at expiry, as a share of the forward, that is lost in the forward's rounding.
const leastDeviation = 1e-17

// accept returns an integral's price if the estimate of its error is small beside the levels in play.
func (e European) accept(level, price, doubt float64) (float64, error) {
	size := max(level, math.Abs(e.Strike), price)
	if e.Digital {
		size = 1
	}
	if !(doubt <= 1e-8*size && price >= -1e-8*size) || math.IsInf(price, 0) || e.Digital && price > 1+1e-8 {
		return 0, fault.In("strike", "the integral for the price does not converge at %v with these parameters; simulate instead", e.Strike)
	}
	if e.Precision > 0 && doubt > e.Precision*price {
		return 0, fault.In("strike", "the price at %v is too small beside the error of its integral, which is %.2g", e.Strike, doubt)
	}
	// What is left outside the bounds is rounding.
	if e.Digital {
		price = min(price, 1)
	}
	return max(price, 0), nil
}

// slope is a central difference of fourth order.
func slope(f func(float64) (float64, error), x, step float64) (sum float64, err error) {
	for _, node := range []struct{ move, weight float64 }{{-2, 1}, {2, -1}, {-1, -8}, {1, 8}} {
		value, err := f(x + node.move*step)
		if err != nil {
			return 0, err
		}
		sum += node.weight * value
	}
	return sum / (12 * step), nil
}

func allFinite(values ...float64) bool {
	for _, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return false
		}
	}
	return true
}
