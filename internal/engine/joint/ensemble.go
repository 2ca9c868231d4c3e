// Package joint runs trades on several assets. Each group of trades is first compiled as if its underlying were one
// spot. That is a [Strand], and a [Loom] weaves many of them into one program, in which ops move the assets.
package joint

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Asset is one of an ensemble's.
type Asset struct {
	Process program.Process
	Scale   float64 // multiplies the spots of its paths, so that these serve for a bumped spot too
	// Forward is that of the paths. Its value at zero is their spot.
	Forward func(t float64) float64

	dynamics *program.Dynamics
}

// NewAsset returns one with a scale of 1. Any number of ensembles may have copies of it.
func NewAsset(process program.Process, forward func(t float64) float64) Asset {
	return Asset{Process: process, Scale: 1, Forward: forward, dynamics: new(process.Dynamics())}
}

// Crossing is a change of measure, from one currency of a pair to the other.
type Crossing struct {
	Pair   int // among the assets
	ToBase bool
}

// Ensemble is correlated assets under the measure of one currency. As a [program.Process] it is the first of its sources,
// and only a loom can run its steps.
type Ensemble struct {
	Assets []Asset
	*Mixing
	Crossings [][]Crossing // of each asset, from its own currency to the ensemble's
	Sources   []Basket     // the underlying, each asset, and then any other baskets

	coarse *Ensemble
}

// Alone returns the ensemble of one asset, whose model may have stochastic rates.
func Alone(process program.Process, forward func(t float64) float64) *Ensemble {
	itself := Basket{Parts: []Part{{Weight: 1}}}
	return &Ensemble{
		Assets: []Asset{NewAsset(process, forward)}, Mixing: NewMixing([][]float64{{1}}),
		Crossings: [][]Crossing{nil}, Sources: []Basket{itself, itself},
	}
}

// Motions counts the independent ones: first one for each asset's spot, and then those of their vols and rates.
func (e *Ensemble) Motions() int {
	motions := len(e.Assets)
	for _, a := range e.Assets {
		motions += len(ownShocks(a.dynamics))
	}
	return motions
}

// HasExactSteps reports whether a step of any length has the right law at its end.
func (e *Ensemble) HasExactSteps() bool {
	return !slices.ContainsFunc(e.Assets, func(a Asset) bool {
		return a.dynamics.Kernel != "blackScholes" && a.dynamics.Kernel != "hullWhite"
	})
}

// isLog reports whether a source's level is its logarithm, which is where that costs nothing.
func (e *Ensemble) isLog(b Basket) bool {
	return b.Kind == Product ||
		b.picksOne() && !slices.ContainsFunc(b.Parts, func(p Part) bool { return p.Weight <= 0 || !e.Assets[p.Asset].dynamics.LogLevel })
}

// Dynamics implements [program.Process].
func (e *Ensemble) Dynamics() program.Dynamics {
	d := program.Dynamics{LogLevel: e.isLog(e.Sources[0])}
	for _, a := range e.Assets {
		d.Dates = append(d.Dates, a.dynamics.Dates...)
	}
	slices.Sort(d.Dates)
	d.Dates = slices.Clone(slices.Compact(d.Dates))
	return d
}

// LongestStep implements [program.Process]. Where a basket mixes assets, even exact steps must be short for its bridge.
func (e *Ensemble) LongestStep() float64 {
	const longestBridge = 0.044
	step := math.Inf(1)
	if len(e.Assets) > 1 {
		step = longestBridge
	}
	for _, a := range e.Assets {
		step = min(step, a.Process.LongestStep())
	}
	return step
}

// Move implements [program.Process]. It only finds the error of a step that some asset cannot take.
func (e *Ensemble) Move(from, to float64) (program.Move, error) {
	for _, a := range e.Assets {
		if _, err := a.Process.Move(from, to); err != nil {
			return program.Move{}, err
		}
	}
	return program.Move{Floor: math.Inf(-1)}, nil
}

// Admits implements [program.Process].
func (e *Ensemble) Admits(field string, level, expiry float64) error {
	b := e.Sources[0]
	if a := e.Assets[b.Parts[0].Asset]; b.IsOneAsset() {
		return a.Process.Admits(field, level/a.Scale, expiry)
	}
	if level < 0 && e.staysPositive(b, expiry) {
		return fault.In(field, "%v is below 0, the lowest level of this basket", level)
	}
	return nil
}

func (e *Ensemble) staysPositive(b Basket, t float64) bool {
	return b.Kind == Product ||
		!slices.ContainsFunc(b.Parts, func(p Part) bool { return p.Weight < 0 || !program.StaysPositive(e.Assets[p.Asset].Process, t) })
}

// IsTruncated implements [program.Truncated].
func (e *Ensemble) IsTruncated() bool {
	return slices.ContainsFunc(e.Assets, func(a Asset) bool {
		model, may := a.Process.(program.Truncated)
		return may && model.IsTruncated()
	})
}

// Coarse implements [program.Coarsening].
func (e *Ensemble) Coarse() (program.Process, error) {
	if e.coarse == nil {
		coarse := *e
		coarse.Assets = slices.Clone(e.Assets)
		for i, a := range e.Assets {
			if fine, is := a.Process.(program.Coarsening); is {
				process, err := fine.Coarse()
				if err != nil {
					return nil, err
				}
				coarse.Assets[i].Process, coarse.Assets[i].dynamics = process, new(process.Dynamics())
			}
		}
		e.coarse = &coarse
	}
	return e.coarse, nil
}
