package script

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

func isFunction(v value) bool {
	switch v.other.(type) {
	case *Def, *builtin:
		return true
	}
	return false
}

func keywordOf(argument syntax.Expr) (name *syntax.Ident, given syntax.Expr) {
	if pair, is := argument.(*syntax.BinaryExpr); is && pair.Op == syntax.EQ {
		return pair.X.(*syntax.Ident), pair.Y
	}
	return nil, argument
}

func (r *runner) call(at syntax.Position, e *syntax.CallExpr) value {
	if method, is := e.Fn.(*syntax.DotExpr); is {
		return r.callMethod(method, r.evaluate(method.X), r.inOrder(e))
	}
	name, plain := e.Fn.(*syntax.Ident)
	if !plain {
		r.fail(at, "a function is called by its name")
	}
	switch callee := r.lookUp(name).other.(type) {
	case *Def:
		return r.callDef(at, callee, e)
	case *builtin:
		arguments := r.inOrder(e)
		if len(arguments) < callee.least || len(arguments) > callee.most {
			r.fail(at, "this is written %s%s", name.Name, callee.usage)
		}
		return callee.run(r, at, arguments)
	}
	r.fail(at, "%s is %v here, and no function", fault.Excerpt(name.Name), r.lookUp(name))
	return nothing
}

// inOrder evaluates arguments that may have no names.
func (r *runner) inOrder(e *syntax.CallExpr) []value {
	for _, argument := range e.Args {
		if name, _ := keywordOf(argument); name != nil {
			r.fail(name.NamePos, "what is built in takes its arguments in order, with no names")
		}
	}
	return r.each(e.Args)
}

func (r *runner) callMethod(method *syntax.DotExpr, on value, arguments []value) value {
	l, isList := on.other.(*list)
	switch at := method.Name.NamePos; {
	case isList && len(arguments) == 1 && method.Name.Name == "append":
		r.extend(at, l, arguments)
	case isList && len(arguments) == 1 && method.Name.Name == "extend":
		r.extend(at, l, r.items(at, arguments[0]))
	default:
		r.fail(at, "the only methods are a list's append(item) and extend(list)")
	}
	return nothing
}

func (r *runner) callDef(at syntax.Position, d *Def, e *syntax.CallExpr) value {
	if r.loading {
		r.fail(at, "a def can be called only from within a def")
	}
	caller, callee := r.frame, d.newFrame(nil)
	if last, isCall := caller.final.(*syntax.ExprStmt); isCall && last.X == e {
		callee.final = d.lastStatement()
	}
	r.spend(at, d.locals)
	r.pass(at, d, e.Args, callee.locals)
	going := r.within(payoff.True, func() {
		r.frame, callee.entry = callee, r.region
		r.block(d.syntax.Body)
	})
	r.frame, r.mask.pending = caller, r.mask.pending-len(callee.returns)
	result := nothing
	for i, e := range slices.Backward(callee.returns) {
		if going == payoff.False && i == len(callee.returns)-1 {
			result = e.result
		} else {
			result = r.join(at, e.flag, e.result, result)
		}
	}
	return r.usable(at, result, "what "+d.Name+" returns")
}

func (r *runner) pass(at syntax.Position, d *Def, arguments []syntax.Expr, locals []value) {
	for i, argument := range arguments {
		name, given := keywordOf(argument)
		if name != nil {
			r.spend(at, len(d.Params)/8)
			i = slices.IndexFunc(d.Params, func(p Param) bool { return p.Name == name.Name })
		}
		switch {
		case i < 0:
			r.fail(name.NamePos, "%s has no parameter %s", fault.Excerpt(d.Name), fault.Excerpt(name.Name))
		case i >= len(d.Params):
			r.fail(at, "%s takes %d arguments, and is given %d", fault.Excerpt(d.Name), len(d.Params), len(arguments))
		case locals[i] != unset:
			r.fail(at, "%s is given twice", fault.Excerpt(d.Params[i].Name))
		}
		locals[i] = r.evaluate(given)
	}
	for i, p := range d.Params {
		if locals[i] == unset && !p.Optional {
			r.fail(at, "%s needs its %s", fault.Excerpt(d.Name), fault.Excerpt(p.Name))
		} else if locals[i] == unset {
			locals[i] = p.preset
		}
	}
}
