package reference

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// distance returns how far a level is from zero, in deviations of the Bessel
// process F^(1-Beta) / (1-Beta).
func (m CEV) distance(level, expiry float64) float64 {
	return math.Pow(math.Abs(level), 1-m.Beta) / ((1 - m.Beta) * m.Alpha * math.Sqrt(expiry))
}

// MassAtZero returns the chance that the forward has reached zero (Frankena 2016,
// equation 35).
func (m CEV) MassAtZero(expiry float64) float64 {
	order, start := 1/(2*(1-m.Beta)), m.distance(m.Forward, expiry)
	if start*start/2 > 1000+10*order {
		return 0
	}
	return mathext.GammaIncRegComp(order, start*start/2)
}

// HalfLineDensity returns the density at |level| of a forward that starts from
// |Forward| and is reflected or absorbed at zero (Frankena 2016, equations 32 and
// 33). The level is not zero.
func (m CEV) HalfLineDensity(level, expiry float64, reflecting bool) float64 {
	order := 1 / (2 * (1 - m.Beta))
	start, end := m.distance(m.Forward, expiry), m.distance(level, expiry)
	slope := (1 - m.Beta) * end / math.Abs(level) // of the distance by the level
	if start == 0 {
		if !reflecting {
			return 0
		}
		return slope * math.Exp((1-2*order)*math.Log(end)+order*math.Ln2-end*end/2-logGamma(1-order))
	}
	logRatio := math.Log(math.Abs(level / m.Forward))
	gap := start * math.Expm1((1-m.Beta)*logRatio)
	if gap*gap/2+logRatio/2 > 1500 {
		return 0
	}
	if reflecting {
		order = -order
	}
	return slope * end * math.Exp(-logRatio/2-gap*gap/2) * scaledBesselI(order, start*end)
}

// scaledBesselI returns exp(-z) I(order, z) for a positive z and an order above -1.
func scaledBesselI(order, z float64) (sum float64) {
	if z > 50 && order*order < 10*z {
		// Abramowitz and Stegun 9.6.20, whose second integral is below exp(-2z).
		return integrate(func(angle float64) float64 {
			sin := math.Sin(angle / 2)
			return math.Exp(-2*z*sin*sin) * math.Cos(order*angle)
		}, 0, 2*math.Asin(math.Sqrt(20/z)), 1e-15/math.Sqrt(z)) / math.Pi
	}
	// The power series, about its largest term.
	peak := (math.Hypot(order, z) - order) / 2
	reach := 10*math.Sqrt(peak) + 30
	for n := max(math.Floor(peak-reach), 0); n < peak+reach; n++ {
		sum += math.Exp((2*n+order)*math.Log(z/2) - z - logGamma(n+1) - logGamma(n+order+1))
	}
	return sum
}
