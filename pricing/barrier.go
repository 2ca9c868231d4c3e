package pricing

import (
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// Barrier is one level or two, and when they apply. A spot on a level has hit it.
// Make one with [Up], [Down] or [Between]. It is watched continuously from today to expiry unless told otherwise.
type Barrier struct{ terms trade.Barrier }

// Up is hit from below.
func Up(level float64) Barrier { return Barrier{trade.Up(level)} }

// Down is hit from above.
func Down(level float64) Barrier { return Barrier{trade.Down(level)} }

// Between is hit when the spot reaches either level.
func Between(lower, upper float64) Barrier { return Barrier{trade.Between(lower, upper)} }

// Observed returns the barrier watched only at every 1/perYear of a year after today, and at expiry.
// Months differ in length, so for up to 12 a year an observation within four days of the expiry, or of an end of
// the window, moves onto it.
func (b Barrier) Observed(perYear int) Barrier { return Barrier{b.terms.Observed(perYear)} }

// ObservedAt returns the barrier watched only at the times given. Today and the expiry count only if they are listed.
func (b Barrier) ObservedAt(times ...float64) Barrier { return Barrier{b.terms.ObservedAt(times...)} }

// Window returns the barrier watched only from start to end, both included.
func (b Barrier) Window(start, end float64) Barrier { return Barrier{b.terms.Window(start, end)} }

// Until returns the barrier watched only up to end, which is included. Unlike a window that starts today, it leaves
// open whether the barrier applied earlier, so a history that is past it gives a [Warning].
func (b Barrier) Until(end float64) Barrier { return Barrier{b.terms.Until(end)} }

// HitAt returns the barrier of a running trade that was hit today, or at a negative time.
// The time matters only to a rebate that has not yet been delivered; if it is not known, give -200.
func (b Barrier) HitAt(t float64) Barrier { return Barrier{b.terms.HitAt(t)} }

// NotHit returns the barrier of a running trade that has not been hit before today, so that it needs no history.
// A fixing in the market's history that is past the barrier when that applied is a hit all the same, with a [Warning].
func (b Barrier) NotHit() Barrier { return Barrier{b.terms.NotHit()} }
