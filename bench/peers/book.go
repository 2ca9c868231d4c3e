package main

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

const (
	slvBook       = "slv-book"
	slvBookGreeks = "slv-book-greeks"
	hestonSLVBook = "heston-slv-book"
)

// peerBookPaths is what Numba and JAX run on each core. Their time is in proportion to the paths.
const peerBookPaths = 32768

// bookFigures are in the order in which every contender lists them, with the bias that a daily Euler step and a
// three-point difference may give each.
var bookFigures = []struct {
	name string
	bias float64
}{{"price", 0.005}, {"delta", 0.02}, {"gamma", 0.05}, {"vega", 0.02}}

// bookRun is Lockstep's valuation of some trades.
type bookRun struct {
	underlying pricing.Underlying
	positions  []pricing.Position
	options    pricing.Options
	greeks     []pricing.Greek
}

func (l *lab) newBookRun(ctx context.Context, model string) (bookRun, error) {
	u, err := l.models.Underlying(ctx, model)
	if err != nil {
		return bookRun{}, err
	}
	o := pricing.Options{Paths: effort[int64](l, 131072, 16384), Seed: 1}
	return bookRun{underlying: u, positions: workload.Positions(workload.Book(workload.BookSize)), options: o}, l.exportFits(ctx, model)
}

func (b bookRun) on(ctx context.Context, s sim.Simulator) (outcome, error) {
	return timed(func() (o outcome, err error) {
		figures, err := workload.Value(ctx, s, b.underlying, b.positions, b.options, b.greeks)
		for _, f := range figures {
			o.Values, o.Errors = append(o.Values, f.Value), append(o.Errors, f.StdErr)
		}
		return o, err
	})
}

func (b bookRun) rows(ctx context.Context, result string) []*row {
	return lockstepRows(fmt.Sprintf("%d paths", b.options.Paths), result, func(s sim.Simulator) (outcome, error) { return b.on(ctx, s) })
}

// lockstepRows times a whole job on each backend.
func lockstepRows(setting, result string, job func(sim.Simulator) (outcome, error)) (rows []*row) {
	for _, backend := range rivalBackends() {
		run := func(cores int) (outcome, error) {
			s, err := cpu.New(cpu.Options{Backend: backend, Threads: cores})
			if err != nil {
				return outcome{}, err
			}
			return job(s)
		}
		rows = append(rows, &row{Contender: lockstep + backend, Setting: setting, Result: result, units: justOne, run: run})
	}
	return rows
}

// figure returns one figure of every trade.
func figure(o outcome, index int) outcome {
	from, to := index*workload.BookSize, (index+1)*workload.BookSize
	return outcome{Values: o.Values[from:to], Errors: o.Errors[from:to]}
}

// typicalErrors describes the standard errors, once they are scaled to another number of paths.
func typicalErrors(o outcome, scale float64) string {
	var parts []string
	for i := range len(o.Values) / workload.BookSize {
		parts = append(parts, fmt.Sprintf("%s ±%.2g", bookFigures[i].name, scale*rootMeanSquare(figure(o, i).Errors)))
	}
	return strings.Join(parts, ", ")
}

// sharedPathsContest is against Numba and JAX, which also price every trade on one set of paths.
func sharedPathsContest(withGreeks bool) func(context.Context, *lab) ([]*table, error) {
	return func(ctx context.Context, l *lab) ([]*table, error) {
		b, err := l.newBookRun(ctx, workload.SLV)
		if err != nil {
			return nil, err
		}
		if withGreeks {
			b.greeks = workload.BookGreeks()
			if err := l.exportMovedVols(ctx); err != nil {
				return nil, err
			}
		}
		ours, err := b.on(ctx, l.fastest)
		if err != nil {
			return nil, err
		}
		t := &table{Unit: wholeJob, Rows: b.rows(ctx, typicalErrors(ours, 1))}
		t.note("The errors are the root mean square of the %d trades' standard errors. No calibration is timed.", workload.BookSize)
		t.note("Numba and JAX run %d paths on each core, and are scaled to Lockstep's number.", peerBookPaths)
		t.Rows = append(t.Rows, l.peerBookRow(numba, "numba_book.prepare", b, ours), l.peerBookRow(jax, "jax_book.prepare", b, ours))
		return []*table{t}, l.race(t)
	}
}

func (l *lab) exportMovedVols(ctx context.Context) error {
	for name, shift := range map[string]float64{"slv-up": workload.VegaShift, "slv-down": -workload.VegaShift} {
		model, err := l.models.Shifted(ctx, workload.SLV, shift)
		if err != nil {
			return err
		}
		if err := l.export(name, exportModel(model)); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) peerBookRow(contender, engine string, b bookRun, ours outcome) *row {
	share := func(cores int) float64 { return float64(peerBookPaths*cores) / float64(b.options.Paths) }
	r := &row{Contender: contender, Setting: "euler, daily steps", units: func(cores int, _ []outcome) float64 { return share(cores) }}
	r.run = func(cores int) (outcome, error) {
		return l.askEach(request{Engine: engine, Paths: peerBookPaths, Greeks: b.greeks != nil}, cores)
	}
	r.conclude = func(theirs outcome) (string, error) {
		for i, f := range bookFigures[:1+len(b.greeks)] {
			if err := checkBook(f.name, figure(ours, i), figure(theirs, i), f.bias); err != nil {
				return "", err
			}
		}
		return typicalErrors(theirs, math.Sqrt(share(l.cores*r.Rounds))), nil
	}
	return r
}

// pdeBookContest is on the Heston base, which is the only SLV that QuantLib has.
func pdeBookContest(ctx context.Context, l *lab) ([]*table, error) {
	b, err := l.newBookRun(ctx, workload.HestonSLV)
	if err != nil {
		return nil, err
	}
	// This stride meets every kind of trade, at expiries all through the year.
	const sampleSize, stride = 16, 625
	sample, pde := b, request{Engine: "quantlib_pricing.prepare_pde", Model: workload.HestonSLV}
	sample.positions = nil
	for i := range sampleSize {
		sample.positions, pde.Trades = append(sample.positions, b.positions[i*stride]), append(pde.Trades, i*stride)
	}
	ours, err := sample.on(ctx, l.fastest)
	if err != nil {
		return nil, err
	}
	sample.options = pricing.Options{Paths: 16 * b.options.Paths, Seed: 2, Sampler: pricing.Sobol}
	exact, err := sample.on(ctx, l.fastest)
	if err != nil {
		return nil, err
	}
	errorOf := func(o outcome) float64 { return floats.Distance(o.Values, exact.Values, 2) / math.Sqrt(sampleSize) }

	tolerance := rootMeanSquare(ours.Errors)
	grids := [][]int{{12, 30, 10, 0}, {25, 40, 10, 0}, {50, 50, 15, 0}, {100, 70, 20, 0}, {200, 100, 25, 0}, {400, 140, 30, 0}}
	grid, err := coarsestWithin(grids, tolerance, func(grid []int) (float64, error) {
		pde.Setting = grid
		o, err := l.workers[0].ask(pde)
		if err != nil {
			return 0, err
		}
		return errorOf(o), nil
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", quantLibPDE, err)
	}
	pde.Setting = grid

	t := &table{Unit: wholeJob, Rows: append(b.rows(ctx, fmt.Sprintf("standard error %.2g", tolerance)), &row{
		Contender: quantLibPDE, Setting: gridName(grid),
		run:      func(cores int) (outcome, error) { return l.askEach(pde, cores) },
		units:    func(cores int, _ []outcome) float64 { return float64(cores*sampleSize) / workload.BookSize },
		conclude: func(o outcome) (string, error) { return fmt.Sprintf("error %.2g", errorOf(o)), nil },
	})}
	t.note("QuantLib is timed on a SAMPLE of %d trades, and scaled to %d. It has Lockstep's leverage, and the coarsest grid "+
		"that is as accurate on the sample, in root mean square against %d Sobol paths.", sampleSize, workload.BookSize, sample.options.Paths)
	return []*table{t}, l.race(t)
}
