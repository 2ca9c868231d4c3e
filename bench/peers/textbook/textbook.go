// Package textbook prices the standard SABR barrier by the loop that one would write first.
package textbook

import (
	"math"
	"math/rand/v2"

	"github.com/lockstep-mc/lockstep/internal/verify/eurusd"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/models"
)

// Price takes log-Euler steps, with a Brownian bridge for the barrier.
// It is given every easy saving: constants hoisted, a square root for beta = 1/2, and no work after a knock-out.
// It returns the price and its standard error, and the steps that it took.
func Price(m models.SABR, paths, steps int, seed uint64) (price, stdErr float64, taken int) {
	random := rand.New(rand.NewPCG(seed, 2))
	dt := workload.Expiry / float64(steps)
	root, rhoBar := math.Sqrt(dt), math.Sqrt(1-m.Rho*m.Rho)
	volDrift, logBarrier := -0.5*m.Nu*m.Nu*dt, math.Log(workload.Level)
	var sum, squares float64
	for range paths {
		forward, logForward, vol, survival := eurusd.Spot, math.Log(eurusd.Spot), m.Alpha, 1.0
		for step := 0; step < steps && survival > 0; step++ {
			z1, z2 := random.NormFloat64(), random.NormFloat64()
			local := vol / math.Sqrt(forward)
			if m.Beta != 0.5 {
				local = vol * math.Exp((m.Beta-1)*logForward)
			}
			variance := local * local * dt
			next := logForward - 0.5*variance + local*root*(m.Rho*z2+rhoBar*z1)
			survival *= max(0, 1-math.Exp(-2*(logBarrier-logForward)*(logBarrier-next)/variance))
			forward, logForward = math.Exp(next), next
			vol *= math.Exp(volDrift + m.Nu*root*z2)
			taken++
		}
		payoff := survival * max(forward-workload.Strike, 0)
		sum, squares = sum+payoff, squares+payoff*payoff
	}
	n := float64(paths)
	return sum / n, math.Sqrt((squares/n - sum*sum/n/n) / n), taken
}
