package valuation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// spotsPerBatch bounds the memory of EachPath.
const spotsPerBatch = 1 << 20

// EachPath calls visit with the spot at each of the rising times, path after path, for a payoff of the caller's own.
// The slice is valid only during the call.
func EachPath(
	ctx context.Context, simulator sim.Simulator, m market.Market, model models.Model, times []float64, o Options,
	visit func(spots []float64),
) error {
	inner, err := checkRun(simulator, m, model, o)
	if err := cmp.Or(fault.Context(ctx), err); err != nil {
		return err
	}
	if own := descriptor.Of(inner).ForFixings; own != nil {
		model = own
	}
	if o.HasTarget() || o.Controls {
		return fault.BadInput("a target error and control variates do not apply to a payoff of the caller's own")
	}
	if visit == nil {
		return fault.BadInput("a function to visit the paths is needed")
	}
	process, err := processForPaths(m, model, times)
	if err != nil {
		return err
	}
	p, err := recordingProgram(m, process, times, o)
	if err != nil {
		return err
	}
	size := int64(1+spotsPerBatch/len(times)/program.Chunk) * program.Chunk
	for first := int64(0); first < o.paths(); first += size {
		batch := program.Batch{Seed: o.Seed, Antithetic: o.Antithetic, First: first, Count: min(size, o.paths()-first)}
		spots, err := simulator.Sample(ctx, p, batch)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(spots, func(spot float64) bool { return math.IsNaN(spot) || math.IsInf(spot, 0) }) {
			return fault.ErrOverflow
		}
		for path := range slices.Chunk(spots, len(times)) {
			visit(path)
		}
		progress(o.Progress).report(float64(first+batch.Count) / float64(o.paths()))
	}
	return nil
}

// Mean returns the mean of a payoff of the caller's own over the paths of [EachPath], with the standard error that
// suits the sampler. The payoff does its own discounting.
func Mean(
	ctx context.Context, simulator sim.Simulator, m market.Market, model models.Model, times []float64, o Options,
	payoff func(spots []float64) float64,
) (Estimate, error) {
	if payoff == nil {
		return Estimate{}, fault.BadInput("a payoff is needed")
	}
	if err := o.checkBlocks("a payoff of the caller's own"); err != nil {
		return Estimate{}, err
	}
	var totals [program.Blocks]float64
	var path int64
	err := EachPath(ctx, simulator, m, model, times, o, func(spots []float64) {
		totals[program.BlockOf(path)] += payoff(spots)
		path++
	})
	if err != nil {
		return Estimate{}, err
	}
	mean := fromBlocks(&totals, path)
	return mean.public(), mean.err
}

// CheckTimes refuses those at which paths cannot be recorded.
func CheckTimes(times []float64) error {
	last := 0.0
	for _, t := range times {
		if err := fault.Future("times", t); err != nil {
			return err
		}
		if t <= last+2*tolerance {
			return fault.In("times", "must rise from today, but %v follows %v", t, last)
		}
		last = t
	}
	if len(times) == 0 {
		return fault.In("times", "is empty")
	}
	return nil
}

func processForPaths(m market.Market, model models.Model, times []float64) (program.Process, error) {
	if err := CheckTimes(times); err != nil {
		return nil, err
	}
	process, err := model.Process(m, times[len(times)-1])
	if err != nil {
		return nil, err
	}
	if process.Dynamics().Deflated {
		return nil, fault.BadInput("this model has stochastic rates, so its spots alone cannot price a payoff")
	}
	return process, nil
}

func recordingProgram(m market.Market, process program.Process, times []float64, o Options) (*program.Program, error) {
	process, err := coarsened(process, o.CoarseSteps)
	if err != nil {
		return nil, err
	}
	listed := schedule{monitoring: trade.Listed, dates: times}
	own := &timeline{process: process, grid: o.grid(process), schedule: listed, dates: process.Dynamics().Dates, sobol: o.Sampler == Sobol}
	single := o.Precision == Single && suitsSingle(process.Gauge(), m.Spot, times[len(times)-1])
	c := newCompiler(&group{groupKey: groupKey{timeline: own, single: single}, market: m})
	c.layKnots(times[len(times)-1])
	for _, t := range times {
		for c.now < t-tolerance {
			if err := c.advance(); err != nil {
				return nil, err
			}
		}
		c.program.Steps[len(c.program.Steps)-1].Record = true
	}
	c.program.Outputs = len(times)
	return c.program, nil
}
