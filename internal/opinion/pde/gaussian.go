package pde

import (
	"math"

	"github.com/lockstep-mc/lockstep/models"
)

// gaussian is a factor with dy = -a y dt + sigma(t) dW from zero. Its nodes are multiples of a unit that grows with its
// standard deviation, so that a few of them serve at every time.
type gaussian struct {
	*models.HullWhite
	tip float64 // the square of today's unit; zero if the factor never moves
}

func newGaussian(h *models.HullWhite, expiry float64) gaussian {
	g := gaussian{HullWhite: h}
	for i, p := range h.Sigma {
		t := min(p.End, expiry)
		if i == len(h.Sigma)-1 {
			t = expiry
		}
		g.tip = max(g.tip, g.variance(t)/g.growth(t)/25)
	}
	return g
}

// decayed is the integral of exp(-rate u) over a span.
func decayed(rate, span float64) float64 {
	if math.Abs(rate*span) < 1e-14 {
		return span
	}
	return -math.Expm1(-rate*span) / rate
}

// memory is B(t, t + span), the fall in the logarithm of a zero bond per unit of y.
func (g gaussian) memory(span float64) float64 { return decayed(g.MeanReversion, span) }

// integral is that of sigma(u)² k(to - u) between two times, given a primitive of k.
func (g gaussian) integral(from, to float64, primitive func(age float64) float64) (total float64) {
	for i, p := range g.Sigma {
		end := min(p.End, to)
		if i == len(g.Sigma)-1 {
			end = to
		}
		if end > from {
			total, from = total+p.Sigma*p.Sigma*(primitive(to-from)-primitive(to-end)), end
		}
	}
	return total
}

func (g gaussian) variance(t float64) float64 {
	return g.integral(0, t, func(age float64) float64 { return decayed(2*g.MeanReversion, age) })
}

// convexity is what the short rate needs, beyond today's forward rate and y, to give the curve back (Xiong 2024, 194).
func (g gaussian) convexity(t float64) float64 {
	return g.integral(0, t, func(age float64) float64 { return g.memory(age) * g.memory(age) / 2 })
}

// sigma is the root of the mean square over a step.
func (g gaussian) sigma(s *step) float64 {
	return math.Sqrt(g.integral(s.from, s.to, func(age float64) float64 { return age }) / (s.to - s.from))
}

func (g gaussian) growth(t float64) float64 { return math.Exp(-2 * min(g.MeanReversion, 0) * t) }

func (g gaussian) unit(t float64) float64 {
	if g.tip == 0 {
		return 1
	}
	return math.Sqrt(g.variance(t) + g.tip*g.growth(t))
}

// cells returns the number asked for, or none if the factor never moves.
func (g gaussian) cells(wanted int) int {
	if g.tip == 0 {
		return 0
	}
	return wanted
}

// describe gives a factor its drift and variance for a step. It returns the unit half way, and sigma in that unit.
func (g gaussian) describe(f *factor, s *step) (unit, sigma float64) {
	unit = g.unit((s.from + s.to) / 2)
	pull := g.MeanReversion + math.Log(g.unit(s.to)/g.unit(s.from))/(s.to-s.from)
	sigma = g.sigma(s) / unit
	for i, y := range f.nodes {
		f.drift[i], f.variance[i] = -pull*y, sigma*sigma
	}
	return unit, sigma
}

// centredNodes spans so many units to each side with an even number of cells, which are closest in the middle.
func centredNodes(cells int, units float64) []float64 {
	const width = 2.5
	nodes := make([]float64, cells+1)
	for i := 0; i <= cells && cells > 0; i++ {
		nodes[i] = width * math.Sinh(math.Asinh(units/width)*float64(2*i-cells)/float64(cells))
	}
	return nodes
}

// centred is a scheme whose factors start on the middle node of the plane.
type centred struct{}

func (centred) today(plane []float64) float64 { return plane[len(plane)/2] }
