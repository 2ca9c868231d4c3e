// Package pricing prices books of trades by simulation. [Price] gives the prices of one book, and a [Pricer] keeps a
// book on several underlyings, with its Greeks, scenarios and totals. [Formula], [PDE] and [VannaVolga] give second opinions.
//
// A trade's simulated numbers depend on the trade, the market, the model and the [Options], to the last bit. They do not depend
// on the simulator, on its threads, or on the other trades, though trades share their paths wherever they can.
package pricing

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// EngineVersion returns the version of the arithmetic. Releases with the same one give the same bits.
func EngineVersion() string { return program.Engine }

// Book is trades on one underlying.
type Book struct {
	Market market.Market
	Model  models.Model
	Trades []Trade
}

// Result is a trade's price, or why it has none.
type Result struct {
	ID     string
	Price  float64
	StdErr float64 // of the sampling; it leaves out the bias of the time step
	Paths  int64   // zero if the price is certain, as for a trade that has knocked out
	Err    error

	// These come only from the methods that do not simulate.
	GridError float64 // an estimate of the error of a PDE's grid
	Note      string  // what is approximate or doubtful in the price, if anything is
}

// Price returns a result for each trade, in the book's order. A bad trade has the error in its own result;
// the error returned is for the whole run, and is the context's if that ended it.
func Price(ctx context.Context, simulator sim.Simulator, book Book, o Options) ([]Result, error) {
	if err := checkRun(simulator, book.Market, book.Model, o); err != nil {
		return nil, err
	}
	e, today := engine{simulator: simulator, Options: o, byBlock: o.needsBlocks()}, newWorld(book.Market, book.Model)
	tasks := make([]*task, len(book.Trades))
	for i, trade := range book.Trades {
		if c, err := trade.contract(); err != nil {
			tasks[i] = &task{estimate: estimate{err: err}}
		} else {
			tasks[i] = e.newTask(&c, trade.Notional, today)
		}
	}
	if err := e.runToTarget(ctx, tasks, o.Progress); err != nil {
		return nil, err
	}
	results := make([]Result, len(tasks))
	for i, t := range tasks {
		results[i] = Result{ID: book.Trades[i].ID, Price: t.value, StdErr: t.stdErr, Paths: t.pathsRun, Err: t.err}
	}
	return results, nil
}

func checkRun(simulator sim.Simulator, m market.Market, model models.Model, o Options) error {
	if fault.IsNil(simulator) || fault.IsNil(model) {
		return errors.New("a simulator and a model are needed")
	}
	return cmp.Or(o.Check(), model.Check(m))
}
