package payoff

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
)

// Tape is some nodes of a graph that a program records, and then their numbers.
type Tape struct {
	places  map[int32]int // among the outputs
	Numbers []float64     // by chunk, then by output, then by path
	Paths   int

	memory [][]float64
	used   int
}

// Outputs returns the number that the program has.
func (t *Tape) Outputs() int { return len(t.places) }

// record makes some values all that the graph gives. Their ops will be in the order of their times.
func (s *Schedule) record(values []Value, t *Tape) {
	var nodes []int32
	for _, v := range values {
		if v.node != 0 {
			nodes = append(nodes, v.node)
		}
	}
	slices.SortFunc(nodes, func(i, j int32) int { return cmp.Or(cmp.Compare(s.nodes[i].time, s.nodes[j].time), cmp.Compare(i, j)) })
	t.places = map[int32]int{}
	for place, i := range slices.Compact(nodes) {
		t.places[i] = place
		s.append(node{kind: record, a: Value{node: i, scale: 1}, time: s.nodes[i].time})
	}
}

// column returns a value on every path.
func (t *Tape) column(v Value) []float64 {
	if t.used == len(t.memory) {
		t.memory = append(t.memory, make([]float64, t.Paths))
	}
	column, place := t.memory[t.used], t.places[v.node]
	if t.used++; v.node == 0 {
		for i := range column {
			column[i] = v.shift
		}
		return column
	}
	for first := 0; first < t.Paths; first += program.Chunk {
		for i, x := range t.Numbers[first*len(t.places)+place*program.Chunk:][:program.Chunk] {
			column[first+i] = float64(v.scale*x) + v.shift
		}
	}
	return column
}

// shown returns what the regression needs of a date: five values, the state and the rises.
func (s *Schedule) shown(k int) []Value {
	d, cash := &s.dates[k], False
	for _, n := range d.payments {
		cash = s.Add(cash, s.deflate(n.time, n.a, n.b))
	}
	return slices.Concat([]Value{d.going, d.offered, d.amount, s.deflatorAt(d.time), cash}, d.state, d.rises)
}

// Width returns the most numbers that a path records for a date.
func (s *Schedule) Width(k int) (width int) {
	for _, v := range s.shown(k) {
		width += int(min(v.node, 1))
	}
	return width
}

// Dimension returns the most numbers that any date's rule may multiply together, without those that are one in two forms.
func (s *Schedule) Dimension() (most int) {
	for _, d := range s.dates {
		count := d.main
		if d.amount.node != 0 && count > 1 && s.nodes[d.state[0].node].kind == sum {
			count--
		}
		most = max(most, count)
	}
	return most
}

// Record makes the graph one that records what the regression needs, from one date to before another.
func (s *Schedule) Record(from, to int, t *Tape) {
	s.clear()
	var values []Value
	for k := from; k < to; k++ {
		values = append(values, s.shown(k)...)
	}
	s.record(values, t)
}

// Read returns a date that has been recorded. It lasts until the tape is next read.
func (s *Schedule) Read(k int, t *Tape) *stopping.Date {
	var columns [][]float64
	t.used = 0
	for _, v := range s.shown(k) {
		columns = append(columns, t.column(v))
	}
	d := &s.dates[k]
	return &stopping.Date{
		Side: float64(d.side), Going: columns[0], Offered: columns[1], Amount: columns[2], Deflator: columns[3], Cash: columns[4],
		State: columns[5:][:len(d.state)], Main: d.main, Rises: columns[5+len(d.state):],
	}
}

// Choice is a date's right on some paths.
type Choice struct {
	Open, Used []float64 // above zero where it may be worth using, and where the rule does use it
	Gains      []float64 // to its side, from using it and not going on under the rules. They are deflated
}

// open marks the paths on which a right is offered, and may be worth using.
func (s *Schedule) open(d *date, rule stopping.Rule) Value {
	if rule.MustPay {
		return s.branch(d.amount.affine(float64(d.side), 0), false, d.offered, False)
	}
	return d.offered
}

// IsOpenToday reports whether a date's right is today's, and may be worth using.
func (s *Schedule) IsOpenToday(k int, rule stopping.Rule) bool {
	return s.dates[k].time <= 0 && s.open(&s.dates[k], rule) != False
}

// RecordChoice makes the graph one that records a date's choice. It returns how to read that, once the tape has its numbers.
func (s *Schedule) RecordChoice(k int, rules []stopping.Rule, t *Tape) (read func() Choice) {
	s.clear()
	d, waiting := &s.dates[k], False
	s.followAfter(k, rules, func(due float64, share, amount Value) { waiting = s.Add(waiting, s.deflate(due, share, amount)) })
	gain := s.Subtract(s.deflate(d.time, d.offered, d.amount), waiting).affine(float64(d.side), 0)
	values := []Value{s.open(d, rules[k]), s.uses(d, rules[k], True), gain}
	s.record(values, t)
	return func() Choice {
		t.used = 0
		return Choice{t.column(values[0]), t.column(values[1]), t.column(values[2])}
	}
}
