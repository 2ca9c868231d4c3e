package particle

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/numeric"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/surface"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/kernels"
)

// poorFit is the relative error in vol, beyond the particles' noise, that earns a notice.
const poorFit = 0.01

// audit prices the quotes that expire at t on the particles, and reports the worst if it is far off. That costs
// nothing, and shows when no leverage exists, as for a base whose volatility of volatility is far above the market's.
func audit(s *surface.Surface, t float64, bins []program.Bin) (notices []surface.Notice) {
	i := slices.IndexFunc(s.Smiles, func(smile *surface.Smile) bool { return math.Abs(smile.Expiry-t) <= timegrid.Tolerance })
	if i < 0 {
		return nil
	}
	smile, span, worst := s.Smiles[i], s.Range(t), poorFit
	spots := make([]float64, len(bins))
	for j := range spots {
		spots[j] = kernels.Exp(span.Node(j))
	}
	for _, q := range smile.Points {
		wanted, strike, sign := smile.Variance(q.X), kernels.Exp(q.X), float64(surface.OutOfTheMoney(q.X))
		if q.X*q.X > 4*wanted {
			continue // too few particles go there
		}
		var count, sum, squares float64
		for j, bin := range bins {
			n, payoff := float64(bin.Particles), max(0, sign*(spots[j]-strike))
			count, sum, squares = count+n, sum+float64(n*payoff), squares+float64(n*payoff*payoff)
		}
		vega := surface.Vega(q.X, wanted)
		miss, noise := (sum/count-surface.Price(q.X, wanted))/vega, math.Sqrt(max(0, squares-numeric.Square(sum)/count))/count/vega
		if excess := math.Abs(miss) - float64(4*noise); excess > worst {
			worst, notices = excess, []surface.Notice{smile.Notice(q,
				"the leverage fails to give it back, by about %+.0f bp; lower the mixing or the base's vol of vol", 1e4*miss*q.Vol)}
		}
	}
	return notices
}
