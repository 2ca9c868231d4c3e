package cpu

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/fuse"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// oneStep pays the spot after a unit of Brownian motion from 10.
func oneStep() *program.Program {
	return &program.Program{
		Dynamics: program.Dynamics{Kernel: "blackScholes", Start: []float64{10}},
		Steps: []program.Step{{
			Move:    program.Move{Params: param.Words(&param.BlackScholes{Deviation: 1})},
			Payoffs: []program.Payoff{{Op: program.PayAtExpiry(param.Payoff{Sign: 1, OptionIfHit: 1, OptionIfMissed: 1})}},
		}},
		Outputs: 1,
	}
}

// oneRecord records that spot.
func oneRecord() *program.Program {
	p := oneStep()
	p.Steps[0].Payoffs, p.Steps[0].Record = nil, true
	return p
}

func TestABackendIsNeverSubstituted(t *testing.T) {
	assert.Equal(t, Backends()[0], check.Must(New(Options{})).Name())
	assert.Contains(t, Backends(), "go")
	_, err := New(Options{Backend: "gpu"})
	require.ErrorContains(t, err, "backend:")
	_, err = New(Options{Threads: -1})
	require.ErrorContains(t, err, "threads:")
}

func TestAdjoiningBatchesMergeExactlyAcrossTheWordBoundary(t *testing.T) {
	const first, split, count = 1<<32 - 2*program.Chunk, 3 * program.Chunk, 5*program.Chunk + 7
	s := check.Must(New(Options{}))
	whole := check.Must(s.Sum(t.Context(), oneStep(), program.Batch{First: first, Count: count}))
	head := check.Must(s.Sum(t.Context(), oneStep(), program.Batch{First: first, Count: split}))
	head.Moments[0].Merge(&check.Must(s.Sum(t.Context(), oneStep(), program.Batch{First: first + split, Count: count - split})).Moments[0])
	assert.True(t, whole.Moments[0].Equal(head.Moments[0]))

	assert.NotEqual(t,
		check.Must(s.Sample(t.Context(), oneRecord(), program.Batch{Count: 4})),
		check.Must(s.Sample(t.Context(), oneRecord(), program.Batch{First: 1 << 32, Count: 4})))
}

func TestSumCountsEachPathOnce(t *testing.T) {
	s := check.Must(New(Options{Threads: 3}))
	for _, count := range []int64{1, 31, 33, 255, 256, 257, 1000} {
		total := 0.0
		for _, spot := range check.Must(s.Sample(t.Context(), oneRecord(), program.Batch{Count: count})) {
			total += spot
		}
		assert.InEpsilon(t, total, check.Must(s.Sum(t.Context(), oneStep(), program.Batch{Count: count})).Moments[0].Values.Float(), 1e-14)
	}
}

func TestAChunkAllocatesNothing(t *testing.T) {
	s := check.Must(New(Options{Threads: 1}))
	allocations := func(count int64) float64 {
		return testing.AllocsPerRun(10, func() { check.Must(s.Sum(t.Context(), oneStep(), program.Batch{Count: count})) })
	}
	assert.InDelta(t, allocations(program.Chunk), allocations(200*program.Chunk), 2)
}

func TestBlocksHoldTheirOwnChunksOnAnyNumberOfThreads(t *testing.T) {
	batch := program.Batch{First: 5 * program.Chunk, Count: 70*program.Chunk + 9, ByBlock: true}
	var want [program.Blocks]float64
	for path, spot := range check.Must(check.Must(New(Options{})).Sample(t.Context(), oneRecord(), batch)) {
		want[program.BlockOf(batch.First+int64(path))] += spot
	}
	var first program.Sums
	for _, threads := range []int{1, 2, 5, 50} {
		s := check.Must(New(Options{Threads: threads}))
		sums := check.Must(s.Sum(t.Context(), oneStep(), batch))
		if threads == 1 {
			first = sums
		}
		assert.InEpsilonSlice(t, want[:], sums.Blocks[0][:], 1e-13)
		assert.Equal(t, first.Blocks, sums.Blocks)
		again := check.Must(s.Sum(t.Context(), oneStep(), program.Batch{First: batch.First, Count: batch.Count}))
		assert.True(t, sums.Moments[0].Equal(again.Moments[0]))
	}
}

func TestExactBlocksRoundToTheBlocks(t *testing.T) {
	for _, chunks := range []int64{3, 70, 600} {
		batch := program.Batch{First: 30 * program.Chunk, Count: chunks*program.Chunk - 9, ByBlock: true}
		for _, threads := range []int{1, 9} {
			s, exactly := check.Must(New(Options{Threads: threads})), batch
			exactly.Exactly = true
			want, got := check.Must(s.Sum(t.Context(), oneStep(), batch)), check.Must(s.Sum(t.Context(), oneStep(), exactly))
			var rounded [program.Blocks]float64
			for block, sums := range got.ExactBlocks {
				if sums != nil {
					rounded[block] = sums[0].Float()
				}
			}
			assert.Equal(t, want.Blocks[0], rounded)
			assert.True(t, want.Moments[0].Equal(got.Moments[0]))
		}
	}
}

// A payoff that is alone in its step takes no shortcut.
func TestAShortcutHasTheBitsOfItsPayoff(t *testing.T) {
	batch, inf := program.Batch{Count: 2*program.Chunk + 3}, math.Inf(1)
	for _, backend := range Backends() {
		s := check.Must(New(Options{Backend: backend}))
		spots := check.Must(s.Sample(t.Context(), oneRecord(), batch))
		p := oneStep()
		p.LogLevel, p.Steps[0].Watch, p.Steps[0].Payoffs = false, program.Observe, nil
		onAPath := check.Must(s.Sample(t.Context(), &program.Program{Dynamics: p.Dynamics, Steps: oneRecord().Steps, Outputs: 1}, batch))[7]
		for i := range 32 {
			terms := param.Payoff{
				Sign:           float64(1 - i&1*2),
				Strike:         math.Log(spots[i]),
				OptionIfHit:    float64(i >> 1 & 1),
				OptionIfMissed: float64(1 - i>>1&1),
				Slope:          9,
			}
			corridors := []param.Corridor{
				{Lower: -inf, Upper: onAPath},
				{Lower: onAPath, Upper: inf},
				{Lower: -inf, Upper: inf},
				{Lower: -1, Upper: 1},
			}
			terms.Corridor = corridors[i>>2&3]
			pay := []func(param.Payoff) program.Op{program.PayAtExpiry, program.PaySmoothly}[i>>4]
			p.Steps[0].Payoffs = append(p.Steps[0].Payoffs, program.Payoff{Op: pay(terms), Output: i, NoSquares: i >= 16 || i%3 == 0})
		}
		p.Outputs = 32
		found := fuse.Payoffs(p)[0]
		require.NotEmpty(t, found.Pairs)
		require.Len(t, found.Others, 8)
		together := check.Must(s.Sum(t.Context(), p, batch))
		for i, payoff := range p.Steps[0].Payoffs {
			p.Steps[0].Payoffs = []program.Payoff{payoff}
			assert.True(t, together.Moments[i].Equal(check.Must(s.Sum(t.Context(), p, batch)).Moments[i]), "%s, payoff %d", backend, i)
		}
	}
}
