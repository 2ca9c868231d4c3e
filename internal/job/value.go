package job

import (
	"context"
	"errors"
	"maps"
	"strconv"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Price values the book. Each trade's error names its file and line, and the warnings are about the results.
func (b *Book) Price(ctx context.Context, simulator sim.Simulator) (prices report.Prices, warnings []warning.Warning, err error) {
	j := b.job
	pricer, err := pricing.NewPricer(simulator, j.Options)
	if err != nil {
		return prices, nil, err
	}
	for _, u := range j.underlyings() {
		if err := pricer.SetUnderlying(u.forPricer()); err != nil {
			return prices, nil, err
		}
	}
	b.putIn(pricer)
	valued, err := pricer.Value(ctx, j.Asks.Request)
	if err != nil {
		return prices, nil, err
	}
	for _, v := range valued.Trades {
		dropFixedVols(v.Figures)
	}
	prices = b.report(valued.Trades)
	prices.Backend, prices.Options, prices.Currency = simulator.Name(), j.Options, j.currency
	for _, total := range valued.Totals {
		dropFixedVols(total.Figures)
		prices.Totals = append(prices.Totals, report.Total{Total: total, Quotes: j.quoteNames(total.Underlying)})
	}
	return prices, b.warnings(valued.Trades), nil
}

// dropFixedVols leaves out the Greeks that a saved model cannot have, of which the job has warned.
func dropFixedVols(f pricing.Figures) {
	maps.DeleteFunc(f.Greeks, func(_ pricing.Greek, e pricing.Estimate) bool { return errors.Is(e.Err, recipe.ErrFixedVols) })
}

func (b *Book) putIn(pricer *pricing.Pricer) {
	for i, trade := range b.trades {
		trade.ID = strconv.Itoa(i) // since the file's may be missing or repeated
		pricer.Put(pricing.Position{Trade: trade, Underlying: b.readers[i].job.name, Labels: b.labels[i]})
	}
}

func (j *Job) quoteNames(underlying string) []report.QuoteName {
	if part := j.named(underlying); part != nil {
		return part.quotes.names
	}
	return j.quotes.names
}

func (j *Job) forPricer() pricing.Underlying {
	return pricing.Underlying{Name: j.name, Market: j.Market, Model: j.Model, Vols: j.movableVols(), Conversion: j.conversion, Base: j.base, Currency: j.currency}
}

func (j *Job) scenarioNames() (names []string) {
	for _, s := range j.Asks.Scenarios {
		names = append(names, s.Name)
	}
	return names
}

func (b *Book) report(valued []pricing.Valuation) (prices report.Prices) {
	prices.Scenarios = b.job.scenarioNames()
	for i, v := range valued {
		r := &b.readers[i]
		trade := report.Trade{Valuation: b.located(i, v), Quotes: r.job.quotes.names}
		if b.job.Asks.QuoteStyles && trade.Price.Err == nil {
			trade.Styles = report.InStyles(v.Price, styleDivisors(r.job.Market, r.product, b.trades[i].Notional))
		}
		prices.Trades = append(prices.Trades, trade)
	}
	return prices
}

// located gives a valuation the names that its row has, and puts the row's place in its error.
func (b *Book) located(i int, v pricing.Valuation) pricing.Valuation {
	r := &b.readers[i]
	if b.job.parts != nil && r.Err() != nil && r.Has(pricing.ByUnderlying) {
		v.Underlying = r.Text(pricing.ByUnderlying)
	}
	if missing, is := errors.AsType[*fault.NoFixing](v.Price.Err); is && !r.job.calendar.Today.IsZero() {
		v.Price.Err = fault.In("history", "the market has no fixing for %s", r.job.calendar.Date(missing.Time).Format(time.DateOnly))
	}
	r.Fail(v.Price.Err)
	v.ID, v.Price.Err = b.trades[i].ID, r.Err()
	return v
}
