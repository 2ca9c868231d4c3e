// Package lower translates the kernels' Go source into package ir, and refuses whatever is outside the subset.
// It flattens structs and unrolls loops, but leaves calls as calls.
package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

const (
	// KernelMarker is the comment that makes a function a kernel.
	KernelMarker       = "//lockstep:kernel"
	opMarker           = "//lockstep:op"
	noDerivativeMarker = "//lockstep:noderivative"
	// SinglePackage is the name of the package whose numbers have 32 bits.
	SinglePackage = "single"
)

// refusal is the panic that carries an error out of the recursive walk.
type refusal struct{ error }

// source is a type-checked package.
type source struct {
	files        *token.FileSet
	info         *types.Info
	single       bool
	declarations map[types.Object]*ast.FuncDecl
	lowered      map[*ast.FuncDecl]*ir.Func // nil while the function is being lowered
}

func (s *source) refuse(at ast.Node, format string, args ...any) refusal {
	return refusal{fmt.Errorf("%s: %s", s.files.Position(at.Pos()), fmt.Sprintf(format, args...))}
}

// Program translates every marked function of a package's files, and the functions that those call.
func Program(fileSet *token.FileSet, files []*ast.File) (p *ir.Program, err error) {
	info, err := TypeCheck(fileSet, files)
	if err != nil {
		return nil, err
	}
	s := &source{fileSet, info, files[0].Name.Name == SinglePackage, map[types.Object]*ast.FuncDecl{}, map[*ast.FuncDecl]*ir.Func{}}
	var marked []*ast.FuncDecl
	for _, file := range files {
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				s.declarations[info.Defs[function.Name]] = function
				if IsMarked(function, KernelMarker) || IsMarked(function, opMarker) {
					marked = append(marked, function)
				}
			}
		}
	}

	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			p, err = nil, r.error
		default:
			panic(r)
		}
	}()
	p = &ir.Program{Files: fileSet}
	for _, function := range marked {
		k := s.kernel(function)
		k.IsOp, k.NoDerivative = IsMarked(function, opMarker), IsMarked(function, noDerivativeMarker)
		p.Kernels = append(p.Kernels, k)
	}
	return p, nil
}

// IsMarked reports whether a line of a function's comment is a marker.
func IsMarked(function *ast.FuncDecl, marker string) bool {
	isMarker := func(c *ast.Comment) bool { return c.Text == marker }
	return function.Doc != nil && slices.ContainsFunc(function.Doc.List, isMarker)
}
