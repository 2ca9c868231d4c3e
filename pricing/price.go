// Package pricing prices books of trades by simulation.
//
// A trade's price depends on the trade, the market, the model and the [Options], to the last bit. It does not depend
// on the simulator, on its threads, or on the other trades, though trades share their paths wherever they can.
package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// DefaultPaths is the number of paths when [Options] gives none.
const DefaultPaths = 1 << 18

const mostPerYear = 1_000_000

// EngineVersion returns the version of the arithmetic. Releases with the same one give the same bits.
func EngineVersion() string { return program.Engine }

// Book is trades on one underlying.
type Book struct {
	Market market.Market
	Model  models.Model
	Trades []Trade
}

// Options are the simulation's settings.
type Options struct {
	Paths int64  // DefaultPaths if zero
	Seed  uint64 // a job file's default is 1
	// StepsPerYear spaces the steps evenly. If it is zero they are fine at first, and grow as far as the model allows.
	StepsPerYear int
	// Progress, if set, is called now and then on the caller's goroutine with the share of the work that is done.
	Progress func(share float64)
}

// Check reports what makes the options unusable.
func (o Options) Check() error {
	if paths := o.paths(); paths < 2 || paths > program.MostPaths {
		return fault.In("paths", "must be from 2 to %d, not %d", int64(program.MostPaths), paths)
	}
	if o.StepsPerYear < 0 || o.StepsPerYear > mostPerYear {
		return fault.In("steps_per_year", "must be from 1 to %d, not %d", mostPerYear, o.StepsPerYear)
	}
	return nil
}

func (o Options) paths() int64 { return cmp.Or(o.Paths, DefaultPaths) }

func (o Options) grid(p program.Process) timegrid.Grid {
	return timegrid.Grid{PerYear: o.StepsPerYear, LongestStep: p.LongestStep()}
}

// checkDiscounting refuses a payment whose discount factor is so dispersed that its mean lies in paths that the run
// would never draw. The price would be too low, and its standard error would not show it.
func (o Options) checkDiscounting(p program.Process, payment float64) error {
	rates, stochastic := p.(program.Discounting)
	if !stochastic {
		return nil
	}
	if variance := rates.LogDiscountVariance(payment); !(variance <= 0.4*kernels.Log(max(float64(o.paths()), DefaultPaths))) {
		return fault.In("sigma", "by %.4g years the logarithm of the discount factor has a variance of %.3g, which is too heavy a tail to simulate; "+
			"lower sigma, raise mean_reversion, or use a formula", payment, variance)
	}
	return nil
}

func (o Options) report(share float64) {
	if o.Progress != nil {
		o.Progress(share)
	}
}

// Result is a trade's price, or why it has none.
type Result struct {
	ID     string
	Price  float64
	StdErr float64 // of the sampling; it leaves out the bias of the time step
	Paths  int64   // zero if the price is certain, as for a trade that has knocked out
	Err    error
}

// Price returns a result for each trade, in the book's order. A bad trade has the error in its own result;
// the error returned is for the whole run, and is the context's if that ended it.
func Price(ctx context.Context, simulator sim.Simulator, book Book, o Options) ([]Result, error) {
	if err := checkRun(simulator, book.Market, book.Model, o); err != nil {
		return nil, err
	}
	p, err := plan(ctx, book, o)
	if err == nil {
		err = priceRateBooks(ctx, simulator, p.rateBooks, o, p.results)
	}
	if err != nil {
		return nil, err
	}
	results, groups := p.results, p.groups
	var done, total float64
	for _, g := range groups {
		total += g.work()
	}
	for _, g := range groups {
		batch := program.Batch{Seed: o.Seed, Count: o.paths(), Progress: func(paths int64) {
			o.report((done + g.work()*float64(paths)/float64(o.paths())) / total)
		}}
		if err := book.priceGroup(ctx, simulator, g, batch, results); err != nil {
			return nil, err
		}
		done += g.work()
		o.report(done / total)
	}
	return results, nil
}

func checkRun(simulator sim.Simulator, m market.Market, model models.Model, o Options) error {
	if fault.IsNil(simulator) || fault.IsNil(model) {
		return errors.New("a simulator and a model are needed")
	}
	return cmp.Or(o.Check(), model.Check(m))
}

func (b Book) priceGroup(ctx context.Context, simulator sim.Simulator, g *group, batch program.Batch, results []Result) error {
	c := newCompiler(g, b.Market.Domestic)
	var priced []member
	if g.members[0].strip != nil {
		priced = c.addStrips(b.Model, results)
	} else {
		for _, m := range g.members {
			if results[m.index].Err = c.add(m); results[m.index].Err == nil {
				priced = append(priced, m)
			}
		}
	}
	if len(priced) == 0 {
		return nil
	}
	moments, err := simulator.Sum(ctx, c.program, batch)
	for i := range moments {
		mean, stdErr := moments[i].Estimate(batch.Count)
		results[priced[i].index] = b.result(priced[i], mean, stdErr, batch.Count)
	}
	return err
}

var errOverflow = errors.New("the numbers overflowed; check the size of the trade and of the model's parameters")

// result turns a payoff per unit of notional at expiry into a price.
func (b Book) result(m member, payoff, stdErr float64, paths int64) Result {
	trade := b.Trades[m.index]
	scale := trade.Notional * b.Market.Domestic.Discount(m.expiry)
	// Adding zero turns a short position's -0 into 0.
	r := Result{ID: trade.ID, Price: float64(scale*payoff) + 0, StdErr: math.Abs(scale * stdErr), Paths: paths}
	if cmp.Or(fault.Finite("price", r.Price), fault.Finite("stderr", r.StdErr)) != nil {
		return Result{ID: trade.ID, Err: errOverflow}
	}
	return r
}
