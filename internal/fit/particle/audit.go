package particle

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
)

const (
	// poorFit is the relative error in vol, beyond the particles' noise, that earns a notice.
	poorFit = 0.01
	// fewest is the number of particles that must pay for an option to be judged.
	fewest = 100
)

// auditor prices vanillas on the particles, at each quoted expiry and at the horizon, and compares them with those of
// the local volatility. That costs next to nothing, and shows when no leverage exists, as for a base whose vol of vol
// is far above the market's.
type auditor struct {
	surface *surface.Surface
	times   []float64
	prices  []func(x float64) float64
	remedy  string
}

func newAuditor(p Problem) auditor {
	times := append(slices.DeleteFunc(p.Surface.Expiries(), func(t float64) bool { return t > p.Horizon-2*timegrid.Tolerance }), p.Horizon)
	return auditor{p.Surface, times, dupire.Prices(p.LocalVol, p.Surface, times), p.remedy()}
}

// notices reports the worst option at t, if that is an audited time and the option is far off.
func (a auditor) notices(t float64, c *cloud, span leverage.Range) (notices []surface.Notice) {
	i := slices.IndexFunc(a.times, func(time float64) bool { return math.Abs(time-t) <= timegrid.Tolerance })
	if i < 0 {
		return nil
	}
	smile, worst := a.surface.Until(a.times[i]), poorFit
	spots := make([]float64, len(c.mass))
	for j := range spots {
		spots[j] = kernels.Exp(span.Node(j))
	}
	for deviations := -2.5; deviations <= 2.5; deviations += 0.5 {
		x := deviations * math.Sqrt(a.surface.Variance(t, 0))
		price, stdErr, paying := c.priceOn(spots, x)
		wanted := a.prices[i](x)
		variance, ok := surface.ImpliedVariance(x, wanted)
		if !ok || paying < fewest {
			continue
		}
		vega := surface.Vega(x, variance)
		if excess := (math.Abs(price-wanted) - float64(4*stdErr)) / vega; excess > worst {
			worst, notices = excess, []surface.Notice{smile.Notice(warning.PoorFit, smile.Nearest(x),
				"the leverage fails: at %.4g years and %+g deviations from the forward, a vanilla is off by %+.1f%% of its price; %s",
				t, deviations, 100*(price/wanted-1), a.remedy)}
		}
	}
	return notices
}

// priceOn prices the option that is out of the money at x, and counts the particles on which it pays.
func (c *cloud) priceOn(spots []float64, x float64) (price, stdErr, paying float64) {
	strike, sign := kernels.Exp(x), float64(surface.OutOfTheMoney(x))
	var count, sum, squares float64
	for j, n := range c.mass {
		payoff := max(0, sign*(spots[j]-strike))
		count, sum, squares = count+n, sum+float64(n*payoff), squares+float64(n*payoff*payoff)
		if payoff > 0 {
			paying += c.particles[j]
		}
	}
	return sum / count, math.Sqrt(max(0, squares-numeric.Square(sum)/count)/c.worth) / count, paying
}
