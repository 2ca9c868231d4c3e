// Package timegrid lays out the nodes of a simulation. They depend on the model and the settings, never on the book.
package timegrid

import (
	"math"
	"slices"
)

// Tolerance is the gap, in years, below which two times are one. It is about 30 ms.
const Tolerance = 1e-9

const (
	daysPerYear = 365
	// UsualStep is the first step, unless the model needs a shorter. The need is met only while the time is
	// short too, which keeps the count bounded.
	UsualStep  = 0.25 / daysPerYear
	finestDays = 1.0 / 1024
	// Refinement is the least ratio of a time to the default step there, once the first days are past.
	Refinement = 16
)

// Grid is an endless row of nodes from time zero.
type Grid struct {
	// PerYear, if not zero, spaces the nodes evenly.
	PerYear int
	// Otherwise steps are a power of two in days, and double each time the time does, up to LongestStep years.
	LongestStep float64
}

// spacing returns the step that follows t, as a fraction so that nodes fall on exact days.
func (g Grid) spacing(t float64) (units, perYear float64) {
	if g.PerYear > 0 {
		return 1, float64(g.PerYear)
	}
	byTime := (t + Tolerance) / Refinement
	limit := max(min(g.LongestStep, max(UsualStep, byTime)), min(UsualStep, byTime))
	days := finestDays
	for days <= daysPerYear*limit*(0.5+1e-12) {
		days *= 2
	}
	return days, daysPerYear
}

// Step returns the spacing of the nodes just after t.
func (g Grid) Step(t float64) float64 {
	units, perYear := g.spacing(t)
	return units / perYear
}

// Next returns the first node after t on a grid that must also hold a later date, which may be +Inf.
// A date no more than a step away is reached at once, so that frequent dates replace the grid's own nodes.
func (g Grid) Next(t, date float64) float64 {
	units, perYear := g.spacing(t)
	if date-t <= units/perYear+Tolerance {
		return date
	}
	return (math.Floor((t+Tolerance)*perYear/units) + 1) * units / perYear
}

// After returns the first of some rising dates that is after t, or +Inf.
func After(dates []float64, t float64) float64 {
	if i, _ := slices.BinarySearch(dates, math.Nextafter(t+Tolerance, math.Inf(1))); i < len(dates) {
		return dates[i]
	}
	return math.Inf(1)
}

// Nodes returns the nodes after zero of a grid that holds some rising dates, up to the last of them.
func (g Grid) Nodes(dates []float64) []float64 {
	var nodes []float64
	for t := 0.0; !math.IsInf(After(dates, t), 1); nodes = append(nodes, t) {
		t = g.Next(t, After(dates, t))
	}
	return nodes
}

// NearlyEqual reports whether two expiries may be one that was written twice, as by two day counts: they are within
// a minute, or within both three days and half a percent.
func NearlyEqual(earlier, later float64) bool {
	return later-earlier <= max(Minute, min(3.0/daysPerYear, later/200))+Tolerance
}

// Minute is in years.
const Minute = 1.0 / (daysPerYear * 24 * 60)
