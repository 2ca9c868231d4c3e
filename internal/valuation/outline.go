package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// outline is a task as a planner would place it, with no paths chosen yet. Two of them, in worlds that differ a little,
// show what a derivative moves.
type outline struct {
	certain float64 // the part of the value that needs no paths
	leaves  []leaf  // the rest: one, or one for each of the task's parts
	sizer   *stepSizer
	err     error
}

type leaf struct {
	*member
	heading
}

// outline leaves the task as it is. Any sizer is that of the outline which this one is to be set beside.
func (p *planner) outline(t task, sizer *stepSizer) *outline {
	o := &outline{sizer: sizer}
	t.estimate, t.timeline, t.parts, t.wants, t.controlled = estimate{}, nil, nil, nil, false
	p.sketch = o
	o.err = p.place(&t)
	for _, part := range append(t.parts, &t) {
		o.certain, o.err = o.certain+part.value, cmp.Or(o.err, part.err)
	}
	return o
}

func (o *outline) note(t *task, process program.Process, m *member) {
	t.value, m.result = 0, nil // a script has put there what its total opens with
	o.leaves = append(o.leaves, leaf{m, heading{process, t.world.market}})
}

// matches reports whether another outline compiles to the same steps and ops, with other numbers.
func (o *outline) matches(other *outline, isScript bool) bool {
	return other.err == nil && slices.EqualFunc(o.leaves, other.leaves, func(a, b leaf) bool {
		return a.kernel == b.kernel && a.watches == b.watches && a.ops == b.ops && len(a.opening) == len(b.opening) &&
			(!isScript || slices.EqualFunc(a.events(program.Dynamics{}), b.events(program.Dynamics{}), sameOps))
	})
}

// sameOps is for scripts, whose ops are folded by their numbers.
func sameOps(a, b event) bool {
	return slices.EqualFunc(a.ops(), b.ops(), func(x, y program.Op) bool {
		return x.Kernel == y.Kernel && slices.Equal(x.In, y.In) && slices.Equal(x.Out, y.Out)
	})
}

// keepEvents spares a member from making its events again.
func (m *member) keepEvents() {
	if m.events == nil {
		return
	}
	var kept []event
	build := m.events
	m.events = func(d program.Dynamics) []event {
		if kept == nil {
			kept = build(d)
		}
		return kept
	}
}
