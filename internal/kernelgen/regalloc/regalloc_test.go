package regalloc_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/regalloc"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/schedule"
)

func allocated(t *testing.T, registers int, source string) *machine.Func {
	t.Helper()
	f := isel.Select(kerneltest.Ready(t, source), kerneltest.NewRISC(registers))
	f.Unroll = 1
	return kerneltest.Run(t, f, schedule.HoistInvariants, schedule.SinkLoads, schedule.Unroll, regalloc.Allocate)
}

func TestTheValueThatIsNeededLastIsSpilled(t *testing.T) {
	const source = `kernel k(x float64) float64 {
		late, soon := -x, abs(x)
		return (sqrt(x) + x + soon) + late
	}`
	kerneltest.RequireListing(t, `
		func k
		prologue:
		loop: unrolled 1 times, 1 spills
			Address column0[0] (x)
			r0 = Move column0[0]
			r1 = Neg r0 (late)
			r2 = Abs r0 (soon)
			stack[0] = Move r1
			r1 = Sqrt r0
			r0 = Add r1 r0
			r0 = Add r0 r2
			r1 = Move stack[0]
			r0 = Add r0 r1
			Address column1[0]
			column1[0] = Move r0
	`, allocated(t, 3, source).String())
	assert.Zero(t, allocated(t, 4, source).Code.Spills)
}

func TestATiedOperandIsCopiedOnlyIfItLivesOn(t *testing.T) {
	f := allocated(t, 4, "kernel k(x, y float64) float64 { return fma(fma(x, x, y), x, y) }")
	kerneltest.RequireListing(t, `
		func k
		prologue:
		loop: unrolled 1 times, 0 spills
			Address column1[0] (y)
			r0 = Move column1[0]
			Address column0[0] (x)
			r1 = Move column0[0]
			r2 = Move r0
			r2 = FMA r2 r1 r1
			r0 = FMA r0 r2 r1
			Address column2[0]
			column2[0] = Move r0
	`, f.String())
}

func TestAFewUniformOperandsStayInRegisters(t *testing.T) {
	f := allocated(t, 4, "kernel k(p *struct{ a float64 }, x float64) float64 { return x + p.a - 1 }")
	kerneltest.RequireListing(t, `
		func k
		prologue:
			r0 = Move params[0] (p.a)
			stack[0] = Move r0
			r0 = Move stack[0]
			r1 = Move $0x3ff0000000000000
		loop: unrolled 1 times, 0 spills
			Address column0[0] (x)
			r2 = Move column0[0]
			r2 = Add r2 r0
			r2 = Sub r2 r1
			Address column1[0]
			column1[0] = Move r2
	`, f.String())
}

func TestColdCodeRestoresTheRegistersThatItBorrows(t *testing.T) {
	f := allocated(t, 4, `
		kernel k(x, y float64) float64 { return root(x, y) + y }
		func root(x, y float64) float64 { if x < y { return sqrt(x) }; return x }`)
	kerneltest.RequireListing(t, `
		func k
		prologue:
		loop: unrolled 1 times, 0 spills
			Address column0[0] (x)
			r0 = Move column0[0]
			Address column1[0] (y)
			r1 = Move column1[0]
			r2 = Less r0 r1
			r0 = Test r2
				cold[0] = Move r2
				cold[1] = Move r0
				cold[3] = Move r1
				r0 = Move cold[1]
				r1 = Sqrt r0
				r2 = Move cold[0]
				r0 = Rarely r2 r1 r0
				cold[2] = Move r0
				r1 = Move cold[3]
				r0 = Move cold[2]
			r0 = Add r0 r1
			Address column2[0]
			column2[0] = Move r0
	`, f.String())
}

func TestABranchMayReadMoreValuesThanThereAreRegisters(t *testing.T) {
	f := allocated(t, 5, `kernel k(a, b, c, d float64) (float64, float64) {
		if a+b < c+d { return a - b, c - d }
		return 0, 1
	}`)
	assert.Positive(t, f.Code.Spills)
}
