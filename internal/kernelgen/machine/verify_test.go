package machine_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/regalloc"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/schedule"
)

type fault struct {
	reason string
	damage func(f *machine.Func)
}

func unrolled(t *testing.T, source string) *machine.Func {
	t.Helper()
	f := isel.Select(kerneltest.Ready(t, source), kerneltest.NewRISC(6))
	f.Unroll = 1
	return kerneltest.Run(t, f, schedule.HoistInvariants, schedule.SinkLoads, schedule.Unroll)
}

func TestVerifyFindsAFaultySchedule(t *testing.T) {
	for _, c := range []fault{
		{"before an argument", func(f *machine.Func) { slices.Reverse(f.Loop) }},
		{"before an argument", func(f *machine.Func) { f.Prologue = f.Prologue[:1] }},
		{"differs by path", func(f *machine.Func) { f.Prologue[0].Uniform = false }},
		{"listed twice", func(f *machine.Func) { f.Loop[1] = f.Loop[0] }},
		{"the loop has", func(f *machine.Func) { f.Loop = f.Loop[:len(f.Loop)-1] }},
		{"overwritten", func(f *machine.Func) { slices.Reverse(f.Loop[2:]) }},
	} {
		f := unrolled(t, "kernel k(p *struct{ a float64 }, x, y float64) (float64, float64) { return x + p.a, -y }")
		c.damage(f)
		require.ErrorContains(t, f.Verify(), c.reason)
	}
}

func TestVerifyFindsAFaultyAllocation(t *testing.T) {
	first := func(f *machine.Func, action machine.Action) *machine.Op {
		return &f.Code.Loop[slices.IndexFunc(f.Code.Loop, func(op machine.Op) bool { return op.Action == action })]
	}
	for _, c := range []fault{
		{"does not hold", func(f *machine.Func) { slices.Reverse(first(f, machine.Execute).Args) }},
		{"does not hold", func(f *machine.Func) { first(f, machine.Address).Args[0].Index++ }},
		{"does not hold", func(f *machine.Func) { first(f, machine.Test).Cold = nil }},
		{"constraint", func(f *machine.Func) { first(f, machine.Execute).Args[1].Space = machine.Stack }},
		{"wrong place", func(f *machine.Func) { f.Code.Loop[len(f.Code.Loop)-1].Results[0].Vector++ }},
		{"does not hold", func(f *machine.Func) { // only on the second turn
			resident := f.Code.Prologue[0].Results
			clobber := machine.Op{Action: machine.Move, Args: first(f, machine.Move).Results, Results: resident}
			f.Code.Loop = append(f.Code.Loop, clobber)
		}},
	} {
		f := unrolled(t, "kernel k(x float64) float64 { if x < 1 { return -x }; return x }")
		c.damage(kerneltest.Run(t, f, regalloc.Allocate))
		require.ErrorContains(t, f.Verify(), c.reason)
	}
}
