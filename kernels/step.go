package kernels

// A model's kernel takes its state and the shocks, and returns the next state and the span of the step.
// The state's first field is the level: the spot or its logarithm, in which barriers are watched.

// shocks are the random numbers of one step. A backend computes only those that the kernel reads.
type shocks struct {
	spot, vol  float64 // independent standard normals
	volUniform float64 // the uniform behind vol
	extreme    float64 // the unit exponential that sets the step's extremes
	rate       float64 // a third normal
	spare      float64 // a uniform that costs a second block of random numbers
}

// span describes the level between the two ends of a step.
type span struct {
	variance float64
	// lean is variance/4 times the slope of the log volatility in the level. Where volatility rises with the
	// level, both extremes lie higher than those of a plain Brownian bridge.
	lean float64
}

// settled marks a choice between schemes, which a derivative holds as it is, like the grid. Each is right in the limit.
func settled(x float64) float64 { return x }

// spotFromLog serves for the deflator too.
//
//lockstep:kernel
func spotFromLog(level float64) float64 { return Exp(level) }
