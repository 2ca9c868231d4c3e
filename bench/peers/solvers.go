package main

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/pricing"
)

// enterSolvers adds the methods that do not simulate, which on one trade are often the fastest.
func (t singleTrade) enterSolvers(ctx context.Context, l *lab, trade pricing.Book, ref reference, accuracy *table) error {
	enter := func(contender, setting string, solve func(cores int) (outcome, error)) {
		accuracy.Rows = append(accuracy.Rows, &row{
			Contender: contender, Setting: setting, run: solve, units: oneForEachCore,
			conclude: func(o outcome) (string, error) {
				return fmt.Sprintf("error %+.3f%%", 100*ref.miss(o.Values[0])), ref.check(o.Values[0], 0, targetError)
			},
		})
	}
	ours := func(method func() ([]pricing.Result, error)) func(int) (outcome, error) {
		return func(cores int) (outcome, error) {
			return onEachCore(cores, func(int) (outcome, error) {
				return timed(func() (outcome, error) {
					result, err := only(method())
					return outcome{Values: []float64{result.Price}}, err
				})
			})
		}
	}
	if t.name == hestonVanilla {
		enter(lockstep+"formula", "Fourier", ours(func() ([]pricing.Result, error) { return pricing.Formula(trade) }))
	} else if t.model != workload.SLV {
		solve := func() ([]pricing.Result, error) { return pricing.PDE(ctx, trade, pricing.PDEOptions{Threads: 1}) }
		enter(lockstep+"PDE", "its coarsest grid", ours(solve))
	}
	if t.grids == nil {
		return nil
	}
	pde := request{Engine: "quantlib_pricing.prepare_pde", Model: t.model}
	grid, err := coarsestWithin(t.grids, targetError, func(grid []int) (float64, error) {
		pde.Setting = grid
		o, err := l.workers[0].ask(pde)
		if err != nil {
			return 0, err
		}
		return math.Abs(ref.miss(o.Values[0])), nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", quantLibPDE, err)
	}
	pde.Setting = grid
	enter(quantLibPDE, gridName(grid), func(cores int) (outcome, error) { return l.askEach(pde, cores) })
	return nil
}

// coarsestWithin returns the first grid that is within a tolerance. The next must be too, so that the first is not
// there by a lucky cancelling of errors.
func coarsestWithin(grids [][]int, tolerance float64, errorOf func(grid []int) (float64, error)) ([]int, error) {
	before := math.Inf(1)
	for i, grid := range grids {
		miss, err := errorOf(grid)
		if err != nil {
			return nil, err
		}
		if miss <= tolerance && before <= tolerance {
			return grids[i-1], nil
		}
		before = miss
	}
	if before <= tolerance {
		return grids[len(grids)-1], nil
	}
	return nil, fmt.Errorf("THE PRICES DISAGREE: the finest grid is off by %.3g, and %.3g is allowed", before, tolerance)
}

// gridName leaves out the damping steps.
func gridName(grid []int) string {
	var sizes []string
	for _, size := range grid[1 : len(grid)-1] {
		sizes = append(sizes, strconv.Itoa(size))
	}
	return fmt.Sprintf("%d steps, %s nodes", grid[0], strings.Join(sizes, " by "))
}
