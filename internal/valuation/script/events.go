package script

import (
	"math"
	"slices"

	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// conditions mark together the paths that are here. Unlike flagSince, this adds nothing to the graph.
func (r *runner) conditions() (flags []payoff.Value, known float64) {
	known = math.Inf(-1)
	for at := r.region; at != nil; at = at.parent {
		flags = append(flags, at.going)
		if at.parent != nil {
			flags = append(flags, at.entered)
		}
	}
	flags = slices.DeleteFunc(flags, func(flag payoff.Value) bool { return flag == payoff.True })
	for _, flag := range flags {
		known = max(known, r.graph.KnownAt(flag))
	}
	return flags, known
}

func (d *Def) lastStatement() syntax.Stmt { return d.syntax.Body[len(d.syntax.Body)-1] }

// noteEnd dates a return by the last test that leads to it.
func (r *runner) noteEnd() {
	if r.mask.arm == nil { // so the paths that are left have come to the end
		return
	}
	if flags, known := r.conditions(); !math.IsInf(known, -1) {
		r.graph.Note(payoff.Ends, known, flags...)
	}
}

// event names something that happens on the paths that are here, for its chance to be reported.
func (r *runner) event(at syntax.Position, arguments []value) value {
	t := r.time(at, arguments[0])
	name, isWord := arguments[1].other.(string)
	if !isWord || name == "" {
		r.fail(at, "the name of an event must be a word that does not depend on the path, and this is %v", arguments[1])
	}
	flags, known := r.conditions()
	if len(arguments) >= 3 {
		flag := r.truth(at, arguments[2])
		flags, known = append(flags, flag), max(known, r.graph.KnownAt(flag))
	}
	if known > t {
		r.fail(at, "this event at %.6g years reads the future: whether it happens is not known until %.6g", t, known)
	}
	if len(arguments) == 4 {
		if word, _ := arguments[3].other.(string); word != "each-date" {
			r.fail(at, `the last argument of this event can only be "each-date", and it is %v`, arguments[3])
		}
		r.graph.Repeat(name)
	}
	r.spend(at, len(flags))
	r.graph.Note(name, t, flags...)
	return nothing
}
