package script

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// runner evaluates a tree. It stops by a panic with an *Error, which guard turns back.
type runner struct {
	graph   *payoff.Graph
	frame   *frame
	region  *region
	mask    mask
	loading bool // there is no trade yet

	steps, depth int
}

// frame is one call of a def.
type frame struct {
	file    *file
	locals  []value
	entry   *region // nil for the trade's own def, whose return ends the trade
	returns []exit
	ends    int // how many returns have been met
	loop    *loop
	final   syntax.Stmt // the last of its def, if nothing of the trade follows the call
}

func (d *Def) newFrame(entry *region) *frame {
	return &frame{file: d.file, locals: slices.Repeat([]value{unset}, d.locals), entry: entry}
}

// loop is one turn of one.
type loop struct {
	entry     *region
	continues []exit
	broken    bool
}

// exit is the paths that have left a def or a turn of a loop early, with their result or their variables.
type exit struct {
	flag   payoff.Value
	result value
	locals []value
}

// region is an arm of an if, a turn of a loop, or a call. Its flags are relative to the paths of its parent.
type region struct {
	parent  *region
	entered payoff.Value
	going   payoff.Value // those that have not left it early
}

// mask tells apart the stretches of a script that different paths run.
type mask struct {
	arm     *region // the innermost that depends on the path
	pending int     // exits that have not yet rejoined
}

// within runs something in a new region, and returns the flag of the paths that reach its end.
func (r *runner) within(entered payoff.Value, run func()) (going payoff.Value) {
	inner, arm := &region{r.region, entered, payoff.True}, r.mask.arm
	if r.region = inner; entered != payoff.True {
		r.mask.arm = inner
	}
	run()
	r.region, r.mask.arm = inner.parent, arm
	return inner.going
}

// flagSince marks the paths that are here, among those that entered a region. Nil stands for the whole trade.
func (r *runner) flagSince(entry *region) payoff.Value {
	var flagOf func(at *region) payoff.Value
	flagOf = func(at *region) payoff.Value {
		r.steps++
		if at == entry || at.parent == nil {
			return at.going
		}
		return r.graph.And(at.going, r.graph.And(at.entered, flagOf(at.parent)))
	}
	return flagOf(r.region)
}

// going marks the paths that have come as far as the outermost condition on the path that this is under.
func (r *runner) going() payoff.Value {
	inner := r.region
	defer func() { r.region = inner }()
	for at := inner; at.parent != nil; at = at.parent {
		if at.entered != payoff.True {
			r.region = at.parent
		}
	}
	return r.flagSince(nil)
}

func (r *runner) keepGoing(flag payoff.Value) { r.region.going = r.graph.And(flag, r.region.going) }

func (r *runner) fail(at syntax.Position, format string, args ...any) {
	panic(r.frame.file.errorAt(at, format, args...))
}

func (r *runner) guard(run func()) (err error) {
	frame, region, mask := r.frame, r.region, r.mask
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case *Error:
			err, r.frame, r.region, r.mask, r.depth = stop, frame, region, mask, 0
		default:
			panic(stop)
		}
	}()
	run()
	return nil
}

func (r *runner) spend(at syntax.Position, steps int) {
	nodes, times := r.graph.Size()
	switch r.steps += steps; {
	case r.steps > MostSteps:
		r.fail(at, "compiling the script takes more than %d steps, which is the limit", MostSteps)
	case nodes > MostNodes:
		r.fail(at, "the payoff has more than %d operations, which is the limit", MostNodes)
	case times > MostTimes:
		r.fail(at, "the payoff names more than %d times, which is the limit", MostTimes)
	}
}

func (r *runner) enter(at syntax.Position) {
	if r.depth++; r.depth > deepest {
		r.fail(at, "this is nested more than %d deep, which is the limit", deepest)
	}
	r.spend(at, 1)
}

func (r *runner) leave() { r.depth-- }
