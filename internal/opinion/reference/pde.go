package reference

import (
	"math"
	"slices"
)

// diffusion is a spot S driven by a factor y >= 0, the form that Heston and SABR
// share:
//
//	dS = (rate - yield) S dt + vol spot (S/spot)^beta dW,  vol^factorPower = y
//	dy = factorDrift(y) dt + factorNoise(y) dZ,            dW dZ = rho dt
type diffusion struct {
	spot, rate, yield, beta, rho float64
	factor, factorPower          float64
	factorDrift, factorNoise     func(y float64) float64
	typicalVol, maxVol           float64 // these only size the grids
}

type barrierOption struct{ sign, strike, lower, upper, expiry float64 }

func (o barrierOption) payoff(spot float64) float64 { return max(o.sign*(spot-o.strike), 0) }

// knockOut removes the solver's second-order error by Richardson extrapolation.
func (d diffusion) knockOut(o barrierOption, resolution int) float64 {
	switch {
	case outside(d.spot, o.lower, o.upper):
		return 0
	case o.expiry == 0:
		return o.payoff(d.spot)
	}
	return (4*d.solve(o, 2*resolution) - d.solve(o, resolution)) / 3
}

// solve prices the option with resolution time steps, as many intervals of the
// factor and twice as many of the spot.
func (d diffusion) solve(o barrierOption, resolution int) float64 {
	spots, factors := d.spotGrid(o, 2*resolution), d.factorGrid(resolution)
	scheme := d.discretise(spots, factors)
	values := slices.Repeat(o.cellAveragedPayoff(spots), len(factors))
	// Steps start short, because the payoff's kink and jumps decay fastest then.
	elapsed := func(step int) float64 { return o.expiry * math.Pow(float64(step)/float64(resolution), 2) }
	for step := range resolution {
		const dampedSteps = 2
		if dt := elapsed(step+1) - elapsed(step); step < dampedSteps {
			scheme.dampedStep(values, dt/2)
			scheme.dampedStep(values, dt/2)
		} else {
			scheme.step(values, dt)
		}
	}
	return math.Exp(-d.rate*o.expiry) * factors.interpolate(d.factor, func(j int) float64 {
		return spots.interpolate(d.spot, func(i int) float64 { return values[j*len(spots)+i] })
	})
}

// spotGrid ends on the barriers, or else at zero and far out of reach. It is
// finest at a barrier, where low volatility leaves a thin boundary layer.
func (d diffusion) spotGrid(o barrierOption, intervals int) grid {
	deviation := d.typicalVol * math.Sqrt(o.expiry)
	width := d.spot * min(deviation, 1)
	clusters := []cluster{{d.spot, width / 2, 1}}
	if o.lower > 0 {
		clusters = append(clusters, cluster{o.lower, width / 50, 0.4})
	} else {
		clusters = append(clusters, cluster{0, d.spot / 50, min(deviation, 1) / 2})
	}
	top := o.upper
	if math.IsInf(top, 1) {
		top = max(d.spot, o.strike) * math.Exp(math.Abs(d.rate-d.yield)*o.expiry+min(20*deviation, 12))
	} else {
		clusters = append(clusters, cluster{top, width / 50, 0.4})
	}
	return newGrid(o.lower, top, intervals, clusters...)
}

// factorGrid is laid out in volatility. For a variance, the first interval thus
// shrinks quadratically, and a one-sided difference there is of second order.
func (d diffusion) factorGrid(intervals int) grid {
	nodes := newGrid(0, d.maxVol, intervals, cluster{0, d.typicalVol / 2, 1})
	for j, vol := range nodes {
		nodes[j] = math.Pow(vol, d.factorPower)
	}
	return nodes
}

// cellAveragedPayoff keeps the error from depending on where the strike falls
// between nodes (Pooley, Vetzal and Forsyth 2003).
func (o barrierOption) cellAveragedPayoff(spots grid) []float64 {
	values, last := make([]float64, len(spots)), len(spots)-1
	for i, spot := range spots {
		if spot == o.upper || spot == o.lower && spot > 0 {
			continue
		}
		values[i] = o.payoff(spot)
		if i > 0 && i < last {
			cell := (spots[i+1] - spots[i-1]) / 2
			overlap := max(cell/2-math.Abs(spot-o.strike), 0)
			values[i] += overlap * overlap / (2 * cell)
		}
	}
	return values
}

// discretise builds the generator that evolves undiscounted values.
func (d diffusion) discretise(spots, factors grid) *adi {
	a := newADI(len(spots), len(factors))
	carry, lastSpot, lastFactor := d.rate-d.yield, len(spots)-1, len(factors)-1
	for j, y := range factors {
		vol, row := math.Pow(y, 1/d.factorPower), a.alongSpot[j*len(spots):]
		for i := 1; i < lastSpot; i++ {
			noise := d.spot * math.Pow(spots[i]/d.spot, d.beta)
			row[i] = spots.derivatives(i, carry*spots[i], vol*vol*noise*noise/2)
			a.mixedSpot[i] = spots.derivatives(i, noise, 0)
		}
		// The bottom edge keeps its value. The top edge is worth zero or is a
		// call so deep in the money that it grows like the forward.
		row[lastSpot].at = carry

		// The factor's edges have no diffusion, and only a drift that points inwards.
		switch drift, noise := d.factorDrift(y), d.factorNoise(y); j {
		case 0:
			speed := max(drift, 0) / (factors[1] - y)
			a.alongFactor[j] = stencil{0, -speed, speed}
		case lastFactor:
			speed := max(-drift, 0) / (y - factors[j-1])
			a.alongFactor[j] = stencil{speed, -speed, 0}
		default:
			a.alongFactor[j] = factors.derivatives(j, drift, noise*noise/2)
			a.mixedFactor[j] = factors.derivatives(j, d.rho*vol*noise, 0)
		}
	}
	return a
}
