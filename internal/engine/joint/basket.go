package joint

import (
	"math"
	"slices"
	"strconv"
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
	Carry func(t float64) float64 // if set, it multiplies a product
}

// Part has the place of its asset in the ensemble.
type Part struct {
	Asset  int
	Weight float64
}

// Level returns the basket's today, given the spot of each asset. It has about 14 digits, so that decimal fixings reach a
// decimal level however their weights round.
func (b Basket) Level(spot func(asset int) float64) float64 {
	level := [...]float64{Worst: math.Inf(1), Best: math.Inf(-1), Product: 1}[b.Kind]
	if b.IsOneAsset() {
		return spot(b.Parts[0].Asset)
	}
	if b.Carry != nil {
		level = b.Carry(0)
	}
	size := 0.0
	for _, part := range b.Parts {
		switch weighted := float64(part.Weight * spot(part.Asset)); {
		case b.Kind == Sum:
			level, size = level+weighted, max(size, math.Abs(weighted))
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
	_, exponent := math.Frexp(max(size, math.Abs(level)))
	decimals := max(0, (47-exponent)*3/10)
	level, _ = strconv.ParseFloat(strconv.FormatFloat(level, 'f', decimals, 64), 64)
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
