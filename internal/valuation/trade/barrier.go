package trade

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// Barrier is one level or two, and when they apply. A spot on a level has hit it.
// Package pricing documents the functions that make one.
type Barrier struct {
	Lower, Upper       float64
	HasLower, HasUpper bool

	Monitoring Monitoring
	PerYear    int
	Times      []float64

	Windowed   bool
	Start, End float64
	OpenStart  bool // the window says nothing of when it began

	HitStated bool    // the trade says whether it has been hit before
	HitTime   float64 // [Never] if it has not
}

// Never is the time of a hit that has not happened.
var Never = math.Inf(1)

// MostPerYear bounds the observations, and the steps, of a year.
const MostPerYear = 1_000_000

// Monitoring is when a barrier is watched.
type Monitoring int

// The kinds of monitoring.
const (
	Continuous Monitoring = iota
	Periodic
	Listed
)

// Up is hit from below.
func Up(level float64) Barrier { return Barrier{Upper: level, HasUpper: true} }

// Down is hit from above.
func Down(level float64) Barrier { return Barrier{Lower: level, HasLower: true} }

// Between is hit when the spot reaches either level.
func Between(lower, upper float64) Barrier {
	return Barrier{Lower: lower, Upper: upper, HasLower: true, HasUpper: true}
}

// Observed returns the barrier watched only at every 1/perYear of a year, and at expiry.
func (b Barrier) Observed(perYear int) Barrier {
	b.Monitoring, b.PerYear, b.Times = Periodic, perYear, nil
	return b
}

// ObservedAt returns the barrier watched only at the times given. Today and the expiry count only if they are listed.
func (b Barrier) ObservedAt(times ...float64) Barrier {
	b.Monitoring, b.PerYear, b.Times = Listed, 0, slices.Sorted(slices.Values(times))
	return b
}

// Window returns the barrier watched only from start to end, both included.
func (b Barrier) Window(start, end float64) Barrier {
	b.Windowed, b.Start, b.End, b.OpenStart = true, start, end, false
	return b
}

// Until returns the barrier watched only up to end, with no word of when it began.
func (b Barrier) Until(end float64) Barrier {
	b = b.Window(min(0, end), end)
	b.OpenStart = true
	return b
}

// HasStart reports whether the barrier says when it began to apply.
func (b Barrier) HasStart() bool { return b.Windowed && !b.OpenStart }

// HitAt returns the barrier of a running trade that was hit today, or at a negative time.
func (b Barrier) HitAt(t float64) Barrier {
	b.HitStated, b.HitTime = true, t
	return b
}

// NotHit returns the barrier of a running trade that has not been hit before today.
func (b Barrier) NotHit() Barrier { return b.HitAt(Never) }

// IsHitBy reports whether a spot is on or past a level.
func (b Barrier) IsHitBy(spot float64) bool {
	return b.HasLower && spot <= b.Lower || b.HasUpper && spot >= b.Upper
}

// Exists is false of the zero value.
func (b Barrier) Exists() bool { return b.HasLower || b.HasUpper }

func (b Barrier) levels() []NamedLevel {
	switch {
	case b.HasLower && b.HasUpper:
		return []NamedLevel{{"lower", b.Lower}, {"upper", b.Upper}}
	case b.HasLower:
		return []NamedLevel{{"barrier", b.Lower}}
	case b.HasUpper:
		return []NamedLevel{{"barrier", b.Upper}}
	}
	return nil
}

// Corridor is infinite on a side that has no level.
func (b Barrier) Corridor() param.Corridor {
	c := param.Corridor{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if b.HasLower {
		c.Lower = b.Lower
	}
	if b.HasUpper {
		c.Upper = b.Upper
	}
	return c
}

// check leaves out the dates if the expiry is unsound, which the product reports itself.
func (b Barrier) check(expiry float64) error {
	if !b.Exists() {
		return fault.In("barrier", "is missing")
	}
	var err error
	for _, s := range b.levels() {
		err = cmp.Or(err, fault.Finite(s.Column, s.Value))
	}
	if c := b.Corridor(); c.Lower >= c.Upper {
		err = fault.Join(err, fault.In("lower", "%v must be below upper, %v", b.Lower, b.Upper))
	}
	if b.Monitoring == Periodic {
		err = fault.Join(err, fault.Within("monitoring", float64(b.PerYear), 1, MostPerYear))
	}
	if fault.Date("expiry", expiry) != nil {
		return err
	}
	for _, t := range b.Times {
		err = cmp.Or(err, checkBy("monitoring", t, "the expiry", expiry))
	}
	if b.HitStated && !math.IsInf(b.HitTime, 1) {
		err = fault.Join(err, cmp.Or(checkBy("barrier_hit", b.HitTime, "today or the expiry", min(0, expiry)), b.checkHit()))
	}
	if b.Windowed {
		err = fault.Join(err, checkBy("window_end", b.End, "the expiry", expiry), checkBy("window_start", b.Start, "the window's end", b.End))
	}
	return err
}

// checkHit refuses a hit at a time when the barrier did not apply. One that is as long ago as can be has no known time.
func (b Barrier) checkHit() error {
	first, last := math.Inf(-1), math.Inf(1)
	if b.Windowed {
		last = b.End
	}
	if b.HasStart() {
		first = b.Start
	}
	if len(b.Times) > 0 {
		first, last = max(first, b.Times[0]), min(last, b.Times[len(b.Times)-1])
	}
	if first > tolerance {
		return fault.In("barrier_hit", "cannot be, since the barrier has not yet applied")
	}
	if b.HitTime > -fault.Horizon && (b.HitTime < first-tolerance || b.HitTime > last+tolerance) {
		return fault.In("barrier_hit", "is at a time when the barrier did not apply")
	}
	return nil
}

func checkBy(field string, t float64, name string, limit float64) error {
	if t > limit+tolerance {
		return fault.In(field, "%.6g years is after %s, %.6g", t, name, limit)
	}
	return fault.Date(field, t)
}
