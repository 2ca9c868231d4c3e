package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// localState holds the spot, and the logarithm x of the martingale that drives it.
type localState struct{ level, x float64 }

// baseMove is a step of the stochastic volatility v that the leverage multiplies.
type baseMove struct {
	noise, variance float64 // the integrals of v dW and v² dt
	expected        float64 // the variance's mean, given the start
	lean            float64 // the span's, for a unit leverage
}

// nearestNode rounds a place on an axis to a whole number, which is the node's index too.
func nearestNode(place float64) (node float64, index uint64) {
	rounded := place + toInteger
	return rounded - toInteger, bits(rounded) & (param.Nodes - 1)
}

// lever is the leverage where a step starts.
type lever struct{ value, slope, curvature float64 }

// leverageAt reads the parabola through the three nearest nodes. It is flat beyond the table.
//
//lockstep:kernel
//lockstep:single
func leverageAt(axis *param.Axis, table *[param.Nodes]float64, x float64) lever {
	place := fma(x, axis.Density, axis.Origin)
	held := minimum(maximum(place, 1), param.Nodes-2) // a NaN too, so that the look-up stays in the table
	node, index := nearestNode(minimum(held, param.Nodes-3))
	left, middle, right := rowAt(table, index-1)
	rise, bend, along := float64(0.5*(right-left)), (right-middle)-(middle-left), held-node
	density := choose(abs(place-held) > 0, 0, axis.Density)
	return lever{fma(fma(0.5*bend, along, rise), along, middle), density * fma(bend, along, rise), density * density * bend}
}

// taylorMove is where a step of x ends, and the leverage with which it was taken.
type taylorMove struct {
	x, value, slope, curvature float64
	clock                      float64 // the leverage times the base's variance
}

// taylorStep is of weak order two for dx = L(x) dM - L(x)² dI / 2, with the base's noise M as the Brownian motion and
// its variance I as the clock. Where the leverage changes too much within one step for that series, it fades into an
// Euler step in the logarithm. Either way e^x keeps its mean.
func taylorStep(at lever, x float64, m baseMove) taylorMove {
	l, slope, curvature := at.value, at.slope, at.curvature
	roughness := m.expected * fma(slope, slope, abs(l)*(abs(slope)+abs(curvature)))
	taylor := settled(minimum(1, maximum(0, fma(roughness, -4, 2))))
	slope, curvature = float64(slope*taylor), float64(curvature*taylor)

	clock, quarter := l*m.variance, 0.25*l*m.expected
	weight := fma(quarter, curvature+slope, fma(-slope, clock, 1))
	drift := fma(quarter*m.expected, fma(l, slope-curvature, -slope*slope), -0.5*clock)
	next := fma(l, fma(m.noise, weight, fma(0.5*slope, fma(m.noise, m.noise, -m.variance), drift)), x)
	return taylorMove{next, l, slope, curvature, clock}
}

// onLevel restates a step that ends at x for the spot.
func onLevel(p *param.Leverage, s localState, x float64, t taylorMove, m baseMove) (localState, span) {
	before, after := s.level-p.OffsetBefore, float64(p.Scale*stepExp(x))
	variance := before * after * t.clock * t.value * maximum(0, fma(t.slope, m.noise, 1))
	lean := before * fma(0.25*t.clock, t.value+t.slope, t.value*m.lean)
	return localState{after + p.Offset, x}, span{abs(variance), lean}
}

func leveraged(p *param.Leverage, at lever, s localState, m baseMove) (localState, span) {
	t := taylorStep(at, s.x, m)
	return onLevel(p, s, t.x, t, m)
}

//lockstep:kernel
func localVol(p *param.LocalVol, table *[param.Nodes]float64, s localState, w shocks) (localState, span) {
	return localVolLevered(p, s, w, leverageAt(&p.Axis, table, s.x))
}

// A model's Levered twin serves the many side steps from one node, which all start at the same leverage.
//
//lockstep:kernel
func localVolLevered(p *param.LocalVol, s localState, w shocks, at lever) (localState, span) {
	return leveraged(&p.Leverage, at, s, baseMove{float64(p.RootStep * w.spot), p.Step, p.Step, 0})
}

// tally gives a particle's bin and its weight, as integers, whose sums have no order.
//
//lockstep:kernel
func tally(p *param.Tally, x, factor float64) (bin, weight uint64) {
	return binOf(&p.Axis, x), fixedPoint(factor * fma(p.Square, factor, p.Linear))
}

func binOf(axis *param.Axis, x float64) uint64 {
	_, index := nearestNode(minimum(maximum(fma(x, axis.Density, axis.Origin), 0), param.Nodes-1))
	return index
}

// fixedPoint rounds a number to a whole count of the tally's units, in two's complement.
func fixedPoint(x float64) uint64 {
	return bits(fma(maximum(minimum(x, param.HeaviestWeight), -param.HeaviestWeight), param.TallyUnit, toInteger)) - bits(toInteger)
}
