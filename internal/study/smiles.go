package study

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/reprice"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

const (
	// SmilePaths are Sobol's, whatever the run's sampler.
	SmilePaths = 1 << 16
	// MostSmiles are drawn, of a market that has more.
	MostSmiles   = 12
	curveStrikes = 24
)

// Curve is a model's implied vols at one expiry, in order of strike. The quoted strikes are among them.
type Curve struct {
	Strikes []float64
	Vols    []reprice.Vol
}

// At returns the vol at a quoted strike.
func (c Curve) At(strike float64) reprice.Vol { return c.Vols[slices.Index(c.Strikes, strike)] }

// Reach is the time beyond which a model's leverage is not fitted, or infinity.
func (m Model) Reach() float64 {
	if function, byParticles, _ := m.function(); byParticles {
		return function.Slices[len(function.Slices)-1].End + timegrid.Tolerance
	}
	return math.Inf(1)
}

// Drawn returns the smiles to draw: those that the job's model reaches, if it reaches any, and at most [MostSmiles].
func (u Underlying) Drawn() []Quoted {
	reached := u.Model.reached(u.Quotes)
	if len(reached) == 0 {
		reached = u.Quotes
	}
	return thinned(reached, MostSmiles)
}

func (m Model) reached(quotes []Quoted) []Quoted {
	if beyond := slices.IndexFunc(quotes, func(q Quoted) bool { return q.Expiry() > m.Reach() }); beyond >= 0 {
		return quotes[:beyond]
	}
	return quotes
}

// Curves prices vanillas from the lowest quoted strike to the highest, for as many of the smiles as the model reaches.
func (l Lab) Curves(ctx context.Context, m market.Market, model Model, quotes []Quoted) ([]Curve, error) {
	if model.Absent != nil {
		return nil, model.Absent
	}
	var smiles []market.Smile
	var legs []market.Leg
	var strikes [][]float64
	for _, q := range model.reached(quotes) {
		var own []float64
		for _, quote := range q.Quotes() {
			own = append(own, quote.Strike)
		}
		own = append(own, evenly(slices.Min(own), slices.Max(own), curveStrikes)...)
		slices.Sort(own)
		if smiles, strikes = append(smiles, q.Smile), append(strikes, slices.Compact(own)); q.Leg != (market.Leg{}) {
			legs = append(legs, q.Leg)
		}
	}
	o := pricing.Options{Paths: SmilePaths, Seed: l.Options.Seed, StepsPerYear: l.Options.StepsPerYear, Sampler: pricing.Sobol}
	vols, err := reprice.Strikes(ctx, l.Simulator, m, model.Model, smiles, strikes, o, legs...)
	curves := make([]Curve, len(vols))
	for i := range curves {
		curves[i] = Curve{strikes[i], vols[i]}
	}
	return curves, err
}
