package pde

import (
	"context"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
)

// knockOut is the backward problem of an option that a hit turns into its CashAtHit.
type knockOut struct {
	market     market.Market
	diffusion  diffusion
	option     claim.Option
	resolution resolution
	cells      int     // of x, on the coarsest grid
	usualGap   float64 // between observations
	tip        cone    // today's
	spans      []span
}

func newKnockOut(m market.Market, d diffusion, o claim.Option) *knockOut {
	k := &knockOut{market: m, diffusion: d, option: o, resolution: d.resolution()}
	k.cells = k.resolution.cells
	if o.Barrier.Exists() && len(o.Barrier.Observations) > 0 {
		k.usualGap = usualGap(o.Barrier.Observations)
		k.cells += k.cells / 2 // for the far side of the barrier
	}
	return k
}

func (k *knockOut) onEachLevel(ctx context.Context, refinement int) (values [len(levels)]float64, err error) {
	for i, level := range levels {
		values[i], err = k.solve(ctx, level*refinement)
		if err != nil {
			break
		}
	}
	return values, err
}

// value is in units of the bond to the payment date. Its estimate adds what the paths that leave the cone are worth,
// which no comparison of grids shows.
func (k *knockOut) value(ctx context.Context, refinement int) (value, errorEstimate float64, err error) {
	values, err := k.onEachLevel(ctx, refinement)
	if err != nil {
		return 0, 0, err
	}
	value, errorEstimate = extrapolate(values)
	if !(errorEstimate <= k.usualPayment()/10) {
		return 0, 0, fault.In("refinement", "at %d the PDE's grids disagree too much to give a price; "+
			"raise it, unless the model's parameters are extreme", refinement)
	}
	return value, errorEstimate + math.Erfc(reach/math.Sqrt2)*k.usualPayment(), nil
}

// usualPayment is about what the claim pays if it pays at all, which is the scale of its errors.
func (k *knockOut) usualPayment() float64 {
	o, option := k.option, 1.0
	if c := k.diffusion.chart(o.Expiry); !o.Digital {
		option = c.scale*k.diffusion.cone(o.Expiry).deviation + o.Payoff(claim.Amounts{Options: 1}, c.spot(0))
	}
	return option*math.Abs(o.IfMissed.Options) + math.Abs(o.IfMissed.Cash) + math.Abs(o.CashAtHit)/min(1, k.market.Domestic.Discount(o.Paid))
}

// rollback is the state of one grid on its way back from the expiry.
type rollback struct {
	*knockOut
	scheme               scheme
	level                int
	nodes, values, spare []float64
	earlier              []float64 // the nodes at the start of a step
	step                 step
}

// solve returns today's value on the grid that is level times as fine as the coarsest.
func (k *knockOut) solve(ctx context.Context, level int) (float64, error) {
	count, plane := k.cells*level+1, k.resolution.plane(level)
	floats := func(n int) []float64 { return make([]float64, n) }
	r := &rollback{
		knockOut: k, scheme: k.diffusion.scheme(count, level), level: level,
		nodes: floats(count), earlier: floats(count), values: floats(count * plane), spare: floats(count * plane),
		step: step{x: floats(count), velocity: floats(count), rebateFrom: floats(plane), rebateTo: floats(plane)},
	}
	later, breaks := r.payoff()
	for i := len(k.spans) - 1; i >= 0; i-- {
		r.enter(&k.spans[i], later, breaks)
		if err := r.cross(ctx, &k.spans[i]); err != nil {
			return 0, err
		}
		later, breaks = interpolated(r.nodes, r.values), nil
	}
	start := floats(plane)
	later(start, 0, 1)
	return r.scheme.today(start), nil
}

func (r *rollback) payoff() (f field, breaks []float64) {
	c := r.diffusion.chart(r.option.Expiry)
	return func(out []float64, x, weight float64) {
		value := weight * r.option.Payoff(r.option.IfMissed, c.spot(x))
		for i := range out {
			out[i] += value
		}
	}, []float64{c.coordinate(r.option.Strike)}
}

// rebate fills a plane with what a hit at t is worth.
func (r *rollback) rebate(plane []float64, t float64) {
	if r.option.CashAtHit == 0 {
		return
	}
	paid := r.delivery(t)
	r.scheme.bond(plane, t, paid)
	amount := r.option.CashAtHit * r.market.Domestic.Discount(paid) / r.market.Domestic.Discount(r.option.Paid)
	for i := range plane {
		plane[i] *= amount
	}
}

// enter puts the values of just after a span on its last mesh, and applies the barrier if it is watched at that time.
func (r *rollback) enter(s *span, later field, breaks []float64) {
	t, f := s.end(), later
	l := r.layoutAt(s, t)
	l.place(r.earlier)
	r.rebate(r.step.rebateFrom, t)
	if s.watchedAtEnd {
		lower, upper := r.corridor(t)
		for _, level := range [...]float64{lower, upper} {
			if min(math.Abs(level-l.low), math.Abs(level-l.high)) > (l.high-l.low)*1e-6 { // an edge needs no smoothing
				breaks = append(breaks, level)
			}
		}
		f = func(out []float64, x, weight float64) {
			if lower < x && x < upper {
				later(out, x, weight)
			} else {
				addScaled(out, r.step.rebateFrom, weight)
			}
		}
	}
	project(r.spare, r.earlier, f, breaks)
	r.nodes, r.earlier, r.values, r.spare = r.earlier, r.nodes, r.spare, r.values
}

// cross steps from the end of a span to its start.
func (r *rollback) cross(ctx context.Context, s *span) error {
	st := &r.step
	st.from, st.rough = s.end(), true
	for i := len(s.times) - 2; i >= 0; i-- {
		for part := r.level - 1; part >= 0; part-- {
			if err := ctx.Err(); err != nil {
				return err
			}
			st.to, st.from = st.from, s.times[i]+(s.times[i+1]-s.times[i])*float64(part)/float64(r.level)
			l := r.layoutAt(s, st.from)
			l.place(r.earlier)
			perYear := 1 / (st.to - st.from)
			for j, x := range r.nodes {
				st.x[j], st.velocity[j] = (x+r.earlier[j])/2, (x-r.earlier[j])*perYear
			}
			st.onBarrier, st.rebateFrom, st.rebateTo = l.onBarrier, st.rebateTo, st.rebateFrom
			if s.watch == continuous {
				r.rebate(st.rebateFrom, st.from)
			}
			r.scheme.stepBack(r.values, st)
			r.nodes, r.earlier, st.rough = r.earlier, r.nodes, false
		}
	}
	return nil
}
