package joint

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Gauge implements [program.Process].
func (e *Ensemble) Gauge() program.Gauge {
	b := e.Sources[0]
	if b.IsOneAsset() {
		return e.Assets[b.Parts[0].Asset].Process.Gauge()
	}
	level, variance := e.Forward(0, 0), e.Variance(0)
	if !e.staysPositive(b, 0) {
		return program.Gauge{Clock: timegrid.SampledClock(variance)}
	}
	return program.Gauge{Place: kernels.Log, Clock: timegrid.SampledClock(func(t float64) float64 { return variance(t) / (level * level) })}
}

// Forward returns the level of a source when each asset is at its forward.
func (e *Ensemble) Forward(source int, t float64) float64 {
	return e.Sources[source].Level(func(i int) float64 { return e.Assets[i].Scale * e.Assets[i].Forward(t) })
}

// Variance returns roughly that of a source by a time, if it stays near today's level. It only sizes steps and bumps.
func (e *Ensemble) Variance(source int) func(t float64) float64 {
	b, level := e.Sources[source], e.Forward(source, 0)
	clocks, units, shares := make([]timegrid.Clock, len(b.Parts)), make([]float64, len(b.Parts)), make([]float64, len(b.Parts))
	for i, part := range b.Parts {
		a := e.Assets[part.Asset]
		gauge, spot := a.Process.Gauge(), a.Forward(0)
		clocks[i], units[i] = gauge.Clock, part.Weight*a.Scale*gauge.Unit(spot)
		if b.Kind == Product || b.picksOne() && e.staysPositive(b, 0) { // an asset counts only once it has come to the level
			units[i] *= level / (math.Abs(part.Weight) * a.Scale * spot)
		}
	}
	return func(t float64) (variance float64) {
		for i, first := range b.Parts {
			shares[i] = float64(units[i] * math.Sqrt(clocks[i].At(t)))
			if b.picksOne() {
				variance += numeric.Square(shares[i]) / float64(len(b.Parts))
				continue
			}
			variance += numeric.Square(shares[i])
			for k, second := range b.Parts[:i] {
				variance += float64(2 * shares[i] * shares[k] * e.Correlations[first.Asset][second.Asset])
			}
		}
		return max(variance, 0)
	}
}
