package valuation

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// tap is an output that a member has besides its payoff. Its op writes the payment in the course of an event.
type tap struct {
	result *estimate
	factor float64
}

// opsPerTap weighs an output in the size of a group, which keeps a program's outputs within mostPayoffs.
const opsPerTap = mostOps / mostPayoffs

// tapped returns an event that goes on to some ops, the last of which is a tap's.
func (e event) tapped(t tap, more func() []program.Op) event {
	own := e.ops
	e.taps = append(slices.Clip(e.taps), t)
	if e.ops = more; own != nil {
		e.ops = func() []program.Op { return slices.Concat(own(), more()) }
	}
	return e
}

func just(ops ...program.Op) func() []program.Op { return func() []program.Op { return ops } }

func copyOp(from, to program.Slot) program.Op {
	return program.Combine(param.Weights{X: 1}).On(from, from, to)
}

// aboveZeroOp gives the flag of that to a tap.
func aboveZeroOp(of program.Slot) program.Op {
	return program.Gate(param.Operands{X: param.Affine{Scale: 1}, Y: param.Affine{Shift: 1}}).On(of, of, program.Payment)
}

// withoutDeflator takes an op that has been put on a member's frame.
func (c *compiler) withoutDeflator(op program.Op) program.Op {
	if !c.program.Deflated || !op.Reads(program.Deflator) {
		return op
	}
	if c.unit == 0 {
		c.unit = c.newSlots(1)
		c.program.Slots[len(c.program.Slots)-1] = 1
	}
	op = onOwnPlaces(op)
	op.In[slices.Index(op.In, program.Deflator)] = c.unit
	return op
}

// onOwnPlaces returns an op with no frame, whose lists of slots may be changed.
func onOwnPlaces(op program.Op) program.Op {
	slots := slices.Concat(op.In, op.Out)
	for i, s := range slots {
		if joint.IsReal(s) {
			slots[i] = program.Slot(op.Place(s))
		}
	}
	op.Frame = 0
	return op.On(slots...)
}

// addTap makes an op the next output. Payoffs follow all of a step's ops, so what a later op might change is set aside.
func (c *compiler) addTap(op program.Op, t tap) {
	step := c.lastStep()
	if slices.ContainsFunc(op.In, func(s program.Slot) bool { return s >= program.Own && s != c.unit }) {
		if c.asideStep != len(c.program.Steps) {
			c.asideStep, c.asideUsed = len(c.program.Steps), 0
		}
		if c.asideUsed == len(c.aside) {
			c.aside = append(c.aside, c.newSlots(1))
		}
		op = onOwnPlaces(op)
		op.Out[0], c.asideUsed = c.aside[c.asideUsed], c.asideUsed+1
		step.Ops = append(step.Ops, op)
		op = program.PayTotal().On(op.Out[0], program.Payment)
	}
	c.addOutput(op, &member{result: t.result, factor: t.factor, noSquares: true})
}

// tapSlots are those that a compiler keeps for taps.
type tapSlots struct {
	unit                 program.Slot   // which holds 1, once it is needed
	aside                []program.Slot // that each step uses afresh
	asideStep, asideUsed int
}
