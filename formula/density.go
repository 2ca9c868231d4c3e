package formula

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// Density is the density of the underlying at expiry that a smile implies.
type Density struct {
	Values []float64 // at each strike
	// Negative is where a butterfly has a negative price, beyond what rounding explains. It is looked for at the strikes
	// given, and each end is then found between them.
	Negative []StrikeRange
}

// StrikeRange is the strikes from one to another.
type StrikeRange struct{ From, To float64 }

// Warning names the ranges in which the density is negative. It is empty if there are none.
func (d Density) Warning() string {
	if len(d.Negative) == 0 {
		return ""
	}
	ranges := make([]string, len(d.Negative))
	for i, r := range d.Negative {
		ranges[i] = fmt.Sprintf("from %.5g to %.5g", r.From, r.To)
	}
	return "the smile admits arbitrage: its density is negative for strikes " + strings.Join(ranges, " and ")
}

// ImpliedDensity returns the second derivative of the undiscounted price by the strike, at rising strikes (Breeden and
// Litzenberger). The smile gives the vol at a strike. It is also read a thousandth of a standard deviation to either
// side, and should be good to twelve digits.
func ImpliedDensity(
	smile func(strike float64) (float64, error), volType market.VolType, forward, expiry float64, strikes []float64,
) (Density, error) {
	err := cmp.Or(fault.Finite("forward", forward), fault.Future("expiry", expiry))
	if smile == nil {
		err = cmp.Or(err, fault.In("smile", "is missing"))
	}
	for i, strike := range strikes {
		if err = cmp.Or(err, fault.Finite("strikes", strike)); i > 0 && strike <= strikes[i-1] {
			err = cmp.Or(err, fault.In("strikes", "must rise, but %v follows %v", strike, strikes[i-1]))
		}
	}
	if err != nil {
		return Density{}, err
	}

	b := butterflies{smile, volType, forward, expiry}
	d, wasNegative := Density{Values: make([]float64, len(strikes))}, false
	for i, strike := range strikes {
		var negative bool
		d.Values[i], negative, err = b.at(strike)
		if err != nil {
			return Density{}, fmt.Errorf("at strike %.6g: %w", strike, err)
		}
		switch last := len(d.Negative) - 1; {
		case negative && wasNegative:
			d.Negative[last].To = strike
		case negative:
			d.Negative = append(d.Negative, StrikeRange{b.edge(strike, strikes[max(i-1, 0)]), strike})
		case wasNegative:
			d.Negative[last].To = b.edge(strikes[i-1], strike)
		}
		wasNegative = negative
	}
	return d, nil
}

// butterflies differences prices and not vols, so that a negative value is a real arbitrage even at a kink.
type butterflies struct {
	smile           func(strike float64) (float64, error)
	volType         market.VolType
	forward, expiry float64
}

func (b butterflies) at(strike float64) (density float64, negative bool, err error) {
	option := market.Call // out of the money, so that no intrinsic value swamps the difference
	if strike < b.forward {
		option = market.Put
	}
	vol, err := b.smile(strike)
	if err = cmp.Or(err, fault.Positive("vol", vol)); err != nil {
		return 0, false, err
	}
	middle, err := onForward(b.volType, option, b.forward, strike, b.expiry, vol)
	if err != nil {
		return 0, false, err
	}
	step := 1e-3 * spread(b.volType, strike, b.expiry, vol)
	if step < 1e-10*max(math.Abs(strike), math.Abs(b.volType.Shift)) {
		return 0, false, fault.In("vol", "%v over %.6g years is too narrow a spread to take differences in", vol, b.expiry)
	}
	below, above := strike-step, strike+step
	for _, wing := range []float64{below, above} {
		wingVol, err := b.smile(wing)
		price, priceErr := b.volType.Price(option, b.forward, wing, b.expiry, wingVol)
		if err := cmp.Or(err, priceErr); err != nil {
			return 0, false, err
		}
		density += 2 * (price - middle.Value) / (math.Abs(wing-strike) * (above - below))
	}
	// A price is the difference of two terms of about this size, and each vol has its own error. Far out, prices underflow.
	level := b.forward + b.volType.Shift
	if b.volType.Normal {
		level = b.forward - strike
	}
	terms := middle.Value + math.Abs(middle.Delta*level)
	noise := 4 * (1e-14*terms + 1e-12*vol*middle.Vega + 1e-290) / (step * step)
	if !allFinite(density, noise) || math.Abs(density) < noise && noise*spread(b.volType, b.forward, b.expiry, vol) > 1 {
		return 0, false, fault.In("strike", "is so near the boundary that the density is lost in rounding")
	}
	return density, density < -noise, nil
}

// edge returns the last strike with a negative density on the way from one that has it to one that has not.
func (b butterflies) edge(inside, outside float64) float64 {
	for range 30 {
		middle := (inside + outside) / 2
		if _, negative, _ := b.at(middle); negative {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}
