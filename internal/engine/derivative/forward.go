package derivative

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// forward writes the ops that carry a tangent for each direction.
type forward struct {
	*writer
	tangents [][]program.Slot  // by value and direction
	uses     [][]use           // by output
	lastStep []int             // in which each direction is wanted
	columns  [2][]program.Slot // each side by side
	sums     []program.Slot    // of each want, if any has several terms
	outputs  []int
	joined   map[[abi.Directions]*float64][]float64
}

// use is a term of a want.
type use struct {
	Term
	want, direction int
}

// Forward returns the program with the derivatives, and the output of each. One that has a single term has the same bits
// whatever else is wanted, unless that has more.
func (t *Tape) Forward(wants []Want) (_ *program.Program, outputs []int) {
	f := newForward(t, wants)
	for i := 0; i < len(t.entries); i++ {
		e := t.entries[i]
		f.reach(e)
		stages := []*stage{f.newStage(e, 0)}
		if i+1 < len(t.entries) && e.kind == moveEntry && t.entries[i+1].kind == watchEntry && t.entries[i+1].step == e.step {
			i++
			stages = append(stages, f.newStage(t.entries[i], 1))
			stages[0].next = stages[1]
		}
		for direction := range t.directions {
			stages[0].push(direction)
		}
		for _, s := range stages {
			s.finish()
		}
		if e.kind == payoffEntry {
			f.payTangents(e)
		}
	}
	if f.sums != nil {
		return f.program, f.payAtEnd(f.sums, false)
	}
	f.endStep()
	return f.program, f.outputs
}

func newForward(t *Tape, wants []Want) *forward {
	f := &forward{
		writer: newWriter(t), tangents: make([][]program.Slot, len(t.lastReader)), uses: make([][]use, t.base.Outputs),
		lastStep: make([]int, t.directions), outputs: slices.Repeat([]int{Nothing}, len(wants)),
		joined: map[[abi.Directions]*float64][]float64{},
	}
	for i, want := range wants {
		for _, term := range want.Terms {
			f.uses[term.Output] = append(f.uses[term.Output], use{term, i, want.Direction})
		}
		if len(want.Terms) > 1 && f.sums == nil {
			f.sums = make([]program.Slot, len(wants))
		}
	}
	widest := 0
	for _, e := range t.entries {
		widest = max(widest, e.Forms[len(e.Forms)-1].Columns)
		for i := 0; e.kind == payoffEntry && i < len(f.uses[t.output(e)]); i++ {
			f.lastStep[f.uses[t.output(e)][i].direction] = e.step
		}
	}
	f.columns = [2][]program.Slot{f.reserve(widest), f.reserve(widest)}
	for _, s := range t.seeds {
		f.set(s.value, s.direction, f.constant(s.size))
	}
	return f
}

func (f *forward) tangent(v value, direction int) program.Slot {
	if f.tangents[v] == nil {
		return absent
	}
	return f.tangents[v][direction]
}

func (f *forward) set(v value, direction int, slot program.Slot) {
	if f.tangents[v] == nil {
		f.tangents[v] = make([]program.Slot, f.directions)
	}
	f.tangents[v][direction] = slot
}

func (f *forward) payTangents(e *entry) {
	payment := e.out[0]
	for _, u := range f.uses[f.output(e)] {
		switch tangent := f.tangent(payment, u.direction); {
		case f.sums != nil:
			f.addTo(&f.sums[u.want], u.Weight, tangent)
			f.addTo(&f.sums[u.want], u.WeightShift, f.paid)
		case tangent != absent || u.WeightShift != 0:
			weights := param.Weights{X: u.Weight, Y: u.WeightShift}
			f.outputs[u.want] = f.pay(program.Combine(weights).On(f.orZero(tangent), f.paid, program.Payment))
		}
	}
	if f.sums == nil {
		f.pending = f.pending[:0] // since no output reads what they give
	} else {
		f.notePaid()
	}
	f.release(f.tangents[payment]...)
	f.tangents[payment] = nil
}

// stage gathers the directions that pass through one entry into calls. A move hands them on to its watch a call at a
// time, so that what lies between the two stays in the cache.
type stage struct {
	*forward
	*entry
	next    *stage
	place   int // of the slopes among the pending ops
	slots   []program.Slot
	waiting [][]int // by form
	widest  int     // that has been used, or -1
}

func (f *forward) newStage(e *entry, depth int) *stage {
	f.emit(program.Op{})
	return &stage{forward: f, entry: e, place: len(f.pending) - 1, slots: f.columns[depth], waiting: make([][]int, len(e.Forms)), widest: -1}
}

func (s *stage) moving(direction int) abi.Sources {
	sources := s.shiftIn(direction).sources
	for i, v := range s.in {
		if s.needs.Inputs>>i&1 == 1 && s.tangent(v, direction) != absent {
			sources.Inputs |= 1 << i
		}
	}
	return sources
}

func (s *stage) push(direction int) {
	sources := s.moving(direction)
	if sources == (abi.Sources{}) || s.step > s.lastStep[direction] {
		s.handOn(direction)
		return
	}
	form := s.formFor(sources)
	if s.waiting[form] = append(s.waiting[form], direction); len(s.waiting[form]) == abi.Directions {
		s.call(form, s.waiting[form])
		s.waiting[form] = s.waiting[form][:0]
	}
}

func (s *stage) handOn(directions ...int) {
	for _, direction := range directions {
		for _, v := range s.in {
			if slot := s.tangent(v, direction); slot != absent && s.lastReader[v] == s.entry {
				s.release(slot)
				s.tangents[v][direction] = absent
			}
		}
	}
	for i := 0; s.next != nil && i < len(directions); i++ {
		s.next.push(directions[i])
	}
}

func (s *stage) call(place int, directions []int) {
	form := &s.Forms[place]
	s.widest = max(s.widest, place)
	op := program.Op{Kernel: form.Forward, Params: s.op.Params, In: slices.Clone(s.slots[:form.Columns])}
	if form.Params != 0 {
		op.Params = append(make([]float64, 0, (1+abi.Directions)*len(op.Params)), op.Params...)[:(1+abi.Directions)*len(op.Params)]
	}
	inputs, outputs := abi.Members(form.Inputs), abi.Members(form.Outputs)
	var tables [abi.Directions][]float64
	for k, direction := range directions {
		own, moving := s.shiftIn(direction), s.moving(direction)
		if tables[k] = own.table; own.params != nil {
			copy(op.Params[(1+k)*len(own.params):], own.params)
		}
		for _, i := range inputs {
			slot := s.zero
			if moving.Inputs>>i&1 == 1 {
				slot = s.tangent(s.in[i], direction)
			}
			op.In = append(op.In, slot)
		}
		for _, i := range outputs {
			slot := s.waste
			if v := s.out[i]; (s.lastReader[v] != nil || s.kind == payoffEntry) && s.DependsOn[i].Meets(moving) {
				slot = s.take()
				s.set(v, direction, slot)
			}
			op.Out = append(op.Out, slot)
		}
	}
	idle := abi.Directions - len(directions)
	op.In = append(op.In, slices.Repeat([]program.Slot{s.zero}, idle*len(inputs))...)
	op.Out = append(op.Out, slices.Repeat([]program.Slot{s.waste}, idle*len(outputs))...)
	if form.Table {
		op.Table = s.joinTables(tables)
	}
	s.emit(op)
	s.handOn(directions...)
}

// finish fills the last calls of a wide form with directions that a narrower would serve.
func (s *stage) finish() {
	for form := len(s.waiting) - 1; form >= 0; form-- {
		directions := s.waiting[form]
		for narrower := form - 1; narrower >= 0 && len(directions) > 0; narrower-- {
			s.waiting[narrower] = slices.DeleteFunc(s.waiting[narrower], func(direction int) bool {
				fits := len(directions) < abi.Directions && s.serves(&s.Forms[form], s.moving(direction))
				if fits {
					directions = append(directions, direction)
				}
				return fits
			})
		}
		if len(directions) > 0 {
			s.call(form, directions)
		}
	}
	for _, v := range s.in {
		if s.lastReader[v] == s.entry {
			s.tangents[v] = nil
		}
	}
	switch {
	case s.widest >= 0 || s.kind == watchEntry || s.kind == payoffEntry:
		s.pending[s.place] = s.slopes(s.entry, max(s.widest, 0), s.slots)
	case s.kind == opEntry:
		s.pending[s.place] = s.op
	default:
		s.pending = slices.Delete(s.pending, s.place, s.place+1)
		if s.next != nil {
			s.next.place--
		}
	}
}

// joinTables puts those of some directions one after another. Many steps share the result.
func (f *forward) joinTables(tables [abi.Directions][]float64) []float64 {
	var key [abi.Directions]*float64
	for i, table := range tables {
		if table != nil {
			key[i] = &table[0]
		}
	}
	if f.joined[key] == nil {
		f.joined[key] = make([]float64, abi.Directions*param.Nodes)
		for i, table := range tables {
			copy(f.joined[key][i*param.Nodes:], table)
		}
	}
	return f.joined[key]
}
