// Package particle calibrates a leverage function by the particle method (Guyon and Henry-Labordère 2012).
//
// By Gyöngy's theorem a model gives back the market's vanillas if its leverage is the local volatility over the root of
// E[v² | x]. That expectation is read off a swarm of paths, step by step, as they move under the leverage so far.
package particle

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/leverage"
	"github.com/lockstep-mc/lockstep/internal/numeric"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/surface"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

// firstParticle lies beyond the paths of any pricing run, so none shares a calibration's random numbers.
const firstParticle = 4 * program.MostPaths

// Problem is what to calibrate.
type Problem struct {
	Surface   *surface.Surface
	LocalVol  *leverage.Function
	Factor    leverage.Factor
	Horizon   float64
	Particles int64
	Seed      uint64
	Progress  func(share float64) // may be nil
}

// Calibrate returns a slice for each step of the default grid up to the horizon, and notices about the expiries at
// which the particles themselves are far from the surface.
func Calibrate(ctx context.Context, simulator sim.Simulator, p Problem) (*leverage.Function, []surface.Notice, error) {
	factorStep, factorDates := p.Factor.Grid()
	localStep, localDates := p.LocalVol.Grid()
	dates := slices.DeleteFunc(slices.Concat(factorDates, localDates), func(t float64) bool { return t > p.Horizon })
	dates = append(dates, p.Horizon)
	slices.Sort(dates)
	grid := timegrid.Grid{LongestStep: min(factorStep, localStep)}
	r := &run{Problem: p, nodes: append([]float64{0}, grid.Nodes(dates)...)}

	kernel, start := p.Factor.Kernel()
	swarm := &program.Swarm{Dynamics: program.Dynamics{Kernel: kernel, Start: append([]float64{1, 0}, start...)}, Next: r.next}
	if err := simulator.Steer(ctx, swarm, program.Batch{Seed: p.Seed, First: firstParticle, Count: p.Particles}); err != nil {
		return nil, nil, err
	}
	return &leverage.Function{Slices: r.slices}, r.notices, nil
}

type run struct {
	Problem
	nodes []float64
	// logMeans is log E[v² | x] at each node so far. A bin's x grows with the surface's range, so that the function
	// changes slowly from one node to the next.
	logMeans [][]float64
	slices   []leverage.Slice
	notices  []surface.Notice
}

func (r *run) next(step int, bins []program.Bin) *program.SwarmStep {
	from := r.nodes[step]
	if step == 0 {
		r.logMeans, r.slices, r.notices = [][]float64{make([]float64, param.Nodes)}, nil, nil
	} else {
		r.logMeans = append(r.logMeans, regress(bins, r.logMeans[step-1]))
		r.notices = append(r.notices, audit(r.Surface, from, bins)...)
	}
	if r.Progress != nil {
		r.Progress(float64(step) / float64(len(r.nodes)-1))
	}
	if step == len(r.nodes)-1 {
		return nil
	}

	to := r.nodes[step+1]
	local := r.LocalVol.Until(to)
	slice := leverage.Tabulate(to, r.Surface.Range((from+to)/2), local.At)
	slice.LongestStep = local.LongestStep
	for i, logMean := range r.midStep(step) {
		slice.Values[i] = min(slice.Values[i]*kernels.Exp(-logMean/2), leverage.Highest)
	}
	r.slices = append(r.slices, slice)

	tally := r.Factor.Weight(to)
	tally.Axis = r.Surface.Range(to).Axis()
	params := r.Factor.Params(param.Leverage{Axis: slice.Axis(), Scale: 1}, from, to)
	return &program.SwarmStep{Move: program.Move{Params: params, Table: slice.Values}, Tally: tally}
}

// midStep extrapolates to the middle of the coming step, which makes the calibration's bias of second order.
// It looks back at least half a step, so that the particles' noise is not magnified, but not to today, which has no shape.
func (r *run) midStep(step int) []float64 {
	now, ahead := r.nodes[step], (r.nodes[step+1]-r.nodes[step])/2
	past := step - 1
	for past > 0 && now-r.nodes[past] < ahead {
		past--
	}
	if past < 1 {
		return r.logMeans[step]
	}
	middle := make([]float64, param.Nodes)
	for i := range middle {
		middle[i] = numeric.Lerp(r.logMeans[step][i], r.logMeans[past][i], -ahead/(now-r.nodes[past]))
	}
	return middle
}
