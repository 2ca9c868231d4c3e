package param

// Seed keys the random numbers. Each field holds 32 bits.
type Seed struct {
	Low, High uint64
}

// SeedOf splits a seed.
func SeedOf(seed uint64) Seed { return Seed{seed & (1<<32 - 1), seed >> 32} }

// Draw addresses one step's random numbers. Each field holds 32 bits.
type Draw struct {
	Seed              Seed
	PathLow, PathHigh uint64 // of the chunk's first path
	Step              uint64
	Mirror            uint64 // 1 makes each odd path the mirror image of the one before
}

// NoiseDraw addresses four of the random numbers of a joint program.
type NoiseDraw struct {
	Draw  Draw
	Block uint64
}

// The kinds of those numbers. kernels/noise.cuh has the same.
const (
	StepNormals = iota
	StepExponentials
	FillNormals
	FillExponentials
	KnotNormals
)

// NoiseBlock returns the Block that has the numbers of a kind from place 4 group on. No other program draws from it.
func NoiseBlock(kind, group int) uint64 { return uint64(8*(group+1) + kind) }

// SobolEntries is the size of one dimension's table: 16 values for each of an index's eight hexadecimal digits.
const SobolEntries = 8 * 16

// Sobol addresses one coordinate of a chunk's points.
type Sobol struct {
	Key0, Key1, Key2, Key3 uint64 // of its scramble
	Chunk                  uint64 // the points' indices are 256 Chunk + lane
}

// SobolEighths is a Sobol whose Chunk has been replaced by its share of the point. The others are the shares of three eighths.
type SobolEighths struct {
	Keys                 Sobol
	Second, Third, Fifth uint64
}

// Scramble addresses the keys of one block of paths.
type Scramble struct {
	Seed  Seed
	Block uint64
}

// Knot places a Brownian motion at a time, given where it is at one time on each side.
type Knot struct {
	Left, Right, Deviation float64
}

// Fill is a step of a Brownian motion that is bound for a knot. Root is that of the step's length.
type Fill struct {
	Pull, Own, Root float64
}

// SignedFill is a Fill for four pairs of paths. The first pair has the sign 1, and the fourth the product of the other two.
type SignedFill struct {
	Fill          Fill
	Second, Third float64
}

// SignedFor takes the rows of a Hadamard matrix in turn. Those of a step's motions differ.
func (f Fill) SignedFor(draw uint64, motion int) SignedFill {
	row := draw ^ uint64(2*motion+motion/2)
	return SignedFill{f, float64(1 - 2*int(row&1)), float64(1 - int(row&2))}
}

// Pace is the stretch between two neighbouring knots, over which a stand-in for the log volatility moves from y to
// Decay y + Loading times the rise of the volatility's motion. Shift is taken from the log variance.
type Pace struct {
	Length, Decay, Loading, Shift float64
}
