package valuation

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/models"
)

// Opinion is the value of a unit of a trade, by a method that does not simulate.
type Opinion struct {
	Value, GridError float64
	Note             string
}

// Method gives one.
type Method func(Unit) (Opinion, error)

// CheckThreads refuses an absurd number.
func CheckThreads(threads int) error { return fault.Within("threads", float64(threads), 0, 1<<16) }

// Appraise prices a book by a method that does not simulate, on every core if threads is zero.
// The method gets each trade as the simulation reads it: checked, and with its past settled.
func Appraise(ctx context.Context, b Book, threads int, method Method) ([]Result, error) {
	model, err := checkModel(b.Market, b.Model)
	if err := cmp.Or(fault.Context(ctx), CheckThreads(threads), err); err != nil {
		return nil, err
	}
	results := make([]Result, len(b.Trades))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(len(results), cmp.Or(threads, runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			today := newWorld(b.Market, model)
			for i := int(taken.Add(1)) - 1; i < len(results) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				err := crew.Guard(func() (err error) {
					results[i], err = appraise(today, b.Trades[i], method)
					return err
				})
				if err != nil {
					results[i] = Result{ID: b.Trades[i].ID, Err: err}
				}
			}
		})
	}
	workers.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return results, nil
}

func appraise(today *world, t Trade, method Method) (Result, error) {
	c, err := t.contract()
	if err != nil {
		return Result{}, err
	}
	if hasExercise(&c) {
		return Result{}, fault.Unsupported("exercise", "only simulation prices early exercise")
	}
	now, history, err := standing(&c, today)
	if err != nil {
		return Result{}, err
	}
	o, err := method(Unit{trade.Bare(t.Product), unitTask(now, today)})
	if err != nil {
		return Result{}, err
	}
	doubts := Doubts{history: history, expired: c.LastPayment(today.market) < -tolerance}
	if now.Barrier.Exists() {
		doubts.poorFit = missAtEarlierDates(today.about.Reach, now)
	}
	price := estimate{value: o.Value, stdErr: o.GridError}.times(t.Notional)
	return Result{ID: t.ID, Price: price.value, GridError: price.stdErr, Note: o.Note, Err: price.err, Doubts: doubts}, nil
}

// Unit is one unit of a trade.
type Unit struct {
	Product trade.Product // without any payment dates of its own
	task    *task
}

// Contract returns the trade's, as its past has left it.
func (u Unit) Contract() *trade.Contract { return u.task.contract }

// Model returns the book's.
func (u Unit) Model() *descriptor.Descriptor { return u.task.world.about }

// LiveOption is what is left to value of a trade that pays once.
type LiveOption struct {
	trade.Contract
	Paid  float64
	Watch Watch
	Model models.Model // the plain one of its expiry
}

// AsOption gives an option to a method, unless the past and today's spot settle its value.
func (u Unit) AsOption(method func(LiveOption) (Opinion, error)) (Opinion, error) {
	o, live, err := u.task.liveOption()
	if !live {
		return Opinion{Value: u.task.value}, err
	}
	switch {
	case o.Ends != trade.NeitherEnds:
		return Opinion{}, fault.Unsupported("type", "only simulation prices a kiko; it is a knock-out less a double knock-out")
	case o.InKind:
		return Opinion{}, fault.Unsupported("payout", "only simulation prices a payout in the underlying")
	}
	about := u.Model()
	if model, kind := u.task.world.modelFor(&o.contract); kind != anyTrade {
		about = descriptor.Of(model)
	}
	model, err := about.At(o.Expiry)
	if err != nil {
		return Opinion{}, err
	}
	return method(LiveOption{o.contract, o.paid, o.schedule.ahead(o.Barrier, o.Expiry), model})
}

// AsPath gives a method the past fixings of a path payoff, unless those settle its value.
func (u Unit) AsPath(method func(fixed []float64) (Opinion, error)) (Opinion, error) {
	t := u.task
	if isScript(t.contract) {
		return Opinion{}, fault.Unsupported("type", "this type is a script, which only simulation prices")
	}
	past, err := t.replay()
	if err != nil || past.over {
		return Opinion{Value: past.ledger.Total}, err
	}
	process, err := t.processFor(*t.contract)
	if err == nil {
		err = checkDelay(process, t.contract.Expiry, t.contract.LastPayment(t.world.market))
	}
	if err != nil {
		return Opinion{}, err
	}
	fixed := make([]float64, past.fixed)
	for i := range fixed {
		fixed[i], _ = t.fixingAt(t.contract.Path.Fixings[i]) // replay has found it
	}
	return method(fixed)
}
