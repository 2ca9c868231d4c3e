package valuation

import "cmp"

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

	derivation *derivation
	jumps      bool // so it has none

	fewerPaths    int64 // that the measure in hand takes of the price's, or zero
	known         map[taskKey]*task
	ownStencil    *sizedStencil // for a rule under which each spot needs a fit
	assetStencils map[int]sizedStencil
}

type taskKey struct {
	world              *world
	view               view
	fewerPaths         int64
	delicate, sameGrid bool
}

type sizedStencil struct {
	stencil
	err error
}

func (b *bumper) newWorksheet(price *task) *worksheet {
	proportional := b.today.about.HasSpot() && b.today.joint == nil && b.isProportional(price)
	return &worksheet{bumper: b, price: price, tasks: []*task{price}, proportional: proportional, jumps: price.isWoven()}
}

// sharesPaths reports whether today's paths serve every spot under a rule.
func (w *worksheet) sharesPaths(sticky Sticky) bool { return w.proportional && w.keepsModel(sticky) }

// stencilUnder returns that of the Greeks which move the spot under a rule. It is called once the plain one is sized.
func (w *worksheet) stencilUnder(sticky Sticky) (stencil, error) {
	if w.sharesPaths(sticky) == w.proportional {
		return w.stencil, w.stencilErr
	}
	if w.ownStencil == nil {
		s, err := w.bumper.stencil(w.price, false)
		w.ownStencil = &sizedStencil{s, err}
	}
	return w.ownStencil.stencil, w.ownStencil.err
}

type purpose int

const (
	scenario purpose = iota
	// A stencil is so wide that it spreads the payoff's jumps by itself. Ramps would add to its cost and bias, for little.
	wideBump
	smallBump
	crossBump // a small one, at each spot of a stencil
)

// at returns a task that has the price's random numbers.
func (w *worksheet) at(m move, how purpose) *task {
	key := taskKey{fewerPaths: w.fewerPaths, delicate: w.delicate, sameGrid: how != scenario}
	key.world, key.view = w.seenAfter(m)
	switch how {
	case smallBump:
		key.view.ramp, key.view.byDate = w.ramp(), m.byDate || m.roll != 0 && !w.hasModelDates()
	case crossBump:
		s, _ := w.stencilUnder(m.sticky) // whose error the measure has
		key.view.ramp = s.ramp
	default:
	}
	if p := w.price; key == (taskKey{world: p.world, view: p.view, sameGrid: key.sameGrid}) && !p.controlled {
		return p
	}
	if w.known[key] == nil {
		if w.known == nil {
			w.known = map[taskKey]*task{}
		}
		w.known[key] = w.add(w.price.contract, key)
	}
	return w.known[key]
}

// seenAfter leaves the move of the spot to the view where it can, so that all spots have one world.
func (w *worksheet) seenAfter(m move) (*world, view) {
	v := view{scale: 1, roll: m.roll, byDate: m.byDate}
	if spot := w.today.market.Spot; w.proportional {
		v.scale, m.scaled = (spot+m.spot)/spot, true
	}
	return w.world(m), v
}

func (w *worksheet) add(c *contract, key taskKey) *task {
	if c == w.price.contract && key.view.roll != 0 && isAmerican(c) {
		c = seenFrom(c, key.view.roll, false)
	}
	t := &task{
		contract: c, notional: w.price.notional, world: key.world, view: key.view,
		paths: cmp.Or(key.fewerPaths, w.price.paths), seed: w.price.seed, coarse: w.price.coarse,
		base: w.price, sameGrid: key.sameGrid, delicate: key.delicate,
	}
	w.tasks = append(w.tasks, t)
	return t
}
