package descriptor

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/market"
)

// Reach is what a fit knows of other times than a trade's expiry.
type Reach struct {
	Last          float64   // the last time that it knows, or +Inf for a model that has no such time
	EndsAtHorizon bool      // that time is the horizon of its particles, which a job may set
	FromToday     bool      // it needs no quote at a time before the first
	Expiries      []float64 // that it is fitted to, if it may leave out some of those quoted
	FlatVols      FlatVols
	// unheeded is the quotes at the money, of a model that takes each expiry's smile for the whole life of a trade.
	unheeded []stored.Vol
}

// FlatVols says which flat vols, fitted at one year, a model gives back at every other expiry too.
type FlatVols int

// The kinds.
const (
	LognormalFlatVol FlatVols = iota
	AnyFlatVol
	NoFlatVol
)

// lastQuoted passes over the last slice, which lies beyond the quotes.
func lastQuoted(f *leverage.Function) float64 { return f.Slices[max(0, len(f.Slices)-2)].End }

// IgnoresEarlierDates reports whether a trade has the smile of its expiry for all its life, though others are quoted.
func (r Reach) IgnoresEarlierDates() bool { return len(r.unheeded) > 1 }

// AtDates says how far the model is from the quotes at a trade's fixings or its barrier's dates, and is empty if that is little.
func (r Reach) AtDates(dates []float64, expiry float64) string {
	if !r.IgnoresEarlierDates() {
		return ""
	}
	var worst misfit.Worst
	for i, t := range dates {
		if t > timegrid.Tolerance {
			worst.See(i, misfit.Miss{Quote: market.Quote{Vol: r.quotedAt(t)}, Size: r.quotedAt(expiry) - r.quotedAt(t)})
		}
	}
	if !worst.IsPoor() {
		return ""
	}
	return fmt.Sprintf("SABR keeps the smile of the expiry for the trade's whole life, "+
		"and so misses the quoted vol at its date in %.0f days by about %v; "+
		"td-sabr, local-vol and slv follow the term structure", 365*dates[worst.Smile], worst.Miss)
}

// quotedAt is linear in total variance between the expiries, and constant beyond them.
func (r Reach) quotedAt(t float64) float64 {
	i := slices.IndexFunc(r.unheeded, func(q stored.Vol) bool { return q.Expiry >= t })
	switch i {
	case -1:
		return r.unheeded[len(r.unheeded)-1].Vol
	case 0:
		return r.unheeded[0].Vol
	}
	early, late := r.unheeded[i-1], r.unheeded[i]
	variance := func(q stored.Vol) float64 { return float64(q.Vol * q.Vol * q.Expiry) }
	return math.Sqrt(numeric.Lerp(variance(early), variance(late), (t-early.Expiry)/(late.Expiry-early.Expiry)) / t)
}
