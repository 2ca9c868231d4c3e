package valuation

import "slices"

// worksheet is the tasks behind one trade's figures.
type worksheet struct {
	*bumper
	price        *task
	tasks        []*task // the price first
	proportional bool
	sized        bool // no Greek has needed the stencil until then
	stencil      stencil
	stencilErr   error
	delicate     bool // the measure in hand needs double precision
}

func (b *bumper) newWorksheet(price *task) *worksheet {
	return &worksheet{bumper: b, price: price, tasks: []*task{price}, proportional: b.today.about.HasSpot() && b.isProportional(price)}
}

type purpose int

const (
	scenario purpose = iota
	// A stencil is so wide that it spreads the payoff's jumps by itself. Ramps would add to its cost and bias, for little.
	wideBump
	smallBump
)

// at returns a task that has the price's random numbers.
func (w *worksheet) at(m move, how purpose) *task {
	v, forGreek := view{scale: 1, roll: m.roll, byDate: m.byDate}, how != scenario
	if how == smallBump {
		v.ramp = w.stencil.ramp
	}
	if spot := w.today.market.Spot; w.proportional {
		v.scale, m.spot = (spot+m.spot)/spot, 0
	}
	moved := w.world(m)
	if i := slices.IndexFunc(w.tasks, func(t *task) bool {
		return t.world == moved && t.view == v && !t.controlled && t.delicate == w.delicate && (t.sameGrid == forGreek || t == w.price)
	}); i >= 0 {
		return w.tasks[i]
	}
	w.tasks = append(w.tasks, &task{
		contract: w.price.contract, notional: w.price.notional, world: moved, view: v,
		paths: w.price.paths, seed: w.price.seed, coarse: w.price.coarse, base: w.price, sameGrid: forGreek, delicate: w.delicate,
	})
	return w.tasks[len(w.tasks)-1]
}
