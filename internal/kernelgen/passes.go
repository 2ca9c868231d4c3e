package main

import (
	"github.com/lockstep-mc/lockstep/internal/kernelgen/derive"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/regalloc"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/schedule"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/transform"
)

// The passes, in the order that they run.

// lowerPass makes the IR out of the source.
const lowerPass = "lower"

// irPasses serve every target. One that must see exp, log or an interpolation whole goes before inline.
var irPasses = []irPass{
	{"derive", derive.Program},
	{"inline", onEachKernel(transform.Inline)},
	{"check", transform.Check},
	{"cse", onEachKernel(transform.NumberValues)},
	{"deadcode", onEachKernel(transform.RemoveDeadCode)},
	{"splice", onProgram(transform.SpliceStrides)},
	{"branches", onEachKernel(transform.FormBranches)},
}

// selectPass makes a kernel's instructions for one instruction set.
const selectPass = "select"

// bodyPasses order the instructions for one vector.
var bodyPasses = []machinePass{
	{"slack", schedule.BySlack},
	{"hoist-invariants", schedule.HoistInvariants},
	{"sink-loads", schedule.SinkLoads},
	{"fold-loads", schedule.FoldLoads},
	{"hoist-stores", schedule.HoistStores},
}

// loopPasses run again with half as many vectors, for as long as the loop spills too much.
var loopPasses = []machinePass{
	{"unroll", schedule.Unroll},
	{"list-schedule", schedule.List},
	{"regalloc", regalloc.Allocate},
}

type irPass struct {
	name string
	run  func(*ir.Program) error
}

type machinePass struct {
	name string
	run  func(*machine.Func)
}

func onProgram(run func(*ir.Program)) func(*ir.Program) error {
	return func(p *ir.Program) error {
		run(p)
		return nil
	}
}

func onEachKernel(run func(*ir.Kernel)) func(*ir.Program) error {
	return onProgram(func(p *ir.Program) {
		for _, k := range p.All() {
			run(k)
		}
	})
}
