package script

import (
	"cmp"
	"maps"
	"slices"

	"github.com/agnivade/levenshtein"
	"go.starlark.net/resolve"
	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// check finds what is wrong with a def whatever its arguments, even in lines that no trade reaches.
func (d *Def) check() {
	r := &runner{frame: &frame{file: d.file}}
	for _, statement := range d.syntax.Body {
		if d.Err == nil {
			d.Err = r.guard(func() { r.checkTree(statement, d) })
		}
	}
}

// checkTree takes no def for what lies outside them all.
func (r *runner) checkTree(tree syntax.Node, d *Def) {
	syntax.Walk(tree, func(n syntax.Node) bool {
		switch n := n.(type) {
		case *syntax.WhileStmt:
			r.fail(n.While, "there is no while, since a loop's length may not depend on the path; use for, and return to end the trade")
		case *syntax.LoadStmt:
			r.fail(n.Load, "a script cannot load a file; list both under scripts, and each sees the other's names")
		case *syntax.DefStmt:
			r.fail(n.Def, "a def cannot lie within another; put it outside, with a name that starts with _")
		case *syntax.LambdaExpr:
			r.fail(n.Lambda, "there is no lambda; write a def whose name starts with _")
		case *syntax.Ident:
			r.checkName(n, d)
		}
		return true
	})
}

func (r *runner) checkName(name *syntax.Ident, d *Def) {
	if binding := bindingOf(name); binding == nil || binding.Scope == resolve.Local { // the first is a keyword, or follows a dot
		return
	}
	meaning, known := r.frame.file.outer(name)
	if !known {
		r.fail(name.NamePos, "%s is not defined%s", fault.Excerpt(name.Name), r.frame.file.hint(name.Name, d))
	}
	if d != nil && (name.Name == "pay" || name.Name == "exercise" || name.Name == "call") {
		d.Pays = true
	}
	if _, isDef := meaning.other.(*Def); isDef && d != nil {
		d.calls = append(d.calls, name)
	}
}

// outer returns the meaning of a name that is not local.
func (f *file) outer(name *syntax.Ident) (meaning value, known bool) {
	if binding := bindingOf(name); binding.Scope == resolve.Global {
		return f.globals[binding.Index], true
	}
	// Scripts that are older than the function event may share a name of their own that is spelt so.
	if meaning, known = predeclared[name.Name]; (!known || name.Name == "event") && f.shared[name.Name] != nil {
		return *f.shared[name.Name], true
	}
	return meaning, known
}

var hints = map[string]string{
	"pow": "write exp(y * log(x))", "round": "a number cannot be rounded", "ceil": "a number cannot be rounded",
	"print": "fail(...) shows values and stops the trade", "true": "write True", "false": "write False",
}

// hint may be empty.
func (f *file) hint(name string, d *Def) string {
	if hints[name] != "" {
		return "; " + hints[name]
	}
	var names []string
	if d != nil {
		for _, local := range d.syntax.Function.(*resolve.Function).Locals {
			names = append(names, local.First.Name)
		}
	}
	names = slices.Concat(names, slices.Sorted(maps.Keys(predeclared)))
	if len(f.shared) < 1000 { // beyond which every def's search would add up
		names = append(names, slices.Sorted(maps.Keys(f.shared))...)
	}
	distance := func(other string) int { return levenshtein.ComputeDistance(fault.Excerpt(name), fault.Excerpt(other)) }
	nearest := slices.MinFunc(names, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	if distance(nearest) > max(2, len(name)/3) {
		return ""
	}
	return "; did you mean " + fault.Excerpt(nearest) + "?"
}

// passOnErrors gives each def the error of one that it calls, and refuses recursion.
func passOnErrors(all []*Def) {
	done := map[*Def]bool{} // false while its calls are being followed
	var follow func(d *Def)
	follow = func(d *Def) {
		done[d] = false
		for _, call := range d.calls {
			meaning, _ := d.file.outer(call)
			callee := meaning.other.(*Def)
			if finished, met := done[callee]; !met {
				follow(callee)
			} else if !finished && d.Err == nil {
				d.Err = d.file.errorAt(call.NamePos, "%s is called from within itself, and recursion is not allowed; use a for loop",
					fault.Excerpt(callee.Name))
			}
			d.Err, d.Pays = cmp.Or(d.Err, callee.Err), d.Pays || callee.Pays
		}
		done[d] = true
	}
	for _, d := range all {
		if !done[d] {
			follow(d)
		}
	}
}
