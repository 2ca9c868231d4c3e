package valuation

// Sticky is what stays as it is when the spot moves.
type Sticky int

// The rules.
const (
	StickyDelta    Sticky = iota // the vol at each moneyness
	StickyStrike                 // the vol at each strike
	StickyLocalVol               // the local vol, or the leverage, at each level of the spot
)

// RiskMethod is how a first-order risk is found.
type RiskMethod int

// The methods.
const (
	// ByDerivative differentiates the paths, and bumps only what has no derivative.
	ByDerivative RiskMethod = iota
	ByBump
)
