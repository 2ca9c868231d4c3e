package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// lookout is the part of shared paths that a member's barrier sees. The zero value is all that the paths watch, up to
// the member's expiry.
type lookout struct {
	from, to     float64 // to is zero for the expiry
	listed       bool    // it sees the observations alone
	observations []float64
}

func (l lookout) isWhole() bool { return !l.listed && l.from == 0 && l.to == 0 }

// end is that of the window.
func (m *member) end() float64 {
	if m.to == 0 {
		return m.expiry
	}
	return m.to
}

func (m *member) observesOnlyExpiry() bool {
	return len(m.observations) == 1 && m.observations[0] >= m.expiry-tolerance
}

// lookOut returns the events that keep a member's extremes, and gives it the slots that its other ops are to read them from.
func (c *compiler) lookOut(m *placed) (events []event) {
	switch {
	case !m.watches || m.notesSmoothly() || m.isWhole() && len(c.windows.starts) == 0:
		return nil
	case m.observesOnlyExpiry():
		m.high, m.low = program.Level, program.Level
		return nil
	}
	high := program.Own + program.Slot(len(c.program.Slots)-m.frame)
	m.high, m.low = high+program.Slot(m.frame), high+program.Slot(m.frame)+1
	if !m.listed {
		c.program.Slots = append(c.program.Slots, unset, unset)
		keep := []program.Op{program.Widen().On(program.High, program.Low, program.High, program.Low, high, high+1)}
		return []event{{time: m.end(), inWindow: true, since: m.from, ops: func() []program.Op { return keep }}}
	}
	c.program.Slots = append(c.program.Slots, math.Inf(-1), math.Inf(1))
	observe := []program.Op{program.Widen().On(program.Level, program.Level, high, high+1, high, high+1)}
	for _, t := range m.observations {
		events = append(events, event{time: t, ops: func() []program.Op { return observe }})
	}
	return events
}

// windows keeps the extremes from each time at which a window opens. The paths' own extremes start afresh at each such
// time, and what they were is kept in a chain of stretches. A look along the chain shortens it, as in Tarjan (1979),
// so a window costs a few ops however many others there are. Extremes join exactly, so the others change no bit.
type windows struct {
	starts    []float64 // after today, rising
	stretches []stretch // that have ended: one from today, and then one from each start
}

// stretch is the extremes from its own start up to that of a later one.
type stretch struct {
	high program.Slot // the low follows it
	next int
}

func (w *windows) open(starts []float64) {
	w.starts = slices.DeleteFunc(starts, func(t float64) bool { return t <= tolerance })
	slices.Sort(w.starts)
	w.starts = slices.CompactFunc(w.starts, func(x, y float64) bool { return math.Abs(x-y) <= 2*tolerance })
}

// restartAt ends a stretch, if a window opens at the node that the last step has come to.
func (c *compiler) restartAt(node float64) {
	w := &c.windows
	for len(w.stretches) < len(w.starts) && w.starts[len(w.stretches)] <= node+2*tolerance {
		high, step := c.newSlots(2), c.lastStep()
		step.Ops = append(step.Ops, program.Widen().On(program.High, program.Low, program.High, program.Low, high, high+1))
		step.Forget, w.stretches = true, append(w.stretches, stretch{high, len(w.stretches) + 1})
	}
}

// extremesSince adds the ops that find them, and returns their slots.
func (c *compiler) extremesSince(start float64) (high, low program.Slot) {
	w, step := &c.windows, c.lastStep()
	first, _ := slices.BinarySearch(w.starts, start+2*tolerance)
	var chain []*stretch
	for i := first; i < len(w.stretches); i = w.stretches[i].next {
		chain = append(chain, &w.stretches[i])
	}
	if len(chain) == 0 {
		return program.High, program.Low
	}
	for i := len(chain) - 2; i >= 0; i-- {
		own, later := chain[i].high, chain[i+1].high
		step.Ops = append(step.Ops, program.Widen().On(later, later+1, own, own+1, own, own+1))
		chain[i].next = len(w.stretches)
	}
	high, low = c.passing(windowHigh), c.passing(windowLow)
	step.Ops = append(step.Ops, program.Widen().On(program.High, program.Low, chain[0].high, chain[0].high+1, high, low))
	return high, low
}
