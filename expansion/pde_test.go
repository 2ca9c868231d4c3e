package expansion_test

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// solvePDE returns u(at, 1), where u_t = spread(y, t) (u_yy - tilt u_y) from u = payoff(y), which has a kink at 0.
// It takes Crank-Nicolson steps that start short, on four grids whose nodes hold 0 and at, and extrapolates.
func solvePDE(payoff func(y float64) float64, spread func(y, t float64) float64, tilt, at, deviation, reach float64) float64 {
	coarsest := deviation / 8
	if at != 0 {
		coarsest = math.Abs(at) / math.Ceil(math.Abs(at)/coarsest-1e-9)
	}
	solve := func(fineness int) float64 {
		h, half, steps := coarsest/float64(fineness), fineness*int(reach*deviation/coarsest), 60*fineness
		u, next, matrix := make([]float64, 2*half+1), make([]float64, 2*half+1), numeric.NewTridiagonal(2*half+1)
		for i := range u {
			u[i] = payoff(float64(i-half) * h)
		}
		// These weights leave 1 and exp(tilt y) alone, so that the ends may stay fixed.
		below, above := math.Exp(tilt*h/2)/(h*h), math.Exp(-tilt*h/2)/(h*h)
		for n := range steps {
			from, to := math.Pow(float64(n)/float64(steps), 3), math.Pow(float64(n+1)/float64(steps), 3)
			copy(next, u)
			matrix.Set(0, 0, 1, 0)
			for i := 1; i < 2*half; i++ {
				w := (to - from) / 2 * spread(float64(i-half)*h, (from+to)/2)
				next[i] += w * (below*(u[i-1]-u[i]) + above*(u[i+1]-u[i]))
				matrix.Set(i, -w*below, 1+w*(below+above), -w*above)
			}
			matrix.Set(2*half, 0, 1, 0)
			matrix.Solve(next)
			u, next = next, u
		}
		return u[half+int(math.Round(at/h))]
	}
	return extrapolate([]int{2, 3, 4, 5}, func(k int) float64 { return solve(2 + k) })
}

// extrapolate takes the results on grids of some fineness, whose errors are even powers of the step, to a step of 0.
func extrapolate(fineness []int, result func(k int) float64) (limit float64) {
	for k, n := range fineness {
		weight := 1.0
		for _, m := range fineness {
			if m != n {
				weight *= float64(n*n) / float64(n*n-m*m)
			}
		}
		limit += weight * result(k)
	}
	return limit
}

// localVolPDE gives the implied vols of a local vol in log moneyness and time. It solves the backward equation, where
// the series solves the forward one.
func localVolPDE(local func(y, t float64) float64) smileFunc {
	return func(x, expiry float64) float64 {
		call := solvePDE(func(y float64) float64 { return math.Exp(x) * max(math.Expm1(y), 0) },
			func(y, t float64) float64 { return expiry * numeric.Square(local(x+y, expiry*(1-t))) / 2 },
			1, -x, local(0, 0)*math.Sqrt(expiry), 12)
		return blackVol(x, expiry, call)
	}
}

// vecerCall is the undiscounted call on an average of mean 1, by Vecer's reduction to one dimension: the expected
// payoff of a forward on the average, in units of the spot, has dZ = vol (weight - Z) dW.
func vecerCall(vol, carry, strike, expiry float64) float64 {
	weight := func(left float64) float64 {
		return left * numeric.Growth(-carry*expiry*left) / numeric.Growth(-carry*expiry)
	}
	return solvePDE(func(z float64) float64 { return max(z, 0) },
		func(z, left float64) float64 { return expiry * numeric.Square(vol*(weight(left)-z)) / 2 },
		0, 1-strike, vol*math.Sqrt(expiry/3), 12+50*vol*math.Sqrt(expiry))
}
