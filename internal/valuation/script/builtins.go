package script

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

type builtin struct {
	usage       string
	least, most int // arguments
	run         func(r *runner, at syntax.Position, arguments []value) value
}

var predeclared = map[string]value{"True": constant(1), "False": constant(0), "None": nothing}

func init() {
	const many = 255
	for name, b := range map[string]builtin{
		"spot":     {"(time), or with (time, name)", 1, 2, (*runner).spot},
		"highest":  {"(from, to), or with (from, to, name)", 2, 3, extreme((*payoff.Graph).Highest)},
		"lowest":   {"(from, to), or with (from, to, name)", 2, 3, extreme((*payoff.Graph).Lowest)},
		"bond":     {"(time, maturity)", 2, 2, (*runner).bond},
		"pay":      {"(time, amount)", 2, 2, (*runner).pay},
		"exercise": {"(time, amount)", 2, 2, offer(payoff.Holder)},
		"call":     {"(time, amount)", 2, 2, offer(payoff.Issuer)},
		"event":    {`(time, name), or with (time, name, condition), or with (time, name, condition, "each-date")`, 2, 4, (*runner).event},

		"exp":   {"(x)", 1, 1, function((*payoff.Graph).Exp)},
		"log":   {"(x)", 1, 1, function((*payoff.Graph).Log)},
		"sqrt":  {"(x)", 1, 1, function((*payoff.Graph).Sqrt)},
		"abs":   {"(x)", 1, 1, function(func(g *payoff.Graph, x payoff.Value) payoff.Value { return g.Max(x, x.Negated()) })},
		"float": {"(x)", 1, 1, function(func(_ *payoff.Graph, x payoff.Value) payoff.Value { return x })},
		"int":   {"(x)", 1, 1, (*runner).truncate},
		"min":   {"(a, b, ...), or with a list", 1, many, best((*payoff.Graph).Min)},
		"max":   {"(a, b, ...), or with a list", 1, many, best((*payoff.Graph).Max)},
		"sum":   {"(list)", 1, 1, (*runner).sum},
		"any":   {"(list)", 1, 1, quantifier(payoff.True)},
		"all":   {"(list)", 1, 1, quantifier(payoff.False)},

		"len":       {"(list)", 1, 1, (*runner).length},
		"list":      {"(list)", 1, 1, (*runner).copyOf},
		"reversed":  {"(list)", 1, 1, (*runner).reversed},
		"range":     {"(end), or with (first, end) or (first, end, step)", 1, 3, (*runner).wholeNumbers},
		"zip":       {"(list, list, ...)", 1, many, (*runner).zip},
		"enumerate": {"(list), or with (list, first)", 1, 2, (*runner).enumerate},
		"fail":      {"(message, ...)", 1, many, (*runner).refuse},
	} {
		predeclared[name] = value{other: &b}
	}
}

type run = func(*runner, syntax.Position, []value) value

func function(f func(*payoff.Graph, payoff.Value) payoff.Value) run {
	return func(r *runner, at syntax.Position, arguments []value) value {
		return value{number: f(r.graph, r.number(at, arguments[0]))}
	}
}

func best(better func(g *payoff.Graph, a, b payoff.Value) payoff.Value) run {
	return func(r *runner, at syntax.Position, arguments []value) value {
		if len(arguments) == 1 {
			arguments = r.items(at, arguments[0])
		}
		if len(arguments) == 0 {
			r.fail(at, "the list is empty")
		}
		soFar := r.number(at, arguments[0])
		for _, next := range arguments[1:] {
			r.spend(at, 1)
			soFar = better(r.graph, soFar, r.number(at, next))
		}
		return value{number: soFar}
	}
}

// quantifier takes the outcome that one item settles.
func quantifier(settled payoff.Value) run {
	return func(r *runner, at syntax.Position, arguments []value) value {
		soFar := payoff.Not(settled)
		for _, item := range r.items(at, arguments[0]) {
			r.spend(at, 1)
			settles := r.truth(at, item)
			if settled == payoff.False {
				settles = payoff.Not(settles)
			}
			soFar = r.graph.Choose(settles, settled, soFar)
		}
		return value{number: soFar}
	}
}

func (r *runner) sum(at syntax.Position, arguments []value) (total value) {
	for _, item := range r.items(at, arguments[0]) {
		r.spend(at, 1)
		total.number = r.graph.Add(total.number, r.number(at, item))
	}
	return total
}

func (r *runner) truncate(at syntax.Position, arguments []value) value {
	x := r.fixed(at, arguments[0], "a whole number, such as the length of a loop,")
	if nearest := math.Round(x); math.Abs(x-nearest) < 1e-12*math.Abs(x) { // so that int(365 * t) counts whole days
		return constant(nearest)
	}
	return constant(math.Trunc(x))
}

func (r *runner) length(at syntax.Position, arguments []value) value {
	return constant(float64(len(r.items(at, arguments[0]))))
}

func (r *runner) copyOf(at syntax.Position, arguments []value) value {
	return r.newList(at, slices.Clone(r.items(at, arguments[0])))
}

func (r *runner) reversed(at syntax.Position, arguments []value) value {
	v := r.copyOf(at, arguments)
	slices.Reverse(v.other.(*list).items)
	return v
}

func (r *runner) wholeNumbers(at syntax.Position, arguments []value) value {
	const purpose = "the length of a loop"
	first, end, step := 0, r.whole(at, arguments[0], purpose), 1
	if len(arguments) > 1 {
		first, end = end, r.whole(at, arguments[1], purpose)
	}
	if len(arguments) > 2 {
		step = r.stride(at, arguments[2])
	}
	r.checkLength(at, (end-first)/step)
	items := make([]value, 0, max(0, (end-first)/step+1))
	for i := first; (end-i)*step > 0; i += step {
		items = append(items, constant(float64(i)))
	}
	return r.newList(at, items)
}

// zip stops with the shortest list, as Starlark's does.
func (r *runner) zip(at syntax.Position, arguments []value) value {
	length := mostItems
	for _, argument := range arguments {
		length = min(length, len(r.items(at, argument)))
	}
	r.spend(at, length*(1+len(arguments)))
	rows := make([]value, length)
	for i := range rows {
		row := make([]value, len(arguments))
		for k, argument := range arguments {
			row[k] = r.items(at, argument)[i]
		}
		rows[i].other = &list{row, frozen}
	}
	return r.newList(at, rows)
}

func (r *runner) enumerate(at syntax.Position, arguments []value) value {
	first := 0
	if len(arguments) > 1 {
		first = r.whole(at, arguments[1], "the first index")
	}
	places := r.wholeNumbers(at, []value{constant(float64(first)), constant(float64(first + len(r.items(at, arguments[0]))))})
	return r.zip(at, []value{places, arguments[0]})
}

// refuse is a script's own check of its columns.
func (r *runner) refuse(at syntax.Position, arguments []value) value {
	if r.mask.arm != nil && !r.loading {
		r.fail(at, "whether a trade fails may not depend on the path")
	}
	var words []string
	for _, argument := range arguments {
		if word, is := argument.other.(string); is {
			words = append(words, fmt.Sprintf("%.500s", word))
		} else {
			words = append(words, strings.TrimPrefix(argument.String(), "the number "))
		}
	}
	err := r.frame.file.errorAt(at, "%s", strings.Join(words, " "))
	err.Stated = true
	panic(err)
}
