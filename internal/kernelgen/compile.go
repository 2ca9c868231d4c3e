package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"path/filepath"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/lower"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/narrow"
)

// compiler runs the passes.
type compiler struct {
	verify     bool   // the code after each pass
	dumpKernel string // the name of a kernel to list after each pass
	dump       io.Writer
}

// target is an instruction set with vectors.
type target interface {
	isel.Target
	Name() string
}

// program lowers the package in a directory, and takes it through the passes that serve every target.
func (c compiler) program(directory string) (*ir.Program, error) {
	fileSet := token.NewFileSet()
	sources, err := parseSources(fileSet, directory)
	if err != nil {
		return nil, err
	}
	return c.lowered(fileSet, sources)
}

// singleProgram is program for the package of single precision. It also returns the source that it has copied there.
func (c compiler) singleProgram(directory string) (*ir.Program, string, error) {
	fileSet := token.NewFileSet()
	sources, err := parseSources(fileSet, directory)
	own, ownErr := parseSources(fileSet, filepath.Join(directory, singleDirectory))
	if err := cmp.Or(err, ownErr); err != nil || len(own) == 0 {
		return nil, "", err
	}
	text, err := narrow.Source(fileSet, sources, own)
	if err != nil {
		return nil, "", err
	}
	copied, err := parser.ParseFile(fileSet, "gen_source.go", text, parser.ParseComments)
	if err != nil {
		return nil, "", err
	}
	p, err := c.lowered(fileSet, append(own, copied))
	return p, text, err
}

func (c compiler) lowered(fileSet *token.FileSet, sources []*ast.File) (*ir.Program, error) {
	p, err := lower.Program(fileSet, sources)
	if err != nil {
		return nil, err
	}
	if err := c.inspectProgram(lowerPass, p); err != nil {
		return nil, err
	}
	for _, pass := range irPasses {
		if err := pass.run(p); err != nil {
			return nil, err
		}
		if err := c.inspectProgram(pass.name, p); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// parseSources leaves out tests, generated files and the dispatcher, which refers to generated code.
func parseSources(fileSet *token.FileSet, directory string) ([]*ast.File, error) {
	paths, err := filepath.Glob(filepath.Join(directory, "*.go"))
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	for _, path := range paths {
		name := filepath.Base(path)
		isGenerated, isDispatcher := strings.HasPrefix(name, "gen_"), strings.HasPrefix(name, "targets")
		if isGenerated || isDispatcher || strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(fileSet, path, nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// functions takes some kernels through the passes for one target.
func (c compiler) functions(kernels []*ir.Kernel, t target) (functions []*machine.Func, err error) {
	for _, k := range kernels {
		f, err := c.function(k, t)
		if err != nil {
			return nil, err
		}
		functions = append(functions, f)
	}
	return functions, nil
}

func (c compiler) function(k *ir.Kernel, t target) (*machine.Func, error) {
	f := isel.Select(k, t)
	if err := c.inspect(selectPass+" for "+t.Name(), f.Name, f); err != nil {
		return nil, err
	}
	if err := c.run(bodyPasses, f, t); err != nil {
		return nil, err
	}
	f.Unroll = f.Machine.MaxUnroll
	if k.Short {
		f.Unroll /= 2
	}
	if k.Derived {
		f.Unroll = min(f.Unroll, derivedUnroll(k))
	}
	for ; ; f.Unroll /= 2 {
		if err := c.run(loopPasses, f, t); err != nil {
			return nil, err
		}
		if f.Unroll == 1 || f.Code.Spills*f.Machine.SpillInterval <= len(f.Loop) {
			return f, nil
		}
	}
}

// derivedUnroll keeps the code small, since there are hundreds of such kernels, and they wait for memory more than for results.
func derivedUnroll(k *ir.Kernel) int {
	if len(k.Nodes) > 100 {
		return 1
	}
	return 2
}

func (c compiler) run(passes []machinePass, f *machine.Func, t target) error {
	for _, pass := range passes {
		pass.run(f)
		if err := c.inspect(pass.name+" for "+t.Name(), f.Name, f); err != nil {
			return err
		}
	}
	return nil
}

// inspectable is a kernel between two passes.
type inspectable interface {
	fmt.Stringer
	Verify() error
}

func (c compiler) inspect(pass, name string, code inspectable) error {
	if name == c.dumpKernel {
		if _, err := fmt.Fprintf(c.dump, "== after %s\n%s\n", pass, code); err != nil {
			return err
		}
	}
	if !c.verify {
		return nil
	}
	if err := code.Verify(); err != nil {
		return fmt.Errorf("after %s: %w", pass, err)
	}
	return nil
}

func (c compiler) inspectProgram(pass string, p *ir.Program) error {
	for _, k := range p.All() {
		if err := c.inspect(pass, k.Name, k); err != nil {
			return err
		}
	}
	return nil
}
