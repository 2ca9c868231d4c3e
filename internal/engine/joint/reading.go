package joint

import "github.com/lockstep-mc/lockstep/internal/engine/program"

// Aspect is what an op reads of a source.
type Aspect uint8

// The aspects.
const (
	Spot Aspect = iota
	Level
	High // as a spot, since a time
	Low
	Brownian // the source is then one of the independent motions, and this is where it stands. Its rises have a mean of zero
	// State is the first number of an asset's model, and the others follow it.
	State
)

// Reading is a number that a strand's ops read of its ensemble. [Ensemble] numbers the sources.
type Reading struct {
	Source int
	Aspect Aspect
	// Time is when the extremes begin. For a spot or a level it is zero, or a time within the step that a bridge reaches.
	Time float64
}

// Slots from these on are no real ones. A script's ops have the first kind, and a strand's have the second.
const (
	untimedSlots = 1 << 29
	readingSlots = 1 << 30
	aspects      = 16
)

// SlotOf stands for a reading whose time is that of the event which has it.
func SlotOf(source int, a Aspect) program.Slot {
	return program.Slot(untimedSlots + source*aspects + int(a))
}

// ReadingOf is the inverse of [SlotOf].
func ReadingOf(s program.Slot) (r Reading, is bool) {
	return Reading{Source: int(s-untimedSlots) / aspects, Aspect: Aspect((s - untimedSlots) % aspects)}, s >= untimedSlots && s < readingSlots
}

// IsReal is false of a slot that stands for a reading.
func IsReal(s program.Slot) bool { return s < untimedSlots }

// factors are, by kernel, the places in the state that move the paths from a time on, besides the spot.
var factors = map[string][]int{
	"heston": {1}, "slvLognormal": {2}, "slvHeston": {2}, "slvChain": {2},
	"sabrNormal": {2}, "sabrLognormal": {2}, "sabrAbsorbing": {2}, "sabrRoot": {2}, "sabrFree": {2},
	"hullWhite": {0}, "hybrid": {2, 3}, "hybridChain": {2, 4, 5},
}

// Factors returns the aspects of a model's state that an exercise may depend on, besides the spot: a vol or a variance, and
// the short rates.
func Factors(d program.Dynamics) (all []Aspect) {
	for _, place := range factors[d.Kernel] {
		all = append(all, State+Aspect(place))
	}
	return all
}
