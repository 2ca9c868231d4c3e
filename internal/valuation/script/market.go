package script

import (
	"math"
	"strconv"

	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

func (r *runner) time(at syntax.Position, v value) float64 {
	t := r.fixed(at, v, "a time")
	switch {
	case r.loading:
		r.fail(at, "the market can be read, and a payment made, only within a def")
	case math.Abs(t) > fault.Horizon:
		r.fail(at, "a time is in years from today, and %.10g is beyond the limit of %d", t, fault.Horizon)
	}
	return r.graph.Time(t)
}

// source takes the last argument of a reading, which may be left out.
func (r *runner) source(at syntax.Position, names []value) payoff.Source {
	if len(names) == 0 {
		return 0
	}
	name, isWord := names[0].other.(string)
	if code, is := names[0].number.Constant(); names[0].other == nil && is && code >= 2 && code < 1e15 && code == math.Floor(code) {
		name, isWord = strconv.FormatFloat(code, 'f', 0, 64), true // a column gives a share's code as a number
	}
	if !isWord {
		r.fail(at, "the name of an underlying must be a word that does not depend on the path, and this is %v", names[0])
	}
	source, fits := r.graph.Named(name)
	if !fits {
		r.fail(at, "the script reads more than %d underlyings, which is the limit", payoff.MostNames)
	}
	return source
}

func (r *runner) spot(at syntax.Position, arguments []value) value {
	t := r.time(at, arguments[0])
	return value{number: r.graph.SpotOf(r.source(at, arguments[1:]), t)}
}

func (r *runner) span(at syntax.Position, arguments []value) (from, to float64) {
	from, to = r.time(at, arguments[0]), r.time(at, arguments[1])
	if to < from {
		r.fail(at, "the second time, %.6g, is before the first, %.6g", to, from)
	}
	return from, to
}

func extreme(of func(g *payoff.Graph, s payoff.Source, from, to float64) payoff.Value) run {
	return func(r *runner, at syntax.Position, arguments []value) value {
		from, to := r.span(at, arguments)
		return value{number: of(r.graph, r.source(at, arguments[2:]), from, to)}
	}
}

func (r *runner) bond(at syntax.Position, arguments []value) value {
	return value{number: r.graph.Bond(r.span(at, arguments))}
}

// due reads a payment's time and amount, and marks the paths that have come to it.
func (r *runner) due(at syntax.Position, arguments []value) (t float64, flag, amount payoff.Value) {
	t, amount, flag = r.time(at, arguments[0]), r.number(at, arguments[1]), r.flagSince(nil)
	if known := r.graph.KnownAt(amount); known > t {
		r.fail(at, "this amount is paid at %.6g years, and reads the future: it is not known until %.6g", t, known)
	}
	if known := r.graph.KnownAt(flag); known > t {
		r.fail(at, "this payment at %.6g years reads the future: whether it is made is not known until %.6g", t, known)
	}
	return t, flag, amount
}

func (r *runner) pay(at syntax.Position, arguments []value) value {
	if t, flag, amount := r.due(at, arguments); flag != payoff.False {
		r.graph.Pay(t, flag, amount)
	}
	return nothing
}

func offer(to payoff.Side) run {
	return func(r *runner, at syntax.Position, arguments []value) value {
		t, flag, amount := r.due(at, arguments)
		going := r.going()
		if r.graph.KnownAt(going) > t {
			going = flag
		}
		if flag != payoff.False {
			r.graph.Offer(t, to, flag, going, amount)
		}
		return nothing
	}
}
