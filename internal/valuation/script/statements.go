package script

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

func (r *runner) block(statements []syntax.Stmt) {
	for i := 0; i < len(statements) && r.region.going != payoff.False; i++ {
		r.execute(statements[i])
	}
}

func (r *runner) execute(statement syntax.Stmt) {
	switch s := statement.(type) {
	case *syntax.ExprStmt:
		r.evaluate(s.X)
	case *syntax.AssignStmt:
		r.assignment(s)
	case *syntax.IfStmt:
		r.enter(s.If)
		r.ifElse(s)
		r.leave()
	case *syntax.ForStmt:
		r.enter(s.For)
		r.forEach(s)
		r.leave()
	case *syntax.ReturnStmt:
		r.returnFrom(s)
	case *syntax.BranchStmt:
		if r.spend(s.TokenPos, 1); s.Token != syntax.PASS {
			r.leaveTurn(s)
		}
	}
}

func (r *runner) assignment(s *syntax.AssignStmt) {
	if s.Op == syntax.EQ {
		r.assign(s.LHS, r.evaluate(s.RHS))
		return
	}
	changed := func(old value) value {
		by := r.evaluate(s.RHS)
		if l, isList := old.other.(*list); isList && s.Op == syntax.PLUS_EQ {
			r.extend(s.OpPos, l, r.items(s.OpPos, by))
			return old
		}
		return r.binary(s.OpPos, s.Op-syntax.PLUS_EQ+syntax.PLUS, old, by)
	}
	if item, isItem := s.LHS.(*syntax.IndexExpr); isItem {
		l, i := r.placeOf(item)
		l.items[i] = changed(l.items[i])
	} else {
		r.assign(s.LHS, changed(r.evaluate(s.LHS)))
	}
}

func (r *runner) extend(at syntax.Position, l *list, more []value) {
	r.spend(at, len(more))
	r.checkLength(at, len(l.items)+len(more))
	l = r.changeable(at, l)
	l.items = append(l.items, more...)
}

func (r *runner) placeOf(item *syntax.IndexExpr) (*list, int) {
	l, isList := r.evaluate(item.X).other.(*list)
	if !isList {
		r.fail(item.Lbrack, "only an item of a list can be given a value")
	}
	return r.changeable(item.Lbrack, l), r.index(item.Lbrack, r.evaluate(item.Y), len(l.items))
}

func (r *runner) assign(target syntax.Expr, v value) {
	switch target := target.(type) {
	case *syntax.Ident:
		if binding := bindingOf(target); binding.Scope == resolve.Local {
			r.frame.locals[binding.Index] = v
		} else {
			r.frame.file.globals[binding.Index] = v
		}
	case *syntax.ParenExpr:
		r.assign(target.X, v)
	case *syntax.TupleExpr:
		r.unpack(target.List, v)
	case *syntax.ListExpr:
		r.unpack(target.List, v)
	case *syntax.IndexExpr:
		l, i := r.placeOf(target)
		l.items[i] = v
	default:
		r.fail(syntax.Start(target), "this cannot be given a value")
	}
}

func (r *runner) unpack(targets []syntax.Expr, v value) {
	if len(targets) == 0 {
		return
	}
	at := positionOf(targets[0])
	items := slices.Clone(r.items(at, v))
	if r.spend(at, len(items)); len(items) != len(targets) {
		r.fail(at, "there are %d names for %d values", len(targets), len(items))
	}
	for i, target := range targets {
		r.assign(target, items[i])
	}
}

func (r *runner) ifElse(s *syntax.IfStmt) {
	flag := r.truth(positionOf(s.Cond), r.evaluate(s.Cond))
	switch flag {
	case payoff.True:
		r.block(s.True)
		return
	case payoff.False:
		r.block(s.False)
		return
	}
	f := r.frame
	before := r.copyOfLocals(s.If)
	goingThen := r.within(flag, func() { r.block(s.True) })
	then := f.locals
	f.locals = before
	goingElse := r.within(payoff.Not(flag), func() { r.block(s.False) })
	if goingThen != payoff.False {
		r.rejoin(s.If, exit{flag: flag, locals: then}, goingElse)
	}
	r.keepGoing(r.graph.Choose(flag, goingThen, goingElse))
}

func (r *runner) copyOfLocals(at syntax.Position) []value {
	r.spend(at, len(r.frame.locals)/4)
	return slices.Clone(r.frame.locals)
}

// rejoin gives some paths their own variables again, beside the others that are going.
func (r *runner) rejoin(at syntax.Position, e exit, others payoff.Value) {
	if others == payoff.False {
		r.frame.locals = e.locals
		return
	}
	for i, own := range e.locals {
		r.frame.locals[i] = r.join(at, e.flag, own, r.frame.locals[i])
	}
}

func (r *runner) forEach(s *syntax.ForStmt) {
	f, outer := r.frame, r.frame.loop
	for _, item := range r.items(positionOf(s.X), r.evaluate(s.X)) {
		r.spend(s.For, 1)
		r.assign(s.Vars, item)
		turn, ends := &loop{}, f.ends
		going := r.within(payoff.True, func() {
			turn.entry, f.loop = r.region, turn
			r.block(s.Body)
		})
		for _, e := range slices.Backward(turn.continues) {
			r.rejoin(s.For, e, going)
			going = r.graph.Choose(e.flag, payoff.True, going)
		}
		if r.mask.pending -= len(turn.continues); f.ends > ends {
			r.keepGoing(going)
		}
		if turn.broken || r.region.going == payoff.False {
			break
		}
	}
	f.loop = outer
}

func (r *runner) leaveTurn(s *syntax.BranchStmt) {
	turn := r.frame.loop
	if s.Token == syntax.BREAK && (r.region != turn.entry || len(turn.continues) > 0) {
		r.fail(s.TokenPos, "this break depends on the path, and a loop's length may not; return ends the trade, and continue skips a turn")
	}
	turn.continues = append(turn.continues, exit{flag: r.flagSince(turn.entry), locals: r.copyOfLocals(s.TokenPos)})
	turn.broken, r.region.going = s.Token == syntax.BREAK, payoff.False
	r.mask.pending++
}

func (r *runner) returnFrom(s *syntax.ReturnStmt) {
	f, result := r.frame, nothing
	if r.spend(s.Return, 1); s.Result != nil {
		result = r.evaluate(s.Result)
	}
	if f.entry != nil {
		f.returns = append(f.returns, exit{flag: r.flagSince(f.entry), result: result})
		r.mask.pending++
	} else if result != nothing {
		r.fail(s.Return, "a trade returns no value; write pay(time, amount) for what it pays")
	}
	if f.final != nil {
		r.noteEnd()
	}
	f.ends, r.region.going = f.ends+1, payoff.False
}
