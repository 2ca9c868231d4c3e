package pde

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
)

const (
	tolerance = timegrid.Tolerance
	// The finest grid may have this many nodes, which take about 400 MB, and this many nodes times steps, which take
	// some minutes.
	mostNodes = 1 << 23
	mostWork  = 1e10
)

func checkOption(o claim.Option, spot float64) error {
	err := cmp.Or(
		fault.Future("expiry", o.Expiry),
		fault.Within("payment_date", o.Paid, o.Expiry-tolerance, 2*fault.Horizon),
		fault.Finite("strike", o.Strike),
	)
	if o.Type != 0 {
		err = cmp.Or(err, o.Type.Check())
	}
	for _, amount := range []float64{o.IfHit.Options, o.IfHit.Cash, o.IfMissed.Options, o.IfMissed.Cash, o.CashAtHit} {
		err = cmp.Or(err, fault.Finite("rebate", amount))
	}
	if err == nil && o.Expiry < 10*tolerance {
		err = fault.In("expiry", "%v years is too short for a PDE", o.Expiry)
	}
	if err != nil || !o.Barrier.Exists() {
		return err
	}
	return checkBarrier(o.Barrier, o.Expiry, spot)
}

func checkBarrier(b claim.Barrier, expiry, spot float64) error {
	if !(b.Lower < b.Upper) {
		return fault.In("barrier", "the lower level, %v, is not below the upper, %v", b.Lower, b.Upper)
	}
	if b.Observations != nil {
		last := 0.0
		for _, t := range b.Observations {
			if !(t > max(last, tolerance) && t <= expiry+tolerance) {
				return fault.In("monitoring", "the observation at %v is not after %v and by the expiry", t, last)
			}
			last = t
		}
		return nil
	}
	switch {
	case !(b.End > 0 && b.End <= expiry+tolerance):
		return fault.In("window_end", "%v is not after today and by the expiry", b.End)
	case !(b.Start >= 0 && b.Start < b.End):
		return fault.In("window_start", "%v is not from today and before the window's end", b.Start)
	case b.Start <= tolerance && (spot <= b.Lower || spot >= b.Upper):
		return fault.In("barrier", "is already hit by the spot, %v", spot)
	}
	return nil
}

// checkSweep refuses a barrier that the carry takes through the cone too fast for any mesh to resolve.
func (k *knockOut) checkSweep(s *span) error {
	const mostDeviations = 500
	if s.watch == unwatched {
		return nil
	}
	c := k.diffusion.cone(s.end())
	lowerBefore, upperBefore := k.corridor(s.times[0])
	lower, upper := k.corridor(s.inside(s.end()))
	for _, ends := range [...][2]float64{{lowerBefore, lower}, {upperBefore, upper}} {
		low, high := min(ends[0], ends[1]), max(ends[0], ends[1])
		if travel := (high - low) / c.deviation; low < c.high && high > c.low && travel > mostDeviations && !math.IsInf(low, 0) {
			return fault.In("vol", "is too low for the PDE: the carry moves the spot by %.3g standard deviations "+
				"against the barrier, and the limit is %d", travel, mostDeviations)
		}
	}
	return nil
}

// finest returns the size of the finest grid.
func (k *knockOut) finest(refinement int) (nodes, steps float64) {
	level := refinement * levels[len(levels)-1]
	for _, s := range k.spans {
		steps += float64((len(s.times) - 1) * level)
	}
	return float64(k.cells*level+1) * float64(k.resolution.plane(level)), steps
}

// checkWork refuses a grid that is too large, and says which refinement would do.
func (k *knockOut) checkWork(refinement int) error {
	fits := func(refinement int) bool {
		nodes, steps := k.finest(refinement)
		return nodes <= mostNodes && nodes*steps <= mostWork
	}
	most := refinement
	for most > 0 && !fits(most) {
		most--
	}
	switch most {
	case refinement:
		return nil
	case 0:
		_, steps := k.finest(1)
		return fault.In("monitoring", "the PDE would need %.0f time steps, which is too many for this model", steps)
	}
	return fault.In("refinement", "%d would take too much memory or time for this trade, which allows up to %d", refinement, most)
}
