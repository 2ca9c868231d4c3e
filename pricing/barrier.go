package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// Barrier is one level or two, and when they apply. A spot on a level has hit it.
// Make one with [Up], [Down] or [Between]. It is watched continuously from today to expiry unless told otherwise.
type Barrier struct {
	lower, upper       float64
	hasLower, hasUpper bool

	monitoring monitoring
	perYear    int
	times      []float64

	windowed   bool
	start, end float64
	openStart  bool // the window says nothing of when it began

	told  bool    // whether it has been hit before
	hitAt float64 // +Inf if it has not
}

type monitoring int

const (
	continuous monitoring = iota
	periodic
	listed
)

// Up is hit from below.
func Up(level float64) Barrier { return Barrier{upper: level, hasUpper: true} }

// Down is hit from above.
func Down(level float64) Barrier { return Barrier{lower: level, hasLower: true} }

// Between is hit when the spot reaches either level.
func Between(lower, upper float64) Barrier {
	return Barrier{lower: lower, upper: upper, hasLower: true, hasUpper: true}
}

// Observed returns the barrier watched only at every 1/perYear of a year after today, and at expiry.
// Months differ in length, so for up to 12 a year an observation within four days of the expiry, or of an end of
// the window, moves onto it.
func (b Barrier) Observed(perYear int) Barrier {
	b.monitoring, b.perYear, b.times = periodic, perYear, nil
	return b
}

// ObservedAt returns the barrier watched only at the times given. Today and the expiry count only if they are listed.
func (b Barrier) ObservedAt(times ...float64) Barrier {
	b.monitoring, b.perYear, b.times = listed, 0, slices.Sorted(slices.Values(times))
	return b
}

// Window returns the barrier watched only from start to end, both included.
func (b Barrier) Window(start, end float64) Barrier {
	b.windowed, b.start, b.end, b.openStart = true, start, end, false
	return b
}

// Until returns the barrier watched only up to end, which is included. Unlike a window that starts today, it leaves
// open whether the barrier applied earlier, so a history that is past it gives a [Warning].
func (b Barrier) Until(end float64) Barrier {
	b = b.Window(min(0, end), end)
	b.openStart = true
	return b
}

// hasStart reports whether the barrier says when it began to apply.
func (b Barrier) hasStart() bool { return b.windowed && !b.openStart }

// HitAt returns the barrier of a running trade that was hit today, or at a negative time.
// The time matters only to a rebate that has not yet been delivered; if it is not known, give -200.
func (b Barrier) HitAt(t float64) Barrier {
	b.told, b.hitAt = true, t
	return b
}

// NotHit returns the barrier of a running trade that has not been hit before today, so that it needs no history.
// A fixing in the market's history that is past the barrier when that applied is a hit all the same, with a [Warning].
func (b Barrier) NotHit() Barrier { return b.HitAt(math.Inf(1)) }

func (b Barrier) isHitBy(spot float64) bool {
	return b.hasLower && spot <= b.lower || b.hasUpper && spot >= b.upper
}

func (b Barrier) exists() bool { return b.hasLower || b.hasUpper }

type side struct {
	field string
	level float64
}

func (b Barrier) sides() []side {
	switch {
	case b.hasLower && b.hasUpper:
		return []side{{"lower", b.lower}, {"upper", b.upper}}
	case b.hasLower:
		return []side{{"barrier", b.lower}}
	case b.hasUpper:
		return []side{{"barrier", b.upper}}
	}
	return nil
}

func (b Barrier) corridor() param.Corridor {
	c := param.Corridor{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if b.hasLower {
		c.Lower = b.lower
	}
	if b.hasUpper {
		c.Upper = b.upper
	}
	return c
}

// check leaves out the dates if the expiry is unsound, which the product reports itself.
func (b Barrier) check(expiry float64) error {
	if !b.exists() {
		return fault.In("barrier", "is missing")
	}
	var err error
	for _, s := range b.sides() {
		err = cmp.Or(err, fault.Finite(s.field, s.level))
	}
	if c := b.corridor(); c.Lower >= c.Upper {
		err = fault.Join(err, fault.In("lower", "%v must be below upper, %v", b.lower, b.upper))
	}
	if b.monitoring == periodic {
		err = fault.Join(err, fault.Within("monitoring", float64(b.perYear), 1, mostPerYear))
	}
	if fault.Date("expiry", expiry) != nil {
		return err
	}
	for _, t := range b.times {
		err = cmp.Or(err, checkBy("monitoring", t, "the expiry", expiry))
	}
	if b.told && !math.IsInf(b.hitAt, 1) {
		err = fault.Join(err, cmp.Or(checkBy("barrier_hit", b.hitAt, "today or the expiry", min(0, expiry)), b.checkHit()))
	}
	if b.windowed {
		err = fault.Join(err, checkBy("window_end", b.end, "the expiry", expiry), checkBy("window_start", b.start, "the window's end", b.end))
	}
	return err
}

// checkHit refuses a hit at a time when the barrier did not apply. One that is as long ago as can be has no known time.
func (b Barrier) checkHit() error {
	first, last := math.Inf(-1), math.Inf(1)
	if b.windowed {
		last = b.end
	}
	if b.hasStart() {
		first = b.start
	}
	if len(b.times) > 0 {
		first, last = max(first, b.times[0]), min(last, b.times[len(b.times)-1])
	}
	if first > tolerance {
		return fault.In("barrier_hit", "cannot be, since the barrier has not yet applied")
	}
	if b.hitAt > -fault.Horizon && (b.hitAt < first-tolerance || b.hitAt > last+tolerance) {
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
