package numeric

import "slices"

// Spline is a natural cubic spline, which is straight beyond its knots.
type Spline struct {
	knots, values, curvatures []float64
}

// NewSpline takes at least one knot, in rising order. It keeps both slices.
func NewSpline(knots, values []float64) Spline {
	s := Spline{knots, values, make([]float64, len(knots))}
	if len(knots) < 3 {
		return s
	}
	inner, system := s.curvatures[1:len(knots)-1], NewTridiagonal(len(knots)-2)
	for i := range inner {
		left, right := knots[i+1]-knots[i], knots[i+2]-knots[i+1]
		system.Set(i, left, 2*(left+right), right)
		inner[i] = 6 * ((values[i+2]-values[i+1])/right - (values[i+1]-values[i])/left)
	}
	system.Solve(inner)
	return s
}

// At returns the value at x.
func (s Spline) At(x float64) float64 {
	if len(s.knots) == 1 {
		return s.values[0]
	}
	i, _ := slices.BinarySearch(s.knots, x)
	i = min(max(i, 1), len(s.knots)-1)
	width := s.knots[i] - s.knots[i-1]
	along := (x - s.knots[i-1]) / width
	bulge := func(share float64) float64 { // share³ - share, continued by its tangents
		held := min(max(share, 0), 1)
		return float64(held*held*(float64(3*share)-float64(2*held))) - share
	}
	bend := float64(bulge(1-along)*s.curvatures[i-1]) + float64(bulge(along)*s.curvatures[i])
	return Lerp(s.values[i-1], s.values[i], along) + float64(width*width/6*bend)
}

// Curvature returns the second derivative at a knot.
func (s Spline) Curvature(knot int) float64 { return s.curvatures[knot] }
