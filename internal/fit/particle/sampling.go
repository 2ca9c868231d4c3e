package particle

import (
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
)

// No pricing run shares a calibration's numbers. The first particle lies beyond its paths, and since the seed alone
// selects a scramble of the Sobol points, the particles take another.
const (
	firstParticle = 4 * program.MostPaths
	ownScramble   = 0x9e3779b97f4a7c15
)

const (
	// sobolWorth is how many pseudo-random particles leave as much noise in the vanillas as one on Sobol points.
	sobolWorth = 4
	// mostSobolParticles bounds the memory of a GPU, which holds every knot of every particle.
	mostSobolParticles = 1 << 20
)

// takesSobol is false for a factor that jumps, since most of its noise is in the jumps, which no knot places.
func takesSobol(factor leverage.Factor, particles int64) bool {
	return !leverage.Jumps(factor) && particles <= mostSobolParticles
}

// AsGoodAs returns the number of particles that fit a factor's leverage as well as so many pseudo-random ones.
func AsGoodAs(factor leverage.Factor, random int64) int64 {
	if takesSobol(factor, random/sobolWorth) {
		return random / sobolWorth
	}
	return random
}

// DefaultShare is that of the fitted vol of vol which the default base keeps.
// A base that explains all of a steep smile leaves the leverage no room on its low side.
const DefaultShare = 0.75
