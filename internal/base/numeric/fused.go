package numeric

import "math"

// FMA returns a b + c, rounded once. It is alone in this file so that .ci/check-fusion can tell it from an accident.
func FMA(a, b, c float64) float64 { return math.FMA(a, b, c) }
