// Package param holds the kernels' parameters: the numbers that are the same on every path.
//
// Every field is a float64 or a uint64, so that a struct crosses to any backend as a row of 8-byte words.
// A field with the tag derive:"fixed" is one that no derivative moves, such as a term of a trade, which saves its slopes.
package param

import "unsafe"

// Words views a parameter struct as the row that a kernel takes.
func Words[T any](p *T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(p)), unsafe.Sizeof(*p)/8)
}

// View is the inverse of Words.
func View[T any](words []float64) *T {
	var zero T
	return (*T)(unsafe.Pointer(&words[:(unsafe.Sizeof(zero)+7)/8][0]))
}

// Bridge bounds a step's extremes.
type Bridge struct {
	Floor float64 // the lowest level the model can reach
}

// Corridor is the levels between which a path has not hit a barrier. A side with no barrier is infinite.
type Corridor struct {
	Lower, Upper float64 `derive:"fixed"`
}

// Guard is a bridge whose extremes are only ever set beside one corridor.
type Guard struct {
	Bridge
	Corridor
	Inner Corridor // narrower by more than rounding
}

// Payoff describes a payment in money of the expiry date.
type Payoff struct {
	Corridor
	Discount                    float64 // of a payment at a hit in the last step
	Sign, Strike                float64 `derive:"fixed"` // Sign is 1 for a call and -1 for a put
	OptionIfHit, OptionIfMissed float64
	CashIfHit, CashIfMissed     float64
	Slope                       float64 `derive:"fixed"` // of the ramp that stands for a barrier, in the smooth formulas
}

// Plain is an option that pays value + Offset, if that is positive and an extreme is below Limit. For a smooth one the
// extreme's weight is Limit - Slope extreme, held between 0 and 1.
type Plain struct {
	Offset, Limit, Slope float64
}

// PlainPair is two that read the same columns.
type PlainPair struct{ First, Second Plain }

// Between places a date within a step, at a Share of its length. Deviation is the root of Share (1 - Share), and Bend
// is how far the forward lies from the straight line.
type Between struct {
	Share, Deviation float64 `derive:"fixed"`
	Bend, Floor      float64
}

// Hit is one step or observation of a barrier that pays at the hit. InKind is 1 if it pays in the underlying.
// Slope is that of the ramp, in the smooth formula.
type Hit struct {
	Corridor
	Discount      float64
	InKind, Slope float64 `derive:"fixed"`
}

// Exotic is a Payoff with the rarer terms. It pays nothing once the path has left the corridor Void.
// Digital is 1 if the option pays 1 in place of its value, and InKind is 1 if that and the cash are in the underlying.
// StrikeSlope is that of a digital's ramp.
type Exotic struct {
	Payoff
	Void                         Corridor
	Digital, InKind, StrikeSlope float64 `derive:"fixed"`
}
