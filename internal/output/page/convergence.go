package page

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
)

func convergence(ctx context.Context, run Run) section {
	s := section{ID: "convergence", Title: "Convergence", Lead: "Each point is a run with the job's seed and sampler on that many paths, " +
		"in a band of two standard errors either side. The band leaves out the bias of the time step."}
	return run.eachBook(s, func(u study.Underlying) group {
		trades, g := featured(u)
		all, err := run.Lab.Convergence(ctx, u, trades)
		if err != nil {
			return notDrawn(err)
		}
		for i, t := range trades {
			if c, err := convergenceChart(all[i], t, u.Currency); err != nil {
				g.Figures = append(g.Figures, undrawn(t.ID, err))
			} else {
				g.add(t.ID, report.Rounded(t.Price), c)
			}
		}
		return g
	})
}

func convergenceChart(rungs []study.Rung, t study.Trade, currency string) (chart.Chart, error) {
	c := chart.Chart{X: chart.Axis{Label: "paths", Log: true}, Y: chart.Axis{Label: priceLabel("price", currency)}}
	runs := chart.Series{Name: "simulation", Mark: chart.Beads, Colour: blue}
	for _, rung := range rungs {
		if rung.Err != nil {
			return c, rung.Err
		}
		runs.Points = append(runs.Points, chart.Point{X: float64(rung.Paths), Y: rung.Value, Error: errorWidth * rung.StdErr})
	}
	first, last := rungs[0].Paths, rungs[len(rungs)-1].Paths
	stride := 1 + bits.Len64(uint64(last/first))/6
	for paths := first; paths <= last; paths <<= stride {
		c.X.Ticks = append(c.X.Ticks, chart.Tick{Value: float64(paths), Label: pathsLabel(paths)})
	}
	c.Series = []chart.Series{runs, level("the run's price", chart.Dashes, ink, t.Price.Value, float64(first), float64(last))}
	return c, nil
}

// pathsLabel is for a power of two.
func pathsLabel(paths int64) string {
	if paths < 1e7 {
		return count(paths)
	}
	return fmt.Sprintf("2^%d", bits.TrailingZeros64(uint64(paths)))
}
