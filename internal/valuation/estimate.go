package valuation

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Estimate is a simulated number, or why there is none.
type Estimate struct {
	Value, StdErr float64
	Err           error
}

func (e estimate) public() Estimate { return Estimate{e.value, e.stdErr, e.err} }

// estimate is a simulated number, or why there is none.
type estimate struct {
	value, stdErr float64
	spread        *spread // nil if the value is certain, or if no blocks were asked for
	pathsRun      int64
	err           error
}

// spread is how far each block's mean is from the whole, on the scale at which its length is the standard error.
// Blocks are independent, and block b has the same random numbers in every run. So the spread of a sum is the sum of
// the spreads, however the paths are shared.
type spread [program.Blocks]float64

// blockSizes returns the paths in each block that has any.
func blockSizes(paths int64) []float64 {
	const round = program.Blocks * program.Chunk
	sizes := make([]float64, min(program.Blocks, (paths+program.Chunk-1)/program.Chunk))
	for b := range sizes {
		sizes[b] = float64(paths/round*program.Chunk + min(max(paths%round-int64(b)*program.Chunk, 0), program.Chunk))
	}
	return sizes
}

// spreadOf takes the blocks' totals.
func spreadOf(totals *[program.Blocks]float64, mean float64, sizes []float64, paths int64) *spread {
	s := new(spread)
	for b, size := range sizes {
		// What is no more than rounding counts as nothing.
		if gap := totals[b] - float64(size*mean); !(math.Abs(gap) <= 0x1p-46*math.Abs(totals[b])) {
			s[b] = gap / math.Sqrt(size*float64(len(sizes)-1)*float64(paths))
		}
	}
	return s
}

// estimateOf takes an output's sums. Its blocks are nil if none were asked for.
func (o *Options) estimateOf(moments *exactsum.Moments, blocks *[program.Blocks]float64, sizes []float64, paths int64) estimate {
	e := estimate{pathsRun: paths}
	e.value, e.stdErr = moments.Estimate(paths)
	if blocks != nil {
		e.spread = spreadOf(blocks, e.value, sizes, paths)
	}
	if o.Sampler == Sobol || o.Antithetic {
		e.stdErr = e.spread.length()
	}
	return e
}

func fromBlocks(totals *[program.Blocks]float64, paths int64) estimate {
	e := estimate{pathsRun: paths}
	for _, total := range totals {
		e.value += total / float64(paths)
	}
	e.spread = spreadOf(totals, e.value, blockSizes(paths), paths)
	e.stdErr = e.spread.length()
	return e.checked()
}

func (s *spread) length() float64 {
	if s == nil {
		return 0
	}
	total := 0.0
	for _, x := range s {
		total += numeric.Square(x)
	}
	return math.Sqrt(total)
}

// plus adds a multiple of another, in place unless it is nil.
func (s *spread) plus(weight float64, other *spread) *spread {
	if other == nil {
		return s
	}
	if s == nil {
		s = new(spread)
	}
	for b, x := range other {
		s[b] += float64(weight * x)
	}
	return s
}

func (e estimate) checked() estimate {
	if !(math.Abs(e.value) <= math.MaxFloat64 && e.stdErr <= math.MaxFloat64) {
		return estimate{err: fault.ErrOverflow}
	}
	e.value += 0 // which turns a short position's -0 into 0
	return e
}

func (e estimate) times(factor float64) estimate {
	e.value, e.stdErr = float64(factor*e.value), math.Abs(factor*e.stdErr)
	for b := 0; e.spread != nil && b < len(e.spread); b++ {
		e.spread[b] *= factor
	}
	return e.checked()
}

// term is a part of a finite difference.
type term struct {
	weight float64
	*task
}

// difference adds up terms whose weights add up to zero. Each is taken less the first, so equal values give exactly zero.
func difference(terms ...term) estimate {
	var sum estimate
	first, size := terms[0].task, 0.0
	for _, t := range terms {
		if t.err != nil {
			return estimate{err: t.err}
		}
		var gap spread
		sum.value += float64(t.weight * (t.value - first.value))
		if t.spread != nil || first.spread != nil {
			sum.spread = sum.spread.plus(t.weight, gap.plus(1, t.spread).plus(-1, first.spread))
		}
		sum.pathsRun, size = max(sum.pathsRun, t.pathsRun), size+math.Abs(t.weight*t.value)
	}
	sum.stdErr = sum.spread.length()
	if math.Abs(sum.value)+sum.stdErr < 1e-14*size { // which is only rounding
		return estimate{pathsRun: sum.pathsRun}
	}
	return sum.checked()
}

// gap returns the second less the first.
func gap(from, to estimate) estimate {
	return difference(term{-1, &task{estimate: from}}, term{1, &task{estimate: to}})
}

// plus leaves both as they are.
func (e estimate) plus(weight float64, other estimate) estimate {
	if err := cmp.Or(e.err, other.err); err != nil {
		return estimate{err: err}
	}
	sum := estimate{value: e.value + float64(weight*other.value), spread: (*spread)(nil).plus(1, e.spread).plus(weight, other.spread)}
	if sum.stdErr = sum.spread.length(); sum.stdErr == 0 {
		sum.spread = nil
	}
	return sum.checked()
}
