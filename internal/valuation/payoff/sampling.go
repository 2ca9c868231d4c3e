package payoff

// Deflator is a path's discount factor up to a time, over today's.
func (b *Bound) Deflator(t float64) Value { return b.intern(node{kind: deflatorLeaf, time: t}) }

// RateFactor is that of the short rate at a time.
func (b *Bound) RateFactor(t float64) Value { return b.intern(node{kind: factorLeaf, time: t}) }

// Record makes some values all that a graph with no payments gives.
func (b *Bound) Record(values []Value, t *Tape) { (&Schedule{Bound: b}).record(values, t) }

// Column returns a recorded value on every path, whose number is a multiple of a chunk. It lasts until the tape is next read.
func (t *Tape) Column(v Value) []float64 {
	t.used = 0
	return t.column(v)
}
