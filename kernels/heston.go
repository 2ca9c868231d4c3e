package kernels

import "github.com/lockstep-mc/lockstep/internal/param"

type hestonState struct{ level, variance float64 }

// varianceMove is one branch of the QE scheme. With surprise = (next - mean) / xi,
// log E[exp(Loading surprise)] = drift + logWeight * minusLog(logArgument).
type varianceMove struct {
	next, surprise                float64
	drift, logWeight, logArgument float64
}

// heston is the quadratic-exponential scheme with martingale correction of Andersen (2008), sections 3.2 and 4.3.
//
//lockstep:kernel
func heston(p *param.Heston, s hestonState, w shocks) (hestonState, span) {
	v, _ := moveVariance(p, s.variance, w)
	correction := fma(v.logWeight, minusLog(v.logArgument), v.drift)

	integrated := p.HalfStep * (s.variance + v.next)
	own := p.OwnShare * integrated
	move := fma(p.Loading, v.surprise, fma(own, -0.5, p.Drift-correction))
	return hestonState{s.level + fma(sqrt(own), w.spot, move), v.next}, span{integrated, p.Lean}
}

// moveVariance takes the branch that suits the variance, and also returns the mean of the next.
func moveVariance(p *param.Heston, variance float64, w shocks) (varianceMove, float64) {
	mean := fma(variance, p.Decay, p.Pull)
	spread := fma(variance, p.SpreadSlope, p.SpreadBase)
	halfVariance := spread * (p.Xi * p.Xi)
	farFromZero := halfVariance <= 0.75*(mean*mean) // psi <= 1.5

	far, near := quadraticMove(p, mean, spread, halfVariance, w.vol), exponentialMove(p, mean, halfVariance, w.volUniform)
	return varianceMove{
		choose(farFromZero, far.next, near.next), choose(farFromZero, far.surprise, near.surprise),
		choose(farFromZero, far.drift, near.drift), choose(farFromZero, far.logWeight, near.logWeight),
		choose(farFromZero, far.logArgument, near.logArgument),
	}, mean
}

// quadraticMove is a (b + z)², written in centre = a b² and width = a / xi².
func quadraticMove(p *param.Heston, mean, spread, halfVariance, z float64) varianceMove {
	centre := sqrt(fma(mean, mean, -halfVariance))
	width := spread / (mean + centre)
	linear, square := 2*sqrt(centre*width), p.Xi*width
	surprise := fma(linear, z, square*fma(z, z, -1))

	g, h := p.Loading*linear, float64(p.Loading*square)
	room := fma(h, -2, 1)
	return varianceMove{maximum(0, fma(p.Xi, surprise, mean)), surprise, fma(g*g/room, 0.5, -h), 0.5, room}
}

// exponentialMove is zero with probability 1 - mean/size, and otherwise exponential with mean size.
func exponentialMove(p *param.Heston, mean, halfVariance, u float64) varianceMove {
	sizeOverMean := halfVariance/(mean*mean) + 0.5
	size := sizeOverMean * mean
	next := float64(size * maximum(0, minusLog((1-u)*sizeOverMean)))

	loading := p.Loading * p.InverseXi
	pull := float64(loading * mean)
	return varianceMove{next, (next - mean) * p.InverseXi, -pull, -1, 1 + pull/fma(-loading, size, 1)}
}
