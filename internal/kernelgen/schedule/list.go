package schedule

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

const (
	window         = 250 // instructions that the scheduler looks at
	spareRegisters = 4   // left for constants and temporaries
)

// List reorders the loop so that each instruction finds its operands ready and its unit free, as far as the registers
// allow. The processor would do the same, but its own window fills with those that wait for a root or a look-up.
// Only a kernel with work ahead, or with long chains, gains.
func List(f *machine.Func) {
	if len(f.Ahead) == 0 && !f.Chained {
		return
	}
	waiting := dependences(f)
	p := &pipeline{room: f.Machine.Vectors() - spareRegisters}
	for len(waiting) > 0 {
		best := p.pick(waiting[:min(window, len(waiting))])
		p.issue(waiting[best])
		copy(waiting[1:], waiting[:best]) // closing the gap from the front moves no more than the window
		waiting = waiting[1:]
	}
	f.Loop = p.order
}

// pipeline is a rough model of a processor that issues instructions in order.
type pipeline struct {
	freeAt [machine.Units]int
	room   int // vector registers that are free
	order  []machine.Instance
}

// pick returns the candidate that can start soonest. The first is always ready, and is taken even if it spills.
func (p *pipeline) pick(candidates []*node) (best int) {
	soonest := p.start(candidates[0])
	for i, n := range candidates {
		if n.waitsFor > 0 {
			continue
		}
		start := p.start(n)
		if start < soonest && n.growth() <= max(p.room, 0) {
			best, soonest = i, start
		}
	}
	return best
}

func (p *pipeline) start(n *node) (start int) {
	for unit, busy := range n.timing.Busy {
		if busy > 0 {
			start = max(start, p.freeAt[unit])
		}
	}
	for _, operand := range n.reads {
		start = max(start, operand.readyAt)
	}
	return start
}

func (p *pipeline) issue(n *node) {
	start := p.start(n)
	for unit, busy := range n.timing.Busy {
		if busy > 0 {
			p.freeAt[unit] = start + busy
		}
	}
	p.room -= n.growth()
	for _, operand := range n.reads {
		operand.readers--
	}
	for _, successor := range n.successors {
		successor.waitsFor--
	}
	for _, load := range slices.Concat(n.reads, n.overwrites) {
		if !load.issued {
			load.issued = true
			p.order = append(p.order, load.Instance)
		}
	}
	n.issued, n.readyAt = true, start+n.timing.Latency
	p.order = append(p.order, n.Instance)
}
