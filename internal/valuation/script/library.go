// Package script compiles payoffs that are written in Starlark's syntax. docs/scripts.md is its manual.
//
// A script is run once for a trade, and not for each path. What depends on the path is a [payoff.Value], so running
// it builds a graph. Both arms of such an if are run, and their results joined. Nothing here reaches outside its input.
package script

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// The limits. A daily note of 30 years takes under a fifth of each.
const (
	LongestSource = 256 << 10 // bytes
	MostSteps     = 10_000_000
	MostNodes     = 1_000_000
	MostTimes     = 100_000
	mostItems     = 1 << 18 // of a list
	mostParams    = 200
	deepest       = 1500 // expressions, blocks and calls within each other
)

// Source is the text of a script. If it lies within another file, Lines and Columns say how many come before it.
type Source struct {
	Name, Text     string
	Lines, Columns int
}

// Error is one at a place in a script.
type Error struct {
	File         string
	Line, Column int
	Reason       string
	Stated       bool // by the script itself, with fail
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Reason)
}

// Is gives the error its kind.
func (*Error) Is(kind error) bool { return kind == fault.ErrBadInput }

// Def is a function of a script. Nothing changes it once it is loaded, so any number of goroutines may run it.
type Def struct {
	Name   string
	Params []Param
	Pays   bool  // it names pay, exercise or call, or calls a def that does
	Err    error // which any trade of this type fails with

	file   *file
	syntax *syntax.DefStmt
	locals int
	calls  []*syntax.Ident // of other defs
}

// Param is one of a def's.
type Param struct {
	Name     string
	Optional bool
	preset   value
}

// Refuse returns an error at the def.
func (d *Def) Refuse(format string, args ...any) error {
	return d.file.errorAt(d.syntax.Name.NamePos, format, args...)
}

type file struct {
	Source
	tree    *syntax.File
	module  *resolve.Module
	globals []value
	defs    []*Def
	shared  map[string]*value // the globals of all the files that were loaded together
}

func (f *file) errorAt(at syntax.Position, format string, args ...any) *Error {
	return &Error{File: f.Name, Line: f.Lines + int(at.Line), Column: f.Columns + int(at.Col), Reason: fmt.Sprintf(format, args...)}
}

// Load returns the defs that are types of trade. Each file sees the names of the others. An error within a def is
// that def's own, and of those that call it.
func Load(sources ...Source) (types []*Def, err error) {
	var files []*file
	shared := map[string]*value{}
	for _, source := range sources {
		f := &file{Source: source, shared: shared}
		if err := f.parse(); err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	var all []*Def
	for _, f := range files {
		if err := f.setGlobals(); err != nil {
			return nil, err
		}
		all = append(all, f.defs...)
	}
	for _, d := range all {
		d.check()
	}
	passOnErrors(all)
	return slices.DeleteFunc(all, func(d *Def) bool { return strings.HasPrefix(d.Name, "_") }), nil
}

func (f *file) parse() (err error) {
	if len(f.Text) > LongestSource {
		return fault.BadInput("%s: is longer than %d KiB, which is the limit for a script", f.Name, LongestSource>>10)
	}
	// While is let through, so that its error can say what to write.
	f.tree, err = (&syntax.FileOptions{While: true}).Parse(f.Name, f.Text, 0)
	if bad, is := errors.AsType[syntax.Error](err); is {
		if strings.HasPrefix(bad.Msg, "got '**'") {
			return f.errorAt(bad.Pos, "there is no operator **; write x * x, or exp(y * log(x))")
		}
		return f.errorAt(bad.Pos, "%.120s", bad.Msg)
	} else if err != nil {
		return fault.BadInput("%s: %v", f.Name, err)
	}
	anyName, noName := func(string) bool { return true }, func(string) bool { return false }
	unresolved, _ := errors.AsType[resolve.ErrorList](resolve.File(f.tree, anyName, noName))
	f.module = f.tree.Module.(*resolve.Module)
	f.globals = slices.Repeat([]value{unset}, len(f.module.Globals))
	for _, statement := range f.tree.Stmts {
		if def, is := statement.(*syntax.DefStmt); is {
			f.defs = append(f.defs, &Def{Name: def.Name.Name, file: f, syntax: def, locals: len(def.Function.(*resolve.Function).Locals)})
		}
	}
	for _, bad := range slices.Backward(unresolved) {
		d := f.defAround(bad.Pos)
		if d == nil || bad.Pos == d.syntax.Name.NamePos {
			return f.errorAt(bad.Pos, "%s", bad.Msg)
		}
		d.Err = f.errorAt(bad.Pos, "%s", bad.Msg)
	}
	for _, d := range f.defs {
		f.globals[bindingOf(d.syntax.Name).Index] = value{other: d}
	}
	for i, global := range f.module.Globals {
		if f.shared[global.First.Name] == nil {
			f.shared[global.First.Name] = &f.globals[i]
		}
	}
	return nil
}

func (f *file) defAround(at syntax.Position) *Def {
	i, _ := slices.BinarySearchFunc(f.defs, at.Line+1, func(d *Def, line int32) int { return int(d.syntax.Def.Line - line) })
	if i == 0 || syntax.End(f.defs[i-1].syntax).Line < at.Line {
		return nil
	}
	return f.defs[i-1]
}

func bindingOf(name *syntax.Ident) *resolve.Binding {
	binding, _ := name.Binding.(*resolve.Binding)
	return binding
}

// setGlobals works out the constants at the top of a file, and the defs' defaults.
func (f *file) setGlobals() error {
	r := &runner{graph: new(payoff.Graph), loading: true}
	r.frame = &frame{file: f, locals: make([]value, len(f.module.Locals))}
	r.region = &region{going: payoff.True}
	r.mask.arm = r.region // which freezes the lists that are made here
	defs := f.defs
	for _, statement := range f.tree.Stmts {
		def, isDef := statement.(*syntax.DefStmt)
		if !isDef {
			if err := r.guard(func() { r.checkTree(statement, nil); r.execute(statement) }); err != nil {
				return err
			}
			continue
		}
		d := defs[0]
		defs, d.Err = defs[1:], cmp.Or(d.Err, r.guard(func() { r.setParams(d, def) }))
	}
	return nil
}

// setParams names them even in a def that has an error, so that a trade's columns are known and its error is the def's.
func (r *runner) setParams(d *Def, def *syntax.DefStmt) {
	if len(def.Params) > mostParams {
		r.fail(def.Name.NamePos, "a def may have at most %d parameters", mostParams)
	}
	var presets []syntax.Expr
	for _, p := range def.Params {
		name, preset := keywordOf(p)
		if name == nil {
			name, _ = p.(*syntax.Ident)
			preset = nil
		}
		if name == nil {
			r.fail(positionOf(p), "a def takes only parameters that have names, with no * or **")
		}
		d.Params, presets = append(d.Params, Param{Name: name.Name, Optional: preset != nil}), append(presets, preset)
	}
	for i, preset := range presets {
		if preset != nil && d.Err == nil {
			r.checkTree(preset, nil)
			d.Params[i].preset = r.evaluate(preset)
		}
	}
}

// Run adds a trade's payments to a graph. There is an argument for each parameter: a float64, a string, a slice of
// those, or nil for its default.
func (d *Def) Run(graph *payoff.Graph, arguments []any) error {
	if d.Err != nil {
		return d.Err
	}
	r := &runner{graph: graph, region: &region{going: payoff.True}}
	r.frame = d.newFrame(nil)
	r.frame.final = d.lastStatement()
	for i, p := range d.Params {
		r.frame.locals[i] = p.preset
		if arguments[i] != nil {
			r.frame.locals[i] = valueOf(arguments[i])
		}
	}
	defer graph.Close()
	return r.guard(func() { r.block(d.syntax.Body) })
}
