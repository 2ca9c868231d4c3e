package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
	"gonum.org/v1/gonum/stat/distuv"
)

// Sensitivities are a value and its derivatives, per unit of the underlying and of the vol: a vol of 1.0 is 100%.
type Sensitivities struct {
	Underlying, Value  float64
	Delta, Gamma       float64
	Vega, Vanna, Volga float64
}

// PremiumAdjustedDelta is the delta of an option whose premium is paid in the foreign currency (Xiong 2024, equations
// 67 and 71). It needs a positive underlying.
func (s Sensitivities) PremiumAdjustedDelta() (float64, error) {
	if err := fault.Positive("spot", s.Underlying); err != nil {
		return 0, err
	}
	return s.Delta - s.Value/s.Underlying, nil
}

// Greeks are those of Xiong (2024), section 2.5, and both rhos.
type Greeks struct {
	Spot    Sensitivities // of today's price, to the spot
	Forward Sensitivities // of the undiscounted price, to the forward
	// Theta is the change per year as the expiry nears, with the spot, the vol, and the rate for each tenor held.
	Theta float64
	// The rhos are per unit added to every zero rate of a curve.
	RhoDomestic, RhoForeign float64
}

// Black returns a vanilla's price and Greeks by the formula of the vol's type: Black's, shifted or not, or Bachelier's.
// It is paid on the market's delivery of the expiry.
func Black(m market.Market, volType market.VolType, option market.OptionType, strike, expiry, vol float64) (Greeks, error) {
	if m.Dividends != nil {
		return Greeks{}, fault.In("dividends", "have no place in Black's formula, which takes only a yield, as foreign")
	}
	if err := cmp.Or(m.Check(), fault.Time("expiry", expiry)); err != nil {
		return Greeks{}, err
	}
	f, err := onForward(volType, option, m.Forward(expiry), strike, expiry, vol)
	if err != nil {
		return Greeks{}, err
	}
	unit := m
	unit.Spot = 1
	paid, growth := m.Settlement.Delivery(expiry), unit.Forward(expiry)
	discount := m.Domestic.Discount(paid)
	spot := Sensitivities{
		Underlying: m.Spot, Value: discount * f.Value,
		Delta: discount * growth * f.Delta, Gamma: discount * growth * growth * f.Gamma,
		Vega: discount * f.Vega, Vanna: discount * growth * f.Vanna, Volga: discount * f.Volga,
	}
	exposure, carried := m.Spot*spot.Delta, paid-m.Settlement.Delivery(0)
	domestic, foreign := forwardRate(m.Domestic, paid), forwardRate(m.Foreign, paid)
	g := Greeks{
		Spot: spot, Forward: f, Theta: domestic*spot.Value - (domestic-foreign)*exposure,
		RhoDomestic: carried*exposure - paid*spot.Value, RhoForeign: -carried * exposure,
	}
	if expiry > 0 {
		g.Theta -= spot.Vega * vol / (2 * expiry)
	}
	if !allFinite(spot.Value, spot.Delta, spot.Gamma, spot.Vega, spot.Vanna, spot.Volga, g.Theta, g.RhoDomestic, g.RhoForeign) {
		return Greeks{}, fault.In("vol", "%v over %.6g years gives Greeks too large to hold", vol, expiry)
	}
	return g, nil
}

// forwardRate is the curve's rate just before t, which is the side that a nearing expiry moves to.
func forwardRate(c *market.Curve, t float64) float64 {
	const step = 1e-5
	from := max(t-step, 0)
	return math.Log(c.Discount(from)/c.Discount(from+step)) / step
}

func onForward(volType market.VolType, option market.OptionType, forward, strike, expiry, vol float64) (Sensitivities, error) {
	value, err := volType.Price(option, forward, strike, expiry, vol)
	if err != nil {
		return Sensitivities{}, err
	}
	deviation, sign := vol*math.Sqrt(expiry), float64(option)
	if deviation == 0 && forward == strike {
		return Sensitivities{}, fault.In("strike", "is at the forward with no vol or no time left, where gamma is infinite")
	}
	// Bachelier's Greeks are Black's with a level of 1 and d1 = d2.
	level, d1 := 1.0, (forward-strike)/deviation
	d2 := d1
	if !volType.Normal {
		level = forward + volType.Shift
		d1 = math.Log1p((forward-strike)/(strike+volType.Shift))/deviation + deviation/2
		d2 = d1 - deviation
	}
	s := Sensitivities{Underlying: forward, Value: value, Delta: sign * distuv.UnitNormal.CDF(sign*d1)}
	if density := distuv.UnitNormal.Prob(d1); density > 0 {
		s.Gamma, s.Vega = density/(level*deviation), level*density*math.Sqrt(expiry)
		s.Vanna, s.Volga = -density*d2/vol, s.Vega*d1*d2/vol
	}
	return s, nil
}

// spread returns the distance over which a price changes with a level, kept clear of a lognormal vol's boundary.
func spread(volType market.VolType, level, expiry, vol float64) float64 {
	if volType.Normal {
		return vol * math.Sqrt(expiry)
	}
	return (level + volType.Shift) * min(vol*math.Sqrt(expiry), 1)
}
