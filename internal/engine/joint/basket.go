package joint

import (
	"math"
	"slices"
)

// Kind is how a basket's level follows from weight times spot.
type Kind int

// The kinds. A product takes each spot to the power of its weight, which is 1 or -1.
const (
	Sum Kind = iota
	Worst
	Best
	Product
)

// Basket is a source of levels.
type Basket struct {
	Kind  Kind
	Parts []Part
}

// Part has the place of its asset in the ensemble.
type Part struct {
	Asset  int
	Weight float64
}

// Level returns the basket's, given the spot of each asset.
func (b Basket) Level(spot func(asset int) float64) float64 {
	level := [...]float64{Worst: math.Inf(1), Best: math.Inf(-1), Product: 1}[b.Kind]
	for _, part := range b.Parts {
		switch weighted := float64(part.Weight * spot(part.Asset)); {
		case b.Kind == Sum:
			level += weighted
		case b.Kind == Worst:
			level = min(level, weighted)
		case b.Kind == Best:
			level = max(level, weighted)
		case part.Weight > 0:
			level *= spot(part.Asset)
		default:
			level /= spot(part.Asset)
		}
	}
	return level
}

// IsOneAsset reports whether the level is an asset's spot.
func (b Basket) IsOneAsset() bool { return len(b.Parts) == 1 && b.Parts[0].Weight == 1 }

// picksOne reports whether the level is, at each moment, a multiple of one of the spots.
func (b Basket) picksOne() bool {
	return b.Kind == Worst || b.Kind == Best || b.Kind == Sum && len(b.Parts) == 1
}

// MeetsOn reports whether an extreme is one at which the lead tends to pass from one asset to another: the high of a
// worst-of, or the low of a best-of.
func (b Basket) MeetsOn(high bool) bool {
	return len(b.Parts) > 1 && (high && b.Kind == Worst || !high && b.Kind == Best)
}

// IsShort reports whether some asset has a negative weight.
func (b Basket) IsShort() bool {
	return slices.ContainsFunc(b.Parts, func(p Part) bool { return p.Weight < 0 })
}
