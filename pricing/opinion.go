package pricing

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// opinion is the value of a unit of a trade, by a method that does not simulate.
type opinion struct {
	value, gridError float64
	note             string
}

// method is given a task of one unit, whose contract is sound.
type method func(unit *task, product Product) (opinion, error)

func checkThreads(threads int) error { return fault.Within("threads", float64(threads), 0, 1<<16) }

// opinions prices the trades side by side, on every core if threads is zero.
func (b Book) opinions(ctx context.Context, threads int, by method) ([]Result, error) {
	model, err := checkModel(b.Market, b.Model)
	if err := cmp.Or(fault.Context(ctx), checkThreads(threads), err); err != nil {
		return nil, err
	}
	results := make([]Result, len(b.Trades))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(len(results), cmp.Or(threads, runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			today := newWorld(b.Market, model)
			for i := int(taken.Add(1)) - 1; i < len(results) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				if err := crew.Guard(func() error { results[i] = by.price(today, b.Trades[i]); return nil }); err != nil {
					results[i] = Result{ID: b.Trades[i].ID, Err: err}
				}
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return results, nil
}

func unitTask(c *contract, today *world) *task {
	return &task{contract: c, notional: 1, world: today, view: plainView, paths: math.MaxInt64}
}

func (by method) price(today *world, trade Trade) Result {
	c, err := trade.contract()
	var o opinion
	var standing *contract
	var found doubts
	if err == nil {
		standing, found.history, err = c.standing(today.market)
	}
	if err == nil {
		found.expired = c.lastPayment(today.market) < -tolerance
		o, err = by(unitTask(standing, today), trade.Product)
	}
	if err != nil {
		return Result{ID: trade.ID, Err: err}
	}
	price := estimate{value: o.value, stdErr: o.gridError}.times(trade.Notional)
	return Result{ID: trade.ID, Price: price.value, GridError: price.stdErr, Note: o.note, Err: price.err, doubts: found}
}

// asClaim values a vanilla, a digital, a barrier or a touch, by the simulation's own reading of its dates and its past.
func (t *task) asClaim(value func(claim.Option, models.Model) (opinion, error)) (opinion, error) {
	o, live, err := t.liveOption()
	if !live {
		return opinion{value: t.value}, err
	}
	model, err := fits.At(t.world.modelFor(&o.contract), o.expiry)
	if err != nil {
		return opinion{}, err
	}
	return value(o.claim(), model)
}

func (c contract) isClaim() bool { return c.strip == nil && c.story == nil }

func (o liveOption) claim() claim.Option {
	terms := o.terms
	c := claim.Option{
		Expiry: o.expiry, Paid: o.paid, Type: market.OptionType(terms.Sign), Strike: terms.Strike, Digital: o.formula == program.Digital,
		IfHit: claim.Amounts{Options: terms.OptionIfHit, Cash: terms.CashIfHit}, IfMissed: claim.Amounts{Options: terms.OptionIfMissed, Cash: terms.CashIfMissed},
		Barrier: o.schedule.asClaimed(o.barrier, o.expiry),
	}
	if o.formula == program.AtHit {
		c.CashAtHit, c.IfHit.Cash = terms.CashIfHit, 0
	}
	return c
}
