package param

// BlackScholes is one step of the log spot.
type BlackScholes struct {
	Drift, Deviation, Variance float64
}

// Heston is one step of Andersen's QE scheme. Terms are scaled by xi so that xi may be zero.
type Heston struct {
	Decay, Pull             float64 // E[v'] = Decay v + Pull
	SpreadSlope, SpreadBase float64 // Var[v'] = 2 xi² (SpreadSlope v + SpreadBase)
	Xi, InverseXi           float64
	Loading                 float64 // of the log spot on (v' - E[v']) / xi
	OwnShare                float64 // 1 - rho²
	HalfStep                float64
	Drift                   float64
	Lean                    float64
}

// SABR is one step of the shifted forward and its volatility.
type SABR struct {
	VolDeviation, VolDrift float64 // of the log volatility
	RhoOverNu, RhoBar      float64
	Trapezoid              float64 // the step's variance is Trapezoid (vol² + vol'²)
	MeanStep               float64 // and its mean is MeanStep vol²
	Beta                   float64
	VolLean                float64 // rho nu dt / 4
	Scale, Offset          float64 // spot = Scale forward - Offset, at the step's end
	VarianceScale          float64 // Scale at the start times Scale at the end
}

// The free-boundary table is evenly spaced in log(|F|^(2 - 2 beta) / variance), from -FreeReach to FreeReach.
const (
	FreeReach        = 16
	FreeCellsPerUnit = 8
	FreeEntries      = 2*FreeReach*FreeCellsPerUnit + 2 // the last one is read with weight zero
)
