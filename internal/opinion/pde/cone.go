package pde

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// reach is how many standard deviations a grid spans to each side. The normal law has 2e-8 beyond.
const reach = 5.5

// cone is the range in which x lies at one time, but for a negligible chance, and its typical size.
type cone struct {
	low, high, deviation float64
	// floor, if not zero, is where x is absorbed. The range may pass it.
	floor float64
}

// widened adds another cone's variance.
func (c cone) widened(by cone) cone {
	return cone{-math.Hypot(c.low, by.low), math.Hypot(c.high, by.high), math.Hypot(c.deviation, by.deviation), c.floor}
}

func (c cone) times(factor float64) cone {
	return cone{c.low * factor, c.high * factor, c.deviation * factor, c.floor}
}

// drifted makes room for the drift of a log spot: half its variance, down for cash and up for the asset.
func (c cone) drifted() cone {
	c.low -= min(c.deviation, -c.low/reach) * -c.low / (2 * reach)
	c.high += min(c.deviation, c.high/reach) * c.high / (2 * reach)
	return c
}

// checkLogCone refuses a log spot that moves too little to be a diffusion, or too much for a grid to hold.
func checkLogCone(field string, c cone) error {
	const least, most = 1e-7, 6
	switch {
	case c.deviation < least:
		return fault.In(field, "leaves the spot all but certain, and the PDE needs a diffusion")
	case !(c.deviation <= most && c.high < 300):
		return fault.In(field, "gives the log spot a standard deviation of %.3g by the expiry, and up to %.3g in the wing, "+
			"which is too wide for the PDE", c.deviation, c.high/reach)
	}
	return nil
}

// coneTable interpolates a cone's squares linearly in time.
type coneTable struct {
	times []float64
	cones []cone
}

// tabulateCone grows a cone from nothing, on times that are closest at first and that include the dates.
func tabulateCone(expiry float64, dates []float64, grow func(c cone, from, to float64) cone) coneTable {
	const pieces = 64
	table := coneTable{times: slices.Clone(dates), cones: []cone{{}}}
	for i := range pieces + 1 {
		table.times = append(table.times, expiry*math.Pow(float64(i)/pieces, 3))
	}
	slices.Sort(table.times)
	table.times = slices.Compact(table.times)
	for i, to := range table.times[1:] {
		table.cones = append(table.cones, grow(table.cones[i], table.times[i], to))
	}
	return table
}

func (c coneTable) cone(t float64) cone {
	i, _ := slices.BinarySearch(c.times, t)
	i = min(max(i, 1), len(c.times)-1)
	along := min(max((t-c.times[i-1])/(c.times[i]-c.times[i-1]), 0), 1)
	return c.cones[i].times(math.Sqrt(along)).widened(c.cones[i-1].times(math.Sqrt(1 - along)))
}
