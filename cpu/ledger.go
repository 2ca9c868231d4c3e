package cpu

import "github.com/lockstep-mc/lockstep/internal/program"

// ledger is a trade's running total, and whether its barrier has been hit.
type ledger struct{ total, hit column }

// enter makes a step's entries.
func (t *tile) enter(entries []program.Entry, spot column) {
	from, to := t.move.from[0], t.move.to[0]
	for i := range entries {
		e := &entries[i]
		l := t.ledgers[e.Ledger]
		switch e.Kind {
		case program.AddBond:
			t.apply(t.addBond, e.Params, to, t.sum, t.sum)
		case program.Cross:
			t.apply(t.cross, e.Params, from, to, t.span[0], t.shocks.columns[extremeShock], l.hit, l.hit)
		case program.Accrue:
			t.apply(t.accrue, e.Params, spot, t.sum, l.hit, t.deflator, l.total, l.total)
		}
	}
}
