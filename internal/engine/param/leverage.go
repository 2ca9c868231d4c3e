package param

// Nodes is the number of evenly spaced log moneynesses in a leverage table, and of bins in a tally.
const Nodes = 256

// Axis places a log moneyness x among the nodes, at x Density + Origin.
type Axis struct {
	Density, Origin float64 `derive:"fixed"`
}

// Leverage is the part of a step that all models with a local volatility share.
type Leverage struct {
	Axis
	Scale, Offset float64 // spot = Scale e^x + Offset, at the step's end
	OffsetBefore  float64
}

// LocalVol is one step with no stochastic volatility.
type LocalVol struct {
	Leverage
	Step, RootStep float64
}

// LognormalSLV is one step of a volatility exp(y - Shift), where y is an Ornstein-Uhlenbeck process.
type LognormalSLV struct {
	Leverage
	Decay, Deviation, Shift float64
	// The noise that is correlated with the volatility is vol ((Linear + LinearSlope y) z + Square (z² - 1)).
	Linear, LinearSlope, Square float64
	RhoBar                      float64
	Root                        float64 // the step's deviation is Root (vol + vol')
	Step, Lean                  float64
}

// HestonSLV is one step of a Heston variance, over its mean. Base's Loading, HalfStep and Lean are scaled to match.
type HestonSLV struct {
	Leverage
	Base Heston
}

// MostStates is the most states of a chain.
const MostStates = 9

// ChainSLV is one step of a volatility exp(Spacing state - Shift), whose state is one of 0 to Top.
type ChainSLV struct {
	Leverage
	Top, Flip      float64 `derive:"fixed"` // the chance of a jump down is Flip state, and up Flip (Top - state)
	Spacing, Shift float64
	Before, After  float64 // the time spent in the old state and in the new
	// The state also rises by one for each of these that the uniform exceeds. That draws it in the first step.
	Rung1, Rung2, Rung3, Rung4, Rung5, Rung6, Rung7, Rung8 float64 `derive:"fixed"`
}

// Tally bins particles by log moneyness, and weighs each by factor (Linear + Square factor).
type Tally struct {
	Axis
	Linear, Square float64
}

// Weights are rounded to multiples of 1/TallyUnit and held to HeaviestWeight, so that MostParticles add up exactly.
const (
	TallyUnit      = 1 << 22
	HeaviestWeight = 1 << 17
	MostParticles  = 1 << 24
)
