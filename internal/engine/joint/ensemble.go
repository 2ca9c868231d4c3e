// Package joint runs trades on several assets. Each group of trades is first compiled as if its underlying were one
// spot. That is a [Strand], and a [Loom] weaves many of them into one program, in which ops move the assets.
package joint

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

// Crossing is a change of measure, from one currency of a pair to the other.
type Crossing struct {
	Pair   int // among the assets
	ToBase bool
}
