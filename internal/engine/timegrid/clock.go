package timegrid

import (
	"cmp"
	"math"
	"slices"
)

// Clock tells time in variance: stretches in order, the last of which lasts for ever. Make one with [Clock.Then].
type Clock []Stretch

// Stretch is a span in which variance grows evenly.
type Stretch struct {
	Start, End float64
	Before     float64 // the variance at the start
	Rate       float64
}

// Then adds a stretch.
func (c Clock) Then(end, rate float64) Clock {
	if len(c) == 0 {
		return Clock{{End: end, Rate: rate}}
	}
	last := c[len(c)-1]
	return append(c, Stretch{Start: last.End, End: end, Before: last.at(last.End), Rate: rate})
}

// SampledClock follows a rising variance, at times that double from a day to beyond the horizon.
func SampledClock(variance func(t float64) float64) (c Clock) {
	for from, to := 0.0, 1.0/256; to <= 256; from, to = to, to+to {
		c = c.Then(to, max(0, variance(to)-variance(from))/(to-from))
	}
	return c
}

func (s Stretch) at(t float64) float64 { return s.Before + float64(s.Rate*(t-s.Start)) }

// Until returns the place of the stretch that has the moments before t.
func (c Clock) Until(t float64) int {
	i, _ := slices.BinarySearchFunc(c, t-Tolerance, func(s Stretch, t float64) int { return cmp.Compare(s.End, t) })
	return min(i, len(c)-1)
}

// At returns the variance up to a time.
func (c Clock) At(t float64) float64 { return c[c.Until(t)].at(t) }

// Surges returns the nodes that a grid needs where variance comes much faster than it has so far, as on the day of an
// event. They are those that the grid would have if its time were variance, down to an eighth of the surge's total.
func (c Clock) Surges(usual Grid) (nodes []float64) {
	for _, s := range c {
		coarsest := s.Rate * min(usual.Step(s.Start), s.End-s.Start)
		if s.Start == 0 || s.Rate*s.Start <= 2*s.Before || coarsest*Refinement <= 2*s.Before {
			continue
		}
		nodes = append(nodes, usual.Finer(s.Start, s.End, func(t float64) float64 {
			return max(s.at(t), s.at(s.End)/8) / (Refinement * s.Rate)
		})...)
	}
	return nodes
}

// Nodes returns those that a grid needs after a time for no step to have more than some variance, until so many
// times that variance has passed.
func (c Clock) Nodes(usual Grid, from, variance, count float64) (nodes []float64) {
	const horizon = 256
	total := c.At(from) + float64(count*variance)
	for i := c.Until(from); i < len(c) && c[i].Before < total; i++ {
		s := c[i]
		if i == len(c)-1 {
			s.End = horizon
		}
		if step := variance / s.Rate; step < usual.Step(s.End) {
			end := min(s.End, s.Start+(total-s.Before)/s.Rate)
			nodes = append(nodes, usual.Finer(max(s.Start, from), end, func(float64) float64 { return step })...)
		}
	}
	return nodes
}

// Finer returns the nodes between two times that keep each step within a limit, wherever the grid's own are longer.
// Steps are a power of two in days, so that their nodes fall on those of finer and of coarser grids.
func (g Grid) Finer(from, to float64, limit func(t float64) float64) (nodes []float64) {
	for t := from; t < to-Tolerance; {
		_, exponent := math.Frexp(min(max(limit(t), 16*Tolerance), to) * daysPerYear)
		days := math.Ldexp(0.5, exponent)
		if days/daysPerYear >= g.Step(t) {
			t = g.Next(t, to)
			continue
		}
		t = (math.Floor((t+Tolerance)*daysPerYear/days) + 1) * days / daysPerYear
		if t < to-Tolerance {
			nodes = append(nodes, t)
		}
	}
	return nodes
}
