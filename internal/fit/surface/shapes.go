package surface

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Curve is a total variance, fitted to the quotes of one expiry.
type Curve struct {
	Variance func(x float64) float64
	Extends  bool // it has a meaning beyond the quotes
}

// Shape fits a curve to points in order of strike.
type Shape func(expiry float64, points []Point) (Curve, error)

// Spline is the natural cubic spline through the logarithms of the total variances.
func Spline(_ float64, points []Point) (Curve, error) {
	knots, values := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		knots[i], values[i] = p.X, kernels.Log(p.Variance)
	}
	spline := numeric.NewSpline(knots, values)
	return Curve{Variance: func(x float64) float64 { return kernels.Exp(spline.At(x)) }}, nil
}

// Polynomial is the polynomial in delta of Xiong (2024), equations 97 and 98, of degree 4 at most.
// It passes through up to five quotes, and is the least-squares fit to more.
func Polynomial(_ float64, points []Point) (Curve, error) {
	deviation := deviationOf(points)
	curve := func(coefficients []float64) func(x float64) float64 {
		return func(x float64) float64 {
			place, logRatio := float64(2*numeric.NormalCDF(x/deviation))-1, 0.0
			for _, c := range slices.Backward(coefficients) {
				logRatio = float64(logRatio*place) + c
			}
			return numeric.Square(deviation * kernels.Exp(logRatio))
		}
	}
	best, _ := numeric.LeastSquares(func(c []float64) []float64 { return misses(points, curve(c)) }, make([]float64, min(5, len(points))))
	return Curve{curve(best), true}, nil
}

// SVI is the least-squares fit of Gatheral's form (Xiong 2024, equation 99), with wings that do not fall.
func SVI(_ float64, points []Point) (Curve, error) {
	if len(points) < 3 {
		return Curve{}, fault.In("expiry", "has %d quotes, and an SVI smile needs 3", len(points))
	}
	// In units of a deviation, the unknowns are the logarithm of the least variance, the roots of the wings' slopes,
	// and the vertex's place and the logarithm of its width.
	deviation := deviationOf(points)
	curve := func(u []float64) func(x float64) float64 {
		least, left, right, width := kernels.Exp(u[0]), numeric.Square(u[1]), numeric.Square(u[2]), kernels.Exp(u[4])
		return func(x float64) float64 {
			z := x/deviation - u[3]
			hyperbola := float64((float64((right-left)*z) + float64((right+left)*math.Sqrt(float64(z*z)+float64(width*width)))) / 2)
			return deviation * deviation * (least + hyperbola - float64(width*math.Sqrt(left*right)))
		}
	}
	residuals := func(u []float64) []float64 {
		const prior = 1e-4 // settles the vertex where the quotes do not
		return append(misses(points, curve(u)), prior*u[3], prior*u[4])
	}
	best, lowest := []float64(nil), math.Inf(1)
	for _, start := range [][]float64{{0, 0.5, 0.5, 0, 0}, {-0.3, 0.7, 0.3, 0.5, 0}, {-0.3, 0.3, 0.7, -0.5, 0}} {
		if u, cost := numeric.LeastSquares(residuals, start); best == nil || cost < lowest {
			best, lowest = u, cost
		}
	}
	return Curve{curve(best), true}, nil
}

// misses returns the relative errors in vol.
func misses(points []Point, variance func(x float64) float64) []float64 {
	errors := make([]float64, len(points))
	for i, p := range points {
		errors[i] = math.Sqrt(variance(p.X)/p.Variance) - 1
	}
	return errors
}
