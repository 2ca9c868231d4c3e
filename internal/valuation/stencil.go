package valuation

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// stencil is the five spots whose prices give a trade's delta and gamma. A wide one has less noise, and five points
// keep its bias small, as long as the price is smooth across it.
type stencil struct {
	shape *shape
	step  float64 // negative to lean the other way
	// These are how far to either side a jump is spread: by a straight ramp, and by the bent one of an option while the
	// spot stays where it is.
	ramp, wideRamp float64
}

// shape is the weights, times 12, of the points from first steps away.
type shape struct {
	first        float64
	slope, curve [5]float64
	width        float64 // of a step, against a centred one of about the same bias
}

var shapes = []shape{
	{-2, [5]float64{1, -8, 0, 8, -1}, [5]float64{-1, 16, -30, 16, -1}, 1},
	{-1, [5]float64{-3, -10, 18, -6, 1}, [5]float64{11, -20, 6, 4, -1}, 0.6},
	{0, [5]float64{-25, 48, -36, 16, -3}, [5]float64{35, -104, 114, -56, 11}, 0.4},
}

func (s stencil) shift(point int) float64 { return float64((s.shape.first+float64(point))*s.step) + 0 }

// These are in standard deviations of the spot at some time.
const (
	resolvingStep = 0.3 // follows a jump that is that time away
	outOfReach    = 3.5 // from here, such a jump is not felt
)

// room returns how far the points keep from the kinks that they do not resolve. It is negative if they meet one.
func (s stencil) room(spot float64, kinks []kink) float64 {
	room := math.Inf(1)
	for _, e := range kinks {
		side := e.tie
		if spot != e.level {
			side = math.Copysign(1, spot-e.level)
		}
		nearest, touches := math.Inf(1), false
		for point := range 5 {
			gap := side * (spot + s.shift(point) - e.level)
			nearest, touches = min(nearest, gap), touches || gap <= 0 && s.shift(point) != 0
		}
		if spare := nearest - float64(outOfReach*e.deviation); spare >= 0 && !touches {
			room = min(room, spare)
		} else if !s.resolves(e.deviation, max(nearest, 0)) {
			return -1
		}
	}
	return room
}

// resolves allows a longer step for an kink that is further from all the points, and so less felt.
func (s stencil) resolves(deviation, distance float64) bool {
	return deviation > 0 && math.Abs(s.step) <= resolvingStep*s.shape.width*deviation*(1.001+numeric.Square(distance/(2.5*deviation)))
}

// stencilFor returns the least noisy that suits, so near a barrier it lies on the side that the spot is on.
// Steps that need paths of their own are powers of two, which many trades then have in common.
func (t payoffShape) stencilFor(spot, widest float64, ownPaths bool) stencil {
	widest = min(widest, t.corridor/10)
	var best stencil
	for i := range shapes {
		for _, direction := range []float64{1, -1} {
			if s := t.widestOf(&shapes[i], spot, direction*widest, ownPaths); best.shape == nil || s.noise() < best.noise() {
				best = s
			}
		}
	}
	// To spread a level is to move the spot against it, so a centred stencil shows how far the price stays smooth.
	centred := t.widestOf(&shapes[0], spot, widest, false)
	best.wideRamp = min(1.5*centred.step, t.nearest/2, t.corridor/10)
	if best.ramp = max(best.ramp, 0); centred.ramp < 0 {
		best.wideRamp = 0
	}
	return best
}

// widestOf gives a ramp of -1 if no step suits.
func (t payoffShape) widestOf(form *shape, spot, widest float64, ownPaths bool) stencil {
	const mostTries = 80
	for try := 0; ; try, widest = try+1, 0.8*widest {
		s := stencil{shape: form, step: widest * form.width}
		if ownPaths {
			_, exponent := math.Frexp(s.step)
			s.step = math.Ldexp(math.Copysign(0.5, widest), exponent)
		}
		room := s.room(spot, t.kinks)
		switch size := math.Abs(widest); {
		case room >= 0:
			if s.ramp = min(size/5, t.nearest/40, room); s.ramp < 1e-6*size {
				s.ramp = 0
			}
			return s
		case try == mostTries:
			s.ramp = -1
			return s
		}
	}
}

// noise is in proportion to that which a jump in the payoff gives gamma.
func (s stencil) noise() float64 {
	var across, squares float64
	for _, weight := range s.shape.curve {
		across += weight
		squares += float64(across * across)
	}
	return math.Sqrt(squares/math.Abs(s.step)) / math.Abs(s.step)
}
