package pricing

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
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

func (b Book) inner() valuation.Book {
	return valuation.Book{Market: b.Market, Model: b.Model, Trades: face.Each(b.Trades, Trade.inner)}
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

	doubts valuation.Doubts
}

// Warning is a doubt about a trade that has a price. Those about a model are the Notices of its fit.
type Warning struct {
	Code    string // which never changes; docs/warnings.md lists them
	Message string
}

// Warnings lists the doubts about the price, its Note among them.
func (r Result) Warnings() []Warning {
	return face.Warnings[Warning](valuation.Result{Note: r.Note, Doubts: r.doubts}.Warnings())
}

func resultsOf(results []valuation.Result, err error) ([]Result, error) {
	return face.Each(results, func(r valuation.Result) Result {
		return Result{r.ID, r.Price, r.StdErr, r.Paths, r.Err, r.GridError, r.Note, r.Doubts}
	}), err
}

// Price returns a result for each trade, in the book's order. A bad trade has the error in its own result;
// the error returned is for the whole run, and is the context's if that ended it.
func Price(ctx context.Context, simulator sim.Simulator, book Book, o Options) ([]Result, error) {
	return resultsOf(valuation.Price(ctx, simulator, book.inner(), o.inner()))
}

// Estimate is a simulated number, or why there is none.
type Estimate struct {
	Value, StdErr float64
	Err           error
}

// EachPath calls visit with the spot at each of the rising times, path after path, for a payoff of the caller's own.
// The slice is valid only during the call.
func EachPath(
	ctx context.Context, simulator sim.Simulator, m market.Market, model models.Model, times []float64, o Options,
	visit func(spots []float64),
) error {
	return valuation.EachPath(ctx, simulator, m, model, times, o.inner(), visit)
}

// Mean returns the mean of a payoff of the caller's own over the paths of [EachPath], with the standard error that
// suits the sampler. The payoff does its own discounting.
func Mean(
	ctx context.Context, simulator sim.Simulator, m market.Market, model models.Model, times []float64, o Options,
	payoff func(spots []float64) float64,
) (Estimate, error) {
	mean, err := valuation.Mean(ctx, simulator, m, model, times, o.inner(), payoff)
	return Estimate(mean), err
}
