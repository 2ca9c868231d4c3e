// Package dupire turns a surface into a local volatility, by two methods (Xiong 2024, chapter 5 and section 11.5).
package dupire

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/leverage"
	"github.com/lockstep-mc/lockstep/internal/numeric"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/surface"
)

// A local volatility lies within these.
const lowestVol, highestVol = 1e-6, 20

// limitSteps keeps a step's deviation small beside the distances over which the local volatility changes, and beside 1,
// on average over where the paths are.
func limitSteps(f *leverage.Function, s *surface.Surface) {
	const allowed = 0.05
	for i, slice := range f.Slices {
		variance, density := s.Variance(slice.End, 0), slice.Axis().Density
		var total, weights float64
		for j := 1; j < param.Nodes-1; j++ {
			left, middle, right := slice.Values[j-1], slice.Values[j], slice.Values[j+1]
			slope, curvature := (right-left)/2*density, ((right-middle)-(middle-left))*density*density
			weight := numeric.NormalPDF(slice.Node(j) / math.Sqrt(variance))
			total, weights = total+float64(weight*(float64(slope*slope)+float64(middle*(math.Abs(curvature)+middle)))), weights+weight
		}
		f.Slices[i].LongestStep = min(max(allowed*weights/total, slice.End/2048, 1e-6), 1)
	}
}
