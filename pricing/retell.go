package pricing

import (
	"math"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// retold is a story up to today.
type retold struct {
	ledger  program.Ledger
	fixed   int     // fixings
	today   int     // the fixing that is today's, or -1
	before  float64 // the memory before that one
	over    bool
	barrier Barrier // that is still to be watched
	hit     bool
}

// retellFixings runs the past ones through the very kernels that take the future ones.
func (t *task) retellFixings() (r retold, err error) {
	c, s := t.contract, t.contract.story
	if c.lastPayment(t.world.dated) < -tolerance {
		return retold{over: true, today: -1}, nil
	}
	past := lens{scale: 1, today: t.spot()}
	for r.today = -1; r.fixed < len(s.fixings) && s.fixings[r.fixed] <= tolerance; r.fixed++ {
		spot, err := t.fixingAt(s.fixings[r.fixed])
		if err == nil && s.positive {
			err = fault.Positive("history", spot)
		}
		if err != nil {
			return r, err
		}
		if s.fixings[r.fixed] >= -tolerance {
			r.today, r.before = r.fixed, r.ledger.Memory
		}
		if r.ledger = enterOnHost(r.ledger, spot, s.note(r.fixed, t.lensAt(r.fixed, past))); r.ledger.Flag == 1 {
			r.over = true
			return r, nil
		}
	}
	return r, nil
}

func (t *task) retell() (r retold, err error) {
	if r, err = t.retellFixings(); err != nil || r.over {
		return r, err
	}
	c, s, past := t.contract, t.contract.story, lens{scale: 1, today: t.spot()}
	if err := r.watchToday(t); err != nil || c.expiry > tolerance {
		return r, err
	}

	if r.over = true; c.expiry < -tolerance {
		past.today, err = math.NaN(), s.whenExpired
	}
	spot := 0.0
	if s.endReadsSpot && err == nil {
		spot, err = t.fixingAt(c.expiry)
	}
	if past.knockIn.KnockIn = r.settledKnockIn(); s.end != nil {
		r.ledger = enterOnHost(r.ledger, spot, s.end(t.lensAt(r.fixed, past))...)
	}
	return r, err
}

// watchToday sets the barrier against the task's own spot, which may have been moved.
func (r *retold) watchToday(t *task) error {
	c := t.contract
	if r.hit = c.knockedIn; !c.barrier.exists() {
		return nil
	}
	s, err := scheduleOf(c.barrier, c.expiry)
	if r.hit = err == nil && s.watchesToday(c.expiry) && c.barrier.isHitBy(t.spot()); !r.hit {
		r.barrier = c.barrier
	}
	return err
}

// settledKnockIn is a level that every path is below after a hit, and none otherwise.
func (r *retold) settledKnockIn() float64 {
	if r.hit {
		return math.Inf(1)
	}
	return math.Inf(-1)
}

var hostKernels = sync.OnceValue(func() abi.Set { return kernels.For(abi.Go) })

func enterOnHost(l program.Ledger, spot float64, entries ...program.Entry) program.Ledger {
	words := []float64{spot, math.Inf(-1), math.Inf(1), 1, l.Total, l.Flag, l.Memory}
	columns := slices.Collect(slices.Chunk(words, 1))
	for _, e := range entries {
		arguments := slices.Concat(columns, columns[4:])
		if e.Kind < program.NoteExtreme {
			arguments = [][]float64{columns[0], columns[6], columns[6]}
		}
		hostKernels()[e.Kind.Kernel()].Func(e.Params, nil, arguments, 1)
	}
	return program.Ledger{Total: words[4], Flag: words[5], Memory: words[6]}
}
