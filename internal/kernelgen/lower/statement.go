package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"maps"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// finish runs statements to their return. An if statement must return too, and is taken to be rare.
func (f *frame) finish(block ast.Node, statements []ast.Stmt) value {
	for i, statement := range statements {
		switch s := statement.(type) {
		case *ast.ReturnStmt:
			if len(s.Results) > 0 {
				return f.evaluateAll(s.Results)
			}
		case *ast.IfStmt:
			return f.branch(block, s, statements[i+1:])
		}
		f.run(statements[i : i+1])
	}
	panic(f.refuse(block, "a function, and the body of an if statement, must end by returning values"))
}

// branch chooses between what an if statement returns and what the statements after it do.
func (f *frame) branch(block ast.Node, s *ast.IfStmt, after []ast.Stmt) value {
	if s.Init != nil || s.Else != nil {
		panic(f.refuse(s, "an if statement with an else or an initialiser is outside the subset"))
	}
	condition := f.evaluate(s.Cond).node
	inner := &frame{f.source, f.function, maps.Clone(f.variables)}
	rare := inner.finish(s, s.Body.List)
	if rare.hasBool() {
		panic(f.refuse(s, "an if statement cannot return a bool: use && and ||"))
	}
	return f.rarely(s, condition, rare, f.finish(block, after))
}

func (f *frame) rarely(at ast.Node, condition *ir.Node, rare, usual value) (either value) {
	if usual.node != nil {
		args := []*ir.Node{condition, rare.node, usual.node}
		either.node = f.function.Append(ir.Node{Op: ir.Rarely, Type: usual.node.Type, Args: args, Pos: at.Pos()})
	}
	for i := range usual.parts {
		either.parts = append(either.parts, f.rarely(at, condition, rare.parts[i], usual.parts[i]))
	}
	return either
}

// evaluateAll gives a lone expression's value, or several as parts.
func (f *frame) evaluateAll(expressions []ast.Expr) value {
	if len(expressions) == 1 {
		return f.evaluate(expressions[0])
	}
	return value{parts: f.evaluateEach(expressions)}
}

func (f *frame) evaluateEach(expressions []ast.Expr) []value {
	values := make([]value, len(expressions))
	for i, expression := range expressions {
		values[i] = f.evaluate(expression)
	}
	return values
}

func (f *frame) run(statements []ast.Stmt) {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			f.assign(s)
		case *ast.RangeStmt:
			count := f.info.Types[s.X].Value
			if s.Key != nil || count == nil || count.Kind() != constant.Int {
				panic(f.refuse(s, "a loop must be `for range N` with a constant N"))
			}
			rounds, _ := constant.Int64Val(count)
			for range rounds {
				f.run(s.Body.List)
			}
		default:
			const subset = "assignments, constant loops, choose and an early return"
			panic(f.refuse(s, "this statement is outside the subset: use %s", subset))
		}
	}
}

func (f *frame) assign(s *ast.AssignStmt) {
	if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
		panic(f.refuse(s, "%s is outside the subset: write the operation out", s.Tok))
	}
	values := []value{f.evaluateAll(s.Rhs)}
	if len(s.Lhs) > 1 {
		values = values[0].parts
	}
	for i, target := range s.Lhs {
		name, ok := target.(*ast.Ident)
		if ok && name.Name == "_" {
			continue
		}
		if !ok || f.info.ObjectOf(name).Parent() == f.info.ObjectOf(name).Pkg().Scope() {
			panic(f.refuse(target, "only a whole local variable can be assigned"))
		}
		v := values[i]
		if v.node != nil {
			v.node = f.function.Append(ir.Node{Op: ir.Copy, Type: v.node.Type, Args: v.leaves(), Name: name.Name})
		}
		f.variables[f.info.ObjectOf(name)] = v
	}
}
