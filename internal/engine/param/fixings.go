package param

// In each of these the spot is first multiplied by Scale or Weight, so that one path serves several of today's spots.
// A Slope is that of a ramp which stands for a jump, or zero for the jump itself. Discount is that of a payment.

// Note adds Weight times the spot, or times the logarithm of Scale times the spot, to a ledger's memory.
// For a running maximum, Keep is 0 at the first fixing.
type Note struct {
	Weight, Scale, Keep float64
}

// InRange adds Weight to the memory if the spot is in the corridor, ends included.
type InRange struct {
	Corridor
	Scale, Slope, Weight float64 `derive:"fixed"`
}

// Extreme sets the memory to Weight times the highest spot if that is positive, and else the lowest.
type Extreme struct {
	Weight, LogLevel float64
}

// Settlement pays Memory m + Spot spot + Offset, or Floor if that is more. Here m is the memory or Least, whichever is
// more; or if Geometric is 1, the exponential of the memory plus Shift.
type Settlement struct {
	Least, Geometric, Shift     float64
	Memory, Spot, Offset, Floor float64
	Discount                    float64
}

// Target is a fixing of a target redemption forward, whose memory is its gains so far.
// The gain that reaches the target pays Full times itself, and Capped times what was left of the target.
type Target struct {
	Scale, Sign, Strike, Gearing float64 `derive:"fixed"`
	Target, Full, Capped, Slope  float64 `derive:"fixed"`
	Discount                     float64
}

// Autocall is a fixing of an autocallable, whose memory is the coupons that it owes if Keep is 1.
type Autocall struct {
	Scale, Slope                 float64 `derive:"fixed"`
	Trigger, CouponLevel, Coupon float64 `derive:"fixed"`
	Keep                         float64 `derive:"fixed"`
	Discount                     float64
}

// Redemption repays an autocallable that was never called. KnockIn is a level, and +Inf after a hit in the past.
type Redemption struct {
	Scale, Strike  float64 `derive:"fixed"`
	KnockIn, Slope float64 `derive:"fixed"`
	Discount       float64
}
