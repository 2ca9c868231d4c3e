package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// A derivative is a weighted sum of slopes. A slope is a task with no contract: the first-order change in a value between
// today's world and one that has been nudged. The host finds what the nudge changes in a program's numbers, and the
// derived kernels take that along the paths.

// nudgeSize balances the curvature of the host's formulas over it against their rounding. Each then errs by about 1e-7.
const nudgeSize = 0x1p-24

// nudged is a world with its weight in a derivative.
type nudged struct {
	*world
	weight float64
}

// heading is where a nudge takes the paths of one group.
type heading struct {
	process program.Process
	market  market.Market
}

// want is one member's part in a slope.
type want struct {
	slope *task
	*heading
	twin        *member // as the nudge leaves it; nil if its ops stay as they are
	factorShift float64
}

// nudger is what the worksheets of one underlying share to make slopes.
type nudger struct {
	sketcher *planner
	byModel  map[*models.Model]*world
	headings map[heading]*heading
	suitable map[[2]program.Process]bool
	pooled   map[poolKey]*task
	holders  map[holderKey]*derivation // that of the trade that is given a pool's figure
}

type poolKey struct {
	pool  int
	world *world
}

type holderKey struct {
	pool int
	measure
}

func newNudger(e engine) *nudger {
	return &nudger{
		sketcher: e.newPlanner(), byModel: map[*models.Model]*world{}, headings: map[heading]*heading{},
		suitable: map[[2]program.Process]bool{}, pooled: map[poolKey]*task{}, holders: map[holderKey]*derivation{},
	}
}

func (b *bumper) nudges() *nudger {
	if b.nudger == nil {
		b.nudger = newNudger(b.engine)
	}
	return b.nudger
}

// derivation is one trade's slopes.
type derivation struct {
	price   *task
	smooth  *task // which is differentiated, and not summed
	outline *outline
	zero    *task
	isRough bool             // its paths have a derivative only in what leaves their shape alone
	slopes  map[*world]*task // nil where a nudge has no slope
}

// nudgedModels returns none if the model has no derivative of that kind.
func (w *worksheet) nudgedModels(shift volShift) ([]nudged, error) {
	nudges, err := w.underlying.refits.nudges(w.ctx, w.simulator, shift.quote, shift.isParameter)
	var all []nudged
	for _, n := range nudges {
		moved := w.nudges().byModel[n.Model]
		if moved == nil {
			moved = newWorld(w.today.market, *n.Model)
			w.nudges().byModel[n.Model] = moved
		}
		all = append(all, nudged{moved, n.Weight})
	}
	return all, err
}

var errMixedPool = fault.In("totals-alone", "a trade has a derivative in only some of the model's numbers; use the risk method bump")

// derivative returns no terms if the figure has to be bumped.
func (w *worksheet) derivative(m measure, worlds []nudged) ([]term, error) {
	d := w.derivation
	if len(worlds) == 0 {
		return nil, nil
	}
	terms := []term{{0, d.zero}}
	for _, n := range worlds {
		if n.weight == 0 {
			continue
		}
		slope := w.slopeTowards(n.world)
		switch {
		case slope != nil:
			terms = append(terms, term{n.weight, slope})
		case w.price.pool != 0 && len(worlds) > 1: // whose other slopes are in the pool's already
			return nil, errMixedPool
		default:
			return nil, nil
		}
	}
	if w.price.pool == 0 {
		return terms, nil
	}
	key, holders := holderKey{w.price.pool, m}, w.nudges().holders
	if holder := holders[key]; holder != nil && !holder.zero.finished {
		return []term{{0, d.zero}, {0, holder.price}}, nil
	}
	holders[key] = d
	return terms, nil
}

// derive returns nil if a jump in the payoff would be missed.
func (w *worksheet) derive() *derivation {
	if w.derivation != nil || w.jumps {
		return w.derivation
	}
	today := task{
		contract: w.price.contract, notional: w.price.notional, world: w.today, view: view{scale: 1, ramp: w.ramp()},
		paths: w.price.paths, coarse: w.price.coarse, base: w.price, sameGrid: true,
	}
	o := w.nudges().sketcher.outline(today, nil)
	w.jumps = o.err != nil || slices.ContainsFunc(o.leaves, func(l leaf) bool { return w.hasJump(&today, l) })
	if w.jumps {
		return nil
	}
	isRough := false
	for _, l := range o.leaves {
		l.keepEvents()
		rough, may := l.process.(program.Rough)
		isRough = isRough || may && rough.IsRough(l.expiry)
	}
	smooth := w.add(today.contract, taskKey{world: w.today, view: today.view, delicate: w.Precision == Single, sameGrid: true})
	w.derivation = &derivation{smooth: smooth, price: w.price, outline: o, zero: w.addBare(), slopes: map[*world]*task{}}
	w.derivation.isRough = isRough
	w.derivation.smooth.wants = make([][]want, len(o.leaves))
	return w.derivation
}

func (w *worksheet) hasJump(t *task, l leaf) bool {
	switch c := t.contract; {
	case isScript(c):
		return w.desk.bind(t, false).HasJump()
	case c.Strip != nil && !c.Strip.Knock.Barrier.Exists():
		return false
	}
	return t.ramp == 0 && (l.watches || l.kernel != program.OpPayAtExpiry)
}

func (w *worksheet) addBare() *task {
	w.tasks = append(w.tasks, new(task))
	return w.tasks[len(w.tasks)-1]
}

// slopeTowards returns nil if the nudge changes more than numbers.
func (w *worksheet) slopeTowards(moved *world) *task {
	d, n := w.derivation, w.nudges()
	if slope, known := d.slopes[moved]; known {
		return slope
	}
	d.slopes[moved] = nil
	twin := *d.smooth
	twin.world, twin.base, twin.sameGrid = moved, w.price, true
	o := n.sketcher.outline(twin, d.outline.sizer)
	if !d.outline.matches(o, isScript(twin.contract)) || !slices.EqualFunc(d.outline.leaves, o.leaves, n.canTurn) {
		return nil
	}

	slope := n.pooled[poolKey{w.price.pool, moved}]
	if slope == nil || slope.finished {
		slope = w.addBare()
	}
	if slope.pool = w.price.pool; slope.pool != 0 {
		n.pooled[poolKey{slope.pool, moved}] = slope
	}
	slope.value += o.certain - d.outline.certain
	sameOps := moved.market == w.today.market && w.price.shortRate() == nil
	for i, l := range o.leaves {
		if n.headings[l.heading] == nil {
			n.headings[l.heading] = new(l.heading)
		}
		wanted := want{slope, n.headings[l.heading], l.member, l.factor - d.outline.leaves[i].factor}
		if sameOps || l.events == nil && l.exotic == nil && l.terms == d.outline.leaves[i].terms {
			wanted.twin = nil
		}
		d.smooth.wants[i] = append(d.smooth.wants[i], wanted)
	}
	d.slopes[moved] = slope
	return slope
}

// canTurn reports whether the derived kernels can follow the change from one process to another.
func (n *nudger) canTurn(from, to leaf) bool {
	key := [2]program.Process{from.process, to.process}
	can, known := n.suitable[key]
	if !known {
		can = from.process == to.process || movesAlike(from.process, to.process, from.expiry)
		n.suitable[key] = can
	}
	return can
}

// movesAlike tries a short step at each end of a time.
func movesAlike(p, q program.Process, end float64) bool {
	a, b := p.Dynamics(), q.Dynamics()
	if a.Kernel != b.Kernel || !slices.Equal(a.Table, b.Table) {
		return false
	}
	fixed := program.DerivativeOf(a.Kernel).Fixed
	for _, from := range []float64{0, math.Max(0, end-day/2)} {
		x, errX := p.Move(from, from+day/4)
		y, errY := q.Move(from, from+day/4)
		for i := range x.Params {
			if errX != nil || errY != nil || fixed>>i&1 == 1 && x.Params[i] != y.Params[i] {
				return false
			}
		}
	}
	return true
}
