// Package hullwhite holds the closed forms of the one-factor Hull-White model (Xiong 2024, section 6.3).
//
// The short rate is today's forward rate, plus a convexity term, plus a factor with dy = -a y dt + sigma(t) dW from zero.
package hullwhite

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Piece is the volatility from the end of the piece before until End. The last holds for ever.
type Piece struct {
	End   float64 `json:"end"`
	Sigma float64 `json:"sigma"`
}

// Model is checked parameters.
type Model struct {
	MeanReversion float64 `json:"mean_reversion"`
	Pieces        []Piece `json:"sigma"`
}

// Moments describe y at the end of a span, and its integral over it, given y at the start.
type Moments struct {
	Decay, Memory                          float64 // their means, per unit of y
	Variance, Covariance, IntegralVariance float64
}

// Memory is B(t, t + span): the fall in the logarithm of a zero bond's price, per unit of y.
func (m Model) Memory(span float64) float64 {
	return float64(span * numeric.Growth(-m.MeanReversion*span))
}

// Over returns the moments between two times.
func (m Model) Over(from, to float64) Moments {
	total := Moments{Decay: 1}
	for i, p := range m.Pieces {
		end := min(p.End, to)
		if i == len(m.Pieces)-1 {
			end = to
		}
		if end > from {
			total, from = total.then(m.constant(p.Sigma, end-from)), end
		}
	}
	return total
}

func (m Model) constant(sigma, span float64) Moments {
	u, memory, square := m.MeanReversion*span, m.Memory(span), sigma*sigma
	return Moments{
		kernels.Exp(-u),
		memory,
		float64(square * span * numeric.Growth(-2*u)),
		float64(square * memory * memory / 2),
		float64(square * span * span * span * numeric.IntegratedMemory(u)),
	}
}

func (m Moments) then(next Moments) Moments {
	carried := m.Covariance + float64(next.Memory*m.Variance)
	return Moments{
		Decay: m.Decay * next.Decay, Memory: m.Memory + float64(m.Decay*next.Memory),
		Variance:         float64(next.Decay*next.Decay*m.Variance) + next.Variance,
		Covariance:       float64(next.Decay*carried) + next.Covariance,
		IntegralVariance: m.IntegralVariance + float64(next.Memory*(m.Covariance+carried)) + next.IntegralVariance,
	}
}

// Step returns an exact step. Its drift keeps the mean of the path's discount factor at today's.
func (m Model) Step(from, to float64) param.HullWhite {
	step, before := m.Over(from, to), m.Over(0, from)
	p := param.HullWhite{Variance: step.Variance / step.Decay, Rate: param.Rate{
		Decay: step.Decay, Deviation: math.Sqrt(step.Variance), Memory: step.Memory,
		Drift: float64(step.Memory*(before.Covariance+float64(step.Memory*before.Variance/2))) + float64(step.IntegralVariance/2),
	}}
	if p.Deviation > 0 {
		p.Loading = step.Covariance / p.Deviation
	}
	p.Own = math.Sqrt(max(0, step.IntegralVariance-numeric.Square(p.Loading)))
	return p
}

// Bonds returns each payment's value at t, as Amount exp(Slope y).
func (m Model) Bonds(curve *market.Curve, t float64, flows []market.Cashflow) []param.ZeroBond {
	bonds, soFar, discount := make([]param.ZeroBond, len(flows)), m.Over(0, t), curve.Discount(t)
	for i, flow := range flows {
		memory := m.Memory(flow.Date - t)
		convexity := kernels.Exp(-memory * (soFar.Covariance + float64(memory*soFar.Variance/2)))
		amount := flow.Amount * curve.Discount(flow.Date) / discount * convexity
		bonds[i] = param.ZeroBond{Keep: float64(min(i, 1)), Amount: amount, Slope: -memory}
	}
	return bonds
}

// Level returns the y at which bonds with positive amounts are worth a price. A price that they never fall or rise to
// gives a y that no path reaches.
func Level(bonds []param.ZeroBond, price float64) float64 {
	const farthest = 10
	excess := func(y float64) float64 {
		total := 0.0
		for _, b := range bonds {
			total += float64(b.Amount * kernels.Exp(min(b.Slope*y, 600)))
		}
		return kernels.Log(max(total, 1e-300) / max(price, 1e-300))
	}
	for _, reach := range []float64{0.25, farthest} {
		if y, found := numeric.Root(excess, -reach, reach); found {
			return y
		}
	}
	return math.Copysign(farthest, excess(0))
}
