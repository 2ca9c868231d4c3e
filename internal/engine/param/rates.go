package param

// Rate is one step of a Hull-White factor y, and of the integral of the short rate less today's forward rate.
type Rate struct {
	Decay, Deviation float64 // y' = Decay y + Deviation z
	// The integral is Memory y + Loading z + Drift, and for an exact step Own times another normal.
	Memory, Loading, Drift float64
}

// HullWhite is an exact step.
type HullWhite struct {
	Rate
	Own      float64
	Variance float64 // of y's bridge
}

// Rates is the part of a hybrid's step that moves its two short rates.
type Rates struct {
	Domestic, Foreign Rate
	// The rows of the correlations' Cholesky factor, after the spot's.
	DomesticSpot, DomesticOwn                float64
	ForeignSpot, ForeignDomestic, ForeignOwn float64
}

// Hybrid is one step of a local volatility with stochastic rates.
type Hybrid struct {
	Local LocalVol
	Rates
}

// HybridChain is one with a chain's stochastic volatility as well.
type HybridChain struct {
	Chain ChainSLV
	Rates
}

// HybridTally adds to a tally the means of the two short rates, over today's forward rates.
type HybridTally struct {
	Axis
	DomesticMean, ForeignMean float64
}

// RateUnit scales a tallied rate, so that rounding does not blur it.
const RateUnit = 64

// Bonds is the number of zero bonds that stand for a coupon bond.
const Bonds = 8

// Bond is a zero bond's share of the coupon bond, and its deviation over a step at a local volatility of 1.
type Bond struct {
	Weight, Deviation float64
}

// BondPair is two zero bonds.
type BondPair struct{ First, Second Bond }

// BondDupire is one step of a coupon bond's forward price.
type BondDupire struct {
	Axis
	Scale      float64
	A, B, C, D BondPair
}

// ZeroBond adds Amount exp(Slope y) to a sum, or starts the sum with it if Keep is 0.
type ZeroBond struct {
	Keep, Amount, Slope float64
}

// Crossing is a barrier on the level that moves from Before to After over a step. Sign is 1 for one that is hit from
// below. Bridge is 1 if the whole step is watched, and 0 for its end alone. Keep is 0 to forget earlier hits.
type Crossing struct {
	Before, After      float64
	Keep, Sign, Bridge float64 `derive:"fixed"`
	Slope              float64 `derive:"fixed"` // of the ramp, in the smooth formula
}

// Accrual is a payment of Sum sum + Spot spot + Offset, held between Floor and Cap.
type Accrual struct {
	Sum, Spot, Offset, Floor, Cap float64
	IfHit, IfMissed               float64 // its weights, in money of the trade's expiry
}
