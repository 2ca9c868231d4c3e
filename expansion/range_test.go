package expansion_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// This is the manual's table of where the series stop being useful.
func TestErrorsGrowWithTheExpiry(t *testing.T) {
	check.Heavy(t)
	heston := models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.06, Xi: 0.5, Rho: -0.6}
	sabr := models.SABR{Alpha: 0.2, Beta: 0.5, Rho: -0.3, Nu: 0.6}
	local := []float64{0.2, -0.2, 0.4}
	for _, c := range []struct {
		name   string
		series expansion.Series
		exact  smileFunc
	}{
		{"Heston", check.Must(expansion.Heston(heston)), fourier(heston)},
		{"SABR", check.Must(expansion.SABR(sabr, market.VolType{}, 1)), volsOfCalls(market.VolType{}, func(strike, expiry float64) float64 {
			solver := reference.SABR{Spot: 1, Alpha: sabr.Alpha, Beta: sabr.Beta, Rho: sabr.Rho, Nu: sabr.Nu}
			return solver.KnockOut(1, strike, 0, math.Inf(1), expiry, 50)
		})},
		{"CEV", check.Must(expansion.CEV(0.2, 0.5, 1)), cevDensity(1, 0.2, 0.5)},
		{"local vol", check.Must(expansion.LocalVol([][]float64{local})), localVolPDE(func(y, _ float64) float64 {
			return polynomial(local, y)
		})},
		{"Asian", check.Must(expansion.Asian(0.5, 0.05)), func(x, expiry float64) float64 {
			return blackVol(x, expiry, vecerCall(0.5, 0.05, math.Exp(x), expiry))
		}},
	} {
		var bp []float64
		for _, expiry := range []float64{1.0 / 12, 0.25, 1, 3} {
			worst := 0.0
			for z := -1.0; z <= 1; z++ {
				x := z * c.series.Coefficient(0, 0) * math.Sqrt(expiry)
				vol, _ := c.series.Vol(x, expiry) // 0 where it has failed
				worst = max(worst, 1e4*math.Abs(vol-c.exact(x, expiry)))
			}
			bp = append(bp, worst)
		}
		t.Logf("%s: %.2g bp at a month, three months, a year and three years", c.name, bp)
		assert.IsIncreasing(t, bp, c.name)
		assert.Less(t, bp[0], 10.0, c.name)
	}
}
