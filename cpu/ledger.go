package cpu

import (
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

type ledger struct{ total, flag, memory column }

// enter makes a step's entries.
func (t *tile) enter(entries []program.Entry, spot column, seen []column) {
	from, to := t.move.from[0], t.move.to[0]
	for i := range entries {
		e := &entries[i]
		l, kernel := &t.ledgers[e.Ledger], t.entries[e.Kind]
		switch {
		case e.Kind == program.AddBond:
			t.apply(kernel, e.Params, to, t.sum, t.sum)
		case e.Kind == program.Cross:
			t.apply(kernel, e.Params, from, to, t.span[0], t.shocks.columns[abi.ExtremeShock], l.flag, l.flag)
		case e.Kind == program.Accrue:
			t.apply(kernel, e.Params, spot, t.sum, l.flag, t.deflator, l.total, l.total)
		case e.Kind < program.NoteExtreme:
			t.apply(kernel, e.Params, spot, l.memory, l.memory)
		default:
			t.apply(kernel, e.Params, spot, seen[0], seen[1], t.deflator, l.total, l.flag, l.memory, l.total, l.flag, l.memory)
		}
	}
}
