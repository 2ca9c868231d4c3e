// Package valuation takes trades to programs, and the programs' sums to prices, Greeks and totals.
// Package pricing is its public face, and documents what each function promises.
//
// A trade's past is settled first. Each value that a figure needs is then a task, and the planner puts the tasks that
// can share paths in one group, which compiles to one program. A Greek or a scenario is a weighted sum of tasks.
package valuation

import (
	"cmp"
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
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

	Doubts Doubts
}

// Price returns a result for each trade, in the book's order. A bad trade has the error in its own result;
// the error returned is for the whole run, and is the context's if that ended it.
func Price(ctx context.Context, simulator sim.Simulator, book Book, o Options) ([]Result, error) {
	model, err := checkRun(simulator, book.Market, book.Model, o)
	if err := cmp.Or(fault.Context(ctx), err); err != nil {
		return nil, err
	}
	e, today := engine{simulator: simulator, Options: o, byBlock: o.needsBlocks()}, newWorld(book.Market, model)
	tasks, contracts, results := make([]*task, len(book.Trades)), make([]contract, len(book.Trades)), make([]Result, len(book.Trades))
	for i, trade := range book.Trades {
		var now *contract
		contracts[i], err = trade.contract()
		if err == nil {
			now, results[i].Doubts.history, err = standing(&contracts[i], today)
		}
		tasks[i] = e.newTask(now, trade.Notional, today)
		if err != nil {
			tasks[i].contract, tasks[i].err = nil, err
		}
	}
	if err := e.runToTarget(ctx, tasks, o.Progress); err != nil {
		return nil, err
	}
	reach := today.about.Reach
	for i, t := range tasks {
		found := Doubts{history: results[i].Doubts.history, heavyTail: heavyTail(t.forwards)}
		results[i] = Result{
			ID: book.Trades[i].ID, Price: t.value, StdErr: t.stdErr, Paths: t.pathsRun, Err: t.err,
			Doubts: o.doubtsOf(found, &contracts[i], t.notional, book.Market, reach, t.estimate),
		}
	}
	return results, nil
}

// checkRun returns the model that is to be used.
func checkRun(simulator sim.Simulator, m market.Market, model models.Model, o Options) (models.Model, error) {
	if fault.IsNil(simulator) || fault.IsNil(model) {
		return nil, fault.BadInput("a simulator and a model are needed")
	}
	model, err := checkModel(m, model)
	return model, cmp.Or(o.Check(), err)
}

// checkModel also takes off any type of the caller's own that embeds the model, since that would hide its kind.
func checkModel(m market.Market, model models.Model) (models.Model, error) {
	inner := descriptor.Unwrap(model)
	if fault.IsNil(inner) {
		return nil, fault.BadInput("a model is needed")
	}
	return inner, cmp.Or(inner.Check(m), descriptor.CheckWrapper(model, m))
}
