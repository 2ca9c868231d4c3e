package study

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const (
	// mostRungPaths bounds the runs that lead up to a simulated price, and mostCheckPaths those beside any other.
	mostRungPaths  = 1 << 20
	mostCheckPaths = 1 << 17
)

// Rung is a trade's price on the first so many of the run's paths.
type Rung struct {
	Paths int64
	valuation.Estimate
}

// Convergence prices each trade on twice the paths again and again. If the run simulated it, the last rung is the run's.
func (l Lab) Convergence(ctx context.Context, u Underlying, trades []Trade) ([][]Rung, error) {
	if u.Model.Absent != nil {
		return nil, u.Model.Absent
	}
	first := int64(4 * program.Chunk)
	if o := l.Options; o.Sampler == valuation.Sobol || o.Antithetic || o.Controls { // whose errors need every block
		first = allBlocks
	}
	rungs := make([][]Rung, len(trades))
	for paths := first; paths <= mostRungPaths; paths *= 2 {
		book, places := valuation.Book{Market: u.Market, Model: u.Model.Model}, []int(nil)
		for i, t := range trades {
			if paths < t.Paths || t.Paths == 0 && paths <= l.upTo(2*first, mostCheckPaths) {
				book.Trades, places = append(book.Trades, t.Trade), append(places, i)
			}
		}
		results, err := valuation.Price(ctx, l.Simulator, book, l.plain(paths))
		if err != nil {
			return nil, err
		}
		for k, r := range results {
			rungs[places[k]] = append(rungs[places[k]], Rung{paths, valuation.Estimate{Value: r.Price, StdErr: r.StdErr, Err: r.Err}})
		}
	}
	for i, t := range trades {
		if t.Paths == 0 {
			continue
		}
		rungs[i] = append(rungs[i], Rung{t.Paths, t.Price})
		if len(rungs[i]) == 1 {
			rungs[i][0].Err = fmt.Errorf("the run has %d paths, and it takes more than %d to show them converge", t.Paths, first)
		}
	}
	return rungs, nil
}
