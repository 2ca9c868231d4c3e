// Package kerneltest gives the tests of each pass their input: kernels from source, and a machine that is not x86.
package kerneltest

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/lower"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/transform"
)

// Primitives is a file that declares the primitives. The generator never reads their bodies.
const Primitives = `package kernels
func fma(a, b, c float64) float64
func sqrt(x float64) float64
func abs(x float64) float64
func bits(x float64) uint64
func fromBits(b uint64) float64
func mul32(a, b uint64) uint64
func choose(condition bool, then, otherwise float64) float64
func minimum(a, b float64) float64
func maximum(a, b float64) float64
func rowAt(table *[256]float64, index uint64) (first, second, third float64)
`

// Lower lowers some declarations, in which "kernel" stands for a marked "func".
func Lower(t *testing.T, declarations string) *ir.Program {
	t.Helper()
	source := Primitives + strings.ReplaceAll(declarations, "kernel ", "\n//lockstep:kernel\nfunc ")
	fileSet := token.NewFileSet()
	file, err := parser.ParseFile(fileSet, "k.go", source, parser.ParseComments)
	require.NoError(t, err)
	p, err := lower.Program(fileSet, []*ast.File{file})
	require.NoError(t, err)
	return p
}

// Kernel lowers the first kernel of some declarations and runs passes on it, verifying it after each.
func Kernel(t *testing.T, declarations string, passes ...func(*ir.Kernel)) *ir.Kernel {
	t.Helper()
	return Run(t, Lower(t, declarations).Kernels[0], passes...)
}

// Ready is [Kernel] with all the passes that a back end needs.
func Ready(t *testing.T, declarations string) *ir.Kernel {
	t.Helper()
	return Kernel(t, declarations,
		transform.Inline, transform.NumberValues, transform.RemoveDeadCode, transform.FormBranches)
}

// Run runs passes, and verifies the code after each.
func Run[Code interface{ Verify() error }](t *testing.T, code Code, passes ...func(Code)) Code {
	t.Helper()
	require.NoError(t, code.Verify())
	for _, pass := range passes {
		pass(code)
		require.NoError(t, code.Verify())
	}
	return code
}

// RequireListing compares a listing with the one wanted, apart from the indentation.
func RequireListing(t *testing.T, want, got string) {
	t.Helper()
	lines := func(text string) (trimmed string) {
		for line := range strings.Lines(strings.TrimSpace(text)) {
			trimmed += strings.TrimSpace(line) + "\n"
		}
		return trimmed
	}
	require.Equal(t, lines(want), lines(got))
}
