package valuation

import (
	"math"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/kernels"
)

// replayed is a path payoff up to today.
type replayed struct {
	ledger  program.Ledger
	fixed   int     // fixings
	today   int     // the fixing that is today's, or -1
	before  float64 // the memory before that one
	over    bool
	barrier trade.Barrier // that is still to be watched
	hit     bool
}

// replayFixings runs the past ones through the very kernels that take the future ones.
func (t *task) replayFixings() (r replayed, err error) {
	c, s := t.contract, t.contract.Path
	if c.LastPayment(t.world.dated) < -tolerance {
		return replayed{over: true, today: -1}, nil
	}
	past := trade.Setting{Scale: 1, Spot: t.spot()}
	for r.today = -1; r.fixed < len(s.Fixings) && s.Fixings[r.fixed] <= tolerance; r.fixed++ {
		spot, err := t.fixingAt(s.Fixings[r.fixed])
		if err == nil && s.Positive {
			err = fault.Positive("history", spot)
		}
		if err != nil {
			return r, err
		}
		if s.Fixings[r.fixed] >= -tolerance {
			r.today, r.before = r.fixed, r.ledger.Memory
		}
		r.ledger = runOnHost(r.ledger, spot, s.AtFixing(r.fixed, t.settingAt(r.fixed, past)))
		if r.ledger.Flag == 1 {
			r.over = true
			return r, nil
		}
	}
	return r, nil
}

func (t *task) replay() (r replayed, err error) {
	r, err = t.replayFixings()
	if err != nil || r.over {
		return r, err
	}
	c, s, past := t.contract, t.contract.Path, trade.Setting{Scale: 1, Spot: t.spot()}
	if err := r.watchToday(t); err != nil || c.Expiry > tolerance {
		return r, err
	}

	r.over = true
	if c.Expiry < -tolerance {
		past.Spot, err = math.NaN(), s.ErrAfterExpiry
	}
	spot := 0.0
	if s.ReadsSpotAtEnd && err == nil {
		spot, err = t.fixingAt(c.Expiry)
	}
	past.KnockIn = r.settledKnockIn()
	if s.AtExpiry != nil {
		r.ledger = runOnHost(r.ledger, spot, s.AtExpiry(t.settingAt(r.fixed, past))...)
	}
	return r, err
}

// watchToday sets the barrier against the task's own spot, which may have been moved.
func (r *replayed) watchToday(t *task) error {
	c := t.contract
	r.hit = c.KnockedIn
	if !c.Barrier.Exists() {
		return nil
	}
	s, err := scheduleOf(c.Barrier, c.Expiry)
	r.hit = err == nil && s.watchesToday(c.Expiry) && c.Barrier.IsHitBy(t.spot())
	if !r.hit {
		r.barrier = c.Barrier
	}
	return err
}

// settledKnockIn is a level that every path is below after a hit, and none otherwise.
func (r *replayed) settledKnockIn() float64 {
	if r.hit {
		return math.Inf(1)
	}
	return math.Inf(-1)
}

var hostKernels = sync.OnceValue(func() abi.Set { return kernels.For(abi.Go) })

// runOnHost takes a ledger through some ops at a spot that is known, with no extremes.
func runOnHost(ledger program.Ledger, spot float64, ops ...program.Op) program.Ledger {
	slots := append(make([]float64, program.Own), param.Words(&ledger)...)
	slots[program.Spot], slots[program.Deflator] = spot, 1
	slots[program.High], slots[program.Low] = math.Inf(-1), math.Inf(1)
	for _, op := range ops {
		var columns [][]float64
		for _, slot := range slices.Concat(op.In, op.Out) {
			columns = append(columns, slots[slot:][:1])
		}
		hostKernels()[op.Kernel.Layout().Name].Func(op.Params, nil, columns, 1)
	}
	return *param.View[program.Ledger](slots[program.Own:])
}
