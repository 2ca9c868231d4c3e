package reference

import "math"

func logNormalDensity(z float64) float64 {
	return -(z*z + math.Log(2*math.Pi)) / 2
}

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// millsRatio returns P(Z > z) over the density at z, also where both underflow.
func millsRatio(z float64) float64 {
	if z < 35 {
		return normalTail(z) / normalDensity(z)
	}
	w := 1 / (z * z) // Abramowitz and Stegun 26.2.12
	return (1 - w*(1-3*w*(1-5*w*(1-7*w*(1-9*w))))) / z
}

// logNormalTail returns log P(Z > z), also where the probability underflows.
func logNormalTail(z float64) float64 {
	if z < 35 {
		return math.Log(normalTail(z))
	}
	return logNormalDensity(z) + math.Log(millsRatio(z))
}

// scaledNormalMass returns exp(logScale) P(from < Z < to). At low volatility the
// first factor can overflow while the second underflows, hence the logarithms.
func scaledNormalMass(logScale, from, to float64) float64 {
	if to < -from {
		from, to = -to, -from
	}
	return math.Exp(logScale+logNormalTail(from)) - math.Exp(logScale+logNormalTail(to))
}
