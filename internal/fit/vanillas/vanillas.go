// Package vanillas simulates the quotes of one expiry, for the fits that have no formula.
package vanillas

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/sim"
)

// firstPath lies beyond the paths of any pricing run, so none shares a fit's random numbers.
const firstPath = 4 * program.MostPaths

// Run is the paths that every trial of a fit shares, so that its prices move smoothly with its parameters.
type Run struct {
	Simulator sim.Simulator
	Paths     int64
	Seed      uint64
}

// Nodes returns the default grid of a process up to an expiry.
func Nodes(p program.Process, expiry float64) []float64 {
	dates := slices.DeleteFunc(slices.Clone(p.Dynamics().Dates), func(t float64) bool { return t > expiry-2*timegrid.Tolerance })
	return timegrid.Grid{LongestStep: p.LongestStep()}.Nodes(append(dates, expiry))
}

// Prices returns the undiscounted price of the option that is out of the money at each strike, at the last node.
// The forward is their control variate.
func (r Run) Prices(ctx context.Context, process program.Process, nodes []float64, forward float64, strikes []float64) ([]float64, error) {
	p, from := &program.Program{Dynamics: process.Dynamics(), Outputs: 2 * len(strikes)}, 0.0
	for i, to := range nodes {
		move, err := process.Move(from, to)
		if err != nil {
			return nil, err
		}
		p.Steps, from = append(p.Steps, program.Step{Move: move, Draw: uint64(i)}), to
	}
	last := &p.Steps[len(p.Steps)-1]
	for i := range p.Outputs {
		terms := param.Payoff{Sign: float64(1 - i%2*2), Strike: strikes[i/2], OptionIfHit: 1, OptionIfMissed: 1}
		last.Payoffs = append(last.Payoffs, program.Payoff{Op: program.PayAtExpiry(terms), Output: i})
	}
	sums, err := r.Simulator.Sum(ctx, p, program.Batch{Seed: r.Seed, First: firstPath, Count: r.Paths})
	if err != nil {
		return nil, err
	}
	prices := make([]float64, len(strikes))
	for i, strike := range strikes {
		call, callErr := sums.Moments[2*i].Estimate(r.Paths)
		put, putErr := sums.Moments[2*i+1].Estimate(r.Paths)
		// A call and a put never both pay, which gives their covariance.
		shared := call * put / float64(r.Paths)
		callPart, putPart := float64(callErr*callErr)+shared, float64(putErr*putErr)+shared
		call -= float64(callPart / max(callPart+putPart, math.SmallestNonzeroFloat64) * (call - put - (forward - strike)))
		prices[i] = call - max(0, forward-strike)
	}
	return prices, nil
}
