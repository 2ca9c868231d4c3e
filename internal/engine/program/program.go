// Package program is the plain data that crosses sim.Simulator: what to run on every path, and on which paths.
// A backend knows kernels and slots, and nothing of models, trades or dates.
package program

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// Engine is the engine version. Any change to the bits of a result needs a new one.
const Engine = "9"

// Chunk is the number of paths whose payoffs are added in floating point, in a fixed tree.
// Chunks start at multiples of it, and their totals are added exactly.
const Chunk = 256

// MostPaths is the most paths whose totals cannot overflow.
const MostPaths = Chunk * exactsum.MostAddends

// Blocks is the number of independent sets that the chunks are dealt into, in turn. Each has its own Sobol scramble.
// The spread of their means is the error of whatever is made from several outputs, or from paths that are not independent.
const Blocks = 32

// BlockOf returns the block of a path.
func BlockOf(path int64) int { return int(path / Chunk % Blocks) }

// Sums is what Sum returns for each output.
type Sums struct {
	Moments []exactsum.Moments // those of adjoining batches merge exactly
	Blocks  [][Blocks]float64  // each block's total, rounded once, if the batch asks for it
	// ExactBlocks has the same totals unrounded, by block and then by output. A block with no paths may have none.
	ExactBlocks [Blocks][]exactsum.Sum
}

// Batch is a range of paths.
type Batch struct {
	Seed       uint64
	First      int64 // a multiple of Chunk
	Count      int64
	Antithetic bool
	ByBlock    bool
	Exactly    bool // with ByBlock, asks for ExactBlocks too
	// Progress, if set, is told the number of paths done so far, on the caller's goroutine.
	Progress func(done int64)
}

// Await waits for a backend's workers, and meanwhile reports the paths that they have done.
func (b Batch) Await(workers *sync.WaitGroup, done *atomic.Int64) {
	finished := make(chan struct{})
	go func() {
		workers.Wait()
		close(finished)
	}()
	var ticks <-chan time.Time
	if b.Progress != nil {
		ticks = time.Tick(100 * time.Millisecond)
	}
	for {
		select {
		case <-ticks:
			b.Progress(done.Load())
		case <-finished:
			return
		}
	}
}

// Program is the steps of one process on one time grid, and what is measured along them.
type Program struct {
	Dynamics
	Steps    []Step
	Slots    []float64 // the value today of each from Own on, or NaN for one that is written before it is read
	Watchers []Watcher
	Knots    []Knot // none unless the points are Sobol's
	Paces    []Pace // between the knots, in order of time, if the spot's are laid out on the variance's clock
	Outputs  int    // payoffs for Sum or recorded spots for Sample, never both
	Single   bool   // the moves and the extremes are in single precision. The slots never are
	// Inside, if not zero, is the first of some slots in which the backend shows all that a move reads. Only a program
	// that has it may use derived kernels, and it is never in single precision.
	Inside Slot

	Noise Noise // zero unless the program is joint
}

// Knot i makes point i+1 of each Brownian motion that the model reads, from two earlier points. Point 0 is today's zero.
type Knot struct {
	param.Knot
	Left, Right int // Right is 0 for a knot beyond all the earlier ones
	Rank        int // each rank has a Sobol dimension for each motion in turn
}

// Pace is a stretch between two points.
type Pace struct {
	param.Pace
	From, To int
}

// Watch is what a step does to the path's running extremes.
type Watch int

// The watches.
const (
	Ignore  Watch = iota
	Bridge        // every level that the step passes through counts
	Observe       // only the level at its end counts
)

// Step is a move of every path, and what follows it.
type Step struct {
	Move
	Draw uint64 // the place on the grid, which with seed and path selects the random numbers
	// Side marks a step to an expiry between nodes. The next step starts where this one did.
	Side     bool
	Watch    Watch
	Forget   bool    // the extremes start afresh after this step, which is no side step
	Discount float64 // of a payment at a hit in this step
	Ops      []Op    // follow the move and the watchers, in order. What those of a side step write lasts too
	Payoffs  []Payoff
	Record   bool // the spot is the next output of Sample
	// Together gives every path of a chunk the noise of its first, in a joint program with no knots. So a chunk can be
	// one path up to a time, and many from there on.
	Together bool
	// With knots, Fill bends the step's normals towards this point. A side step has those of the step that it is part of.
	Point int
	Fill  param.Fill
}
