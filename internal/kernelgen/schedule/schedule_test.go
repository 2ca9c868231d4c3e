package schedule_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/schedule"
)

// selected is a kernel for a machine with so many registers, whose last so many outputs are ahead.
func selected(t *testing.T, registers, ahead int, source string) *machine.Func {
	t.Helper()
	k := kerneltest.Ready(t, source)
	k.Ahead = ahead
	f := isel.Select(k, kerneltest.NewRISC(registers))
	f.Unroll = 1
	return f
}

func TestBySlackOverlapsChainsOnlyWithManyRegisters(t *testing.T) {
	const source = "kernel k(x, y float64) float64 { return abs(x/y) + abs(y/x) }"
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [0] (x)
			v1 = Load [1] (y)
			v2 = Div v0 v1
			v3 = Div v1 v0
			v4 = Abs v2
			v5 = Abs v3
			v6 = Add v4 v5
			Store [2] v6
	`, kerneltest.Run(t, selected(t, 32, 0, source), schedule.BySlack).String())

	f := selected(t, 16, 0, source)
	before := f.String()
	assert.Equal(t, before, kerneltest.Run(t, f, schedule.BySlack).String())
}

func TestHoistInvariantsSavesOnlyWhatTheLoopReads(t *testing.T) {
	f := selected(t, 8, 0, "kernel k(p *struct{ a float64 }, x float64) float64 { return x + sqrt(p.a) }")
	kerneltest.RequireListing(t, `
		func k
		prologue:
			v0 = Param [0] (p.a)
			v1 = Sqrt v0
			Save v1
		body:
			v2 = Load [0] (x)
			v3 = Add v2 v1
			Store [1] v3
	`, kerneltest.Run(t, f, schedule.HoistInvariants).String())
}

func TestSinkLoadsPutsEachBeforeItsFirstUse(t *testing.T) {
	f := selected(t, 8, 0, "kernel k(x, y float64) float64 { return sqrt(y) + x + y }")
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [1] (y)
			v1 = Sqrt v0
			v2 = Load [0] (x)
			v3 = Add v1 v2
			v4 = Add v3 v0
			Store [2] v4
	`, kerneltest.Run(t, f, schedule.SinkLoads).String())
}

func TestFoldLoadsNeedsALoneUserThatCanReadMemory(t *testing.T) {
	folded := func(mode machine.Mode) (columns []uint64) {
		f := selected(t, 8, 0, "kernel k(x, y, z float64) (a, b, c float64) { return 1 - x, 1 - y, y - z }")
		for _, in := range f.Body {
			if in.Kind == machine.Compute {
				in.Opcode.Operands[1].Mode = mode
			}
		}
		for _, in := range kerneltest.Run(t, f, schedule.SinkLoads, schedule.FoldLoads).Body {
			if in.Folded {
				columns = append(columns, in.Index)
			}
		}
		return columns
	}
	assert.Equal(t, []uint64{0}, folded(machine.Anywhere))
	assert.Empty(t, folded(machine.InRegister))
}

func TestHoistStoresStopsAtTheLastLoad(t *testing.T) {
	f := selected(t, 8, 0, "kernel k(x, y float64) (float64, float64) { return -x, sqrt(abs(y)) }")
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [0] (x)
			v1 = Neg v0
			v2 = Load [1] (y)
			Store [2] v1
			v3 = Abs v2
			v4 = Sqrt v3
			Store [3] v4
	`, kerneltest.Run(t, f, schedule.SinkLoads, schedule.HoistStores).String())
}

func TestUnrollInterleavesTheVectors(t *testing.T) {
	f := selected(t, 8, 0, "kernel k(x float64) float64 { return -x }")
	f.Unroll = 2
	kerneltest.RequireListing(t, `
		func k
		loop:
			v0 = Load [0] (x)
			v0.1 = Load [0] (x)
			v1 = Neg v0
			v1.1 = Neg v0.1
			Store [1] v1
			Store [1] v1.1
	`, kerneltest.Run(t, f, schedule.Unroll).String())
}

func TestUnrollSpreadsTheWorkAheadOneVectorAtATime(t *testing.T) {
	f := selected(t, 8, 1, "kernel k(x float64, n uint64) (float64, uint64) { return -x, n }")
	f.Unroll = 2
	kerneltest.RequireListing(t, `
		func k
		loop:
			v0 = Load [0] (x)
			v1 = Load [1] (n)
			v0.1 = Load [0] (x)
			Store [3] v1
			v2 = Neg v0
			v2.1 = Neg v0.1
			v1.1 = Load [1] (n)
			Store [2] v2
			Store [3] v1.1
			Store [2] v2.1
	`, kerneltest.Run(t, f, schedule.Unroll).String())
}

func TestListFillsTheWaitForADivisionIfThereAreRegisters(t *testing.T) {
	const source = "kernel k(x float64, m, n uint64) (float64, uint64) { return abs(sqrt(-(1 / x))), (m+n) ^ m>>1 ^ m }"
	order := func(registers int) (names []string) {
		f := kerneltest.Run(t, selected(t, registers, 1, source), schedule.SinkLoads, schedule.Unroll, schedule.List)
		for _, in := range f.Loop {
			if in.Kind == machine.Compute {
				names = append(names, in.Opcode.Name)
			}
		}
		return names
	}
	assert.Equal(t, []string{"Div", "AddInt", "ShiftRight"}, order(16)[:3])
	assert.Equal(t, []string{"Div", "AddInt", "Neg"}, order(5)[:3])
}

func TestListLoadsAColumnBeforeAStoreThatMayOverwriteIt(t *testing.T) {
	f := selected(t, 16, 1, "kernel k(x, y float64, n uint64) (a, b float64, c uint64) { return -x, 1/x + y, n }")
	kerneltest.Run(t, f, schedule.SinkLoads, schedule.HoistStores, schedule.Unroll, schedule.List)
	position := func(kind machine.Kind, column uint64) int {
		return slices.IndexFunc(f.Loop, func(in machine.Instance) bool { return in.Kind == kind && in.Index == column })
	}
	assert.Less(t, position(machine.Load, 1), position(machine.Store, 3))
}
