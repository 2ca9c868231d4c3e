// Package lower translates the kernels' Go source into package ir, and refuses whatever is outside the subset.
package lower

import (
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/token"
	"go/types"
	"os/exec"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

const marker = "//lockstep:kernel"

// refusal is the panic that carries an error out of the recursive walk.
type refusal struct{ error }

type source struct {
	files     *token.FileSet
	info      *types.Info
	functions map[types.Object]*ast.FuncDecl
}

func (s *source) refuse(at ast.Node, format string, args ...any) refusal {
	return refusal{fmt.Errorf("%s: %s", s.files.Position(at.Pos()), fmt.Sprintf(format, args...))}
}

// findGoRoot tells the importer where Go is, which a binary built with -trimpath does not know.
var findGoRoot = sync.OnceValue(func() error {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	build.Default.GOROOT = strings.TrimSpace(string(root))
	return err
})

// Kernels translates every marked function of a package's files.
func Kernels(fileSet *token.FileSet, files []*ast.File) (kernels []*ir.Kernel, err error) {
	s := &source{files: fileSet, functions: map[types.Object]*ast.FuncDecl{}, info: &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}}
	if err := findGoRoot(); err != nil {
		return nil, err
	}
	config := types.Config{Importer: importer.ForCompiler(fileSet, "source", nil)}
	if _, err := config.Check("kernels", fileSet, files, s.info); err != nil {
		return nil, err
	}

	var marked []*ast.FuncDecl
	for _, file := range files {
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				s.functions[s.info.Defs[function.Name]] = function
				if function.Doc != nil && slices.ContainsFunc(function.Doc.List, func(c *ast.Comment) bool { return c.Text == marker }) {
					marked = append(marked, function)
				}
			}
		}
	}

	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			kernels, err = nil, r.error
		default:
			panic(r)
		}
	}()
	for _, function := range marked {
		kernels = append(kernels, s.kernel(function))
	}
	return kernels, nil
}

// kernel binds the arguments: a pointer to a struct is the parameters, a pointer to an array is the table,
// and every scalar in the rest is a column.
func (s *source) kernel(function *ast.FuncDecl) *ir.Kernel {
	signature := s.info.Defs[function.Name].(*types.Func).Signature()
	k := &ir.Kernel{Name: function.Name.Name, Signature: signature}
	top := &frame{source: s, builder: &ir.Builder{}}

	var args []value
	for argument := range signature.Params().Variables() {
		pointer, isPointer := argument.Type().(*types.Pointer)
		if !isPointer {
			args = append(args, top.spread(function, argument.Type(), argument.Name(), func(t ir.Type) *ir.Node {
				k.Inputs = append(k.Inputs, top.builder.Node(ir.Input, t, uint64(len(k.Inputs))))
				return k.Inputs[len(k.Inputs)-1]
			}))
			continue
		}
		array, isTable := pointer.Elem().(*types.Array)
		switch {
		case isTable && k.Table == 0 && array.Elem() == types.Typ[types.Float64]:
			k.Table = int(array.Len())
			args = append(args, value{})
		case !isTable && k.Params == 0:
			args = append(args, top.spread(function, pointer.Elem(), argument.Name(), func(t ir.Type) *ir.Node {
				k.Params++
				return top.builder.Node(ir.Param, t, uint64(k.Params-1))
			}))
		default:
			panic(s.refuse(function, "a kernel takes at most one parameter struct and one table of float64"))
		}
	}

	k.Outputs = top.inline(function, function, args).leaves()
	if slices.ContainsFunc(k.Outputs, func(n *ir.Node) bool { return n.Type == ir.Bool }) {
		panic(s.refuse(function, "a kernel cannot return a bool"))
	}
	k.Nodes = top.builder.Needed(k.Outputs)
	return k
}

// spread makes a value of a type from one new node for each scalar in it.
func (f *frame) spread(at ast.Node, t types.Type, name string, leaf func(ir.Type) *ir.Node) value {
	structure, ok := t.Underlying().(*types.Struct)
	if !ok {
		scalar := f.scalarType(at, t)
		if scalar == ir.Bool {
			panic(f.refuse(at, "a kernel cannot take a bool"))
		}
		node := leaf(scalar)
		node.Name = name
		return value{node: node}
	}
	var v value
	for field := range structure.Fields() {
		v.parts = append(v.parts, f.spread(at, field.Type(), name+"."+field.Name(), leaf))
	}
	return v
}

func (s *source) scalarType(at ast.Node, t types.Type) ir.Type {
	switch t {
	case types.Typ[types.Float64]:
		return ir.Float
	case types.Typ[types.Uint64]:
		return ir.Uint
	case types.Typ[types.Bool], types.Typ[types.UntypedBool]:
		return ir.Bool
	}
	panic(s.refuse(at, "type %s is outside the subset: use float64, uint64, bool or a struct of them", t))
}
