package job

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// The ways to price a trade.
const (
	Simulation = "mc"
	Formula    = "formula"
	PDE        = "pde"
	VannaVolga = "vanna-volga"
)

// Methods lists them.
func Methods() []string { return []string{Simulation, Formula, PDE, VannaVolga} }

// SettleAsksFor passes over, with a warning, what the job file asks for and only a simulation gives.
// It also refuses a market that the method cannot use.
func (j *Job) SettleAsksFor(method string) error {
	if method == Simulation {
		return j.SettleAsks()
	}
	if len(j.Asks.Scenarios) > 0 {
		j.warn(warning.UnusedInput, j.top, "scenarios", "are left out, since only --method mc gives them")
	}
	if j.Asks.Totals {
		j.warn(warning.UnusedInput, j.top, "totals", "are left out, since only --method mc gives them")
	}
	j.Asks.Scenarios, j.Asks.Totals = nil, false
	if method != VannaVolga {
		return nil
	}
	var errs []error
	for _, u := range j.underlyings() {
		u.unfinished = nil // the method has no use for the model
		errs = append(errs, u.fitSmile())
	}
	if slices.Contains(errs, nil) { // the trades on the others fail one by one
		return nil
	}
	return errs[0]
}

// fitSmile makes the surface that vanna-volga reads, once.
func (j *Job) fitSmile() (err error) {
	section := j.top.Section("market")
	switch {
	case j.smile != nil:
	case !j.hasSpot || j.vols == nil:
		err = section.Locate(fault.Unsupported("vols", "vanna-volga needs a spot and its quoted vols"))
	case j.vols.smiles[0].VolType() != market.VolType{}:
		err = section.Locate(fault.Unsupported("vols", "vanna-volga needs plain lognormal ones"))
	case j.Market.Dividends != nil:
		err = section.Locate(dividend.Refuse(j.Market, VannaVolga))
	default:
		if j.smile, err = calibrate.Surface(j.Market, j.vols.smiles, calibrate.SplineSmile); err != nil {
			return j.locateFit(err, section)
		}
		j.warnOfQuotes(j.smile.Notices)
	}
	return err
}

// opinions prices trades on this underlying by a method that does not simulate.
func (j *Job) opinions(ctx context.Context, method string, trades []pricing.Trade, o pricing.PDEOptions) ([]pricing.Result, error) {
	book := pricing.Book{Market: j.Market, Model: j.Model, Trades: trades}
	switch method {
	case Formula:
		return pricing.FormulaContext(ctx, book, o.Threads)
	case PDE:
		return pricing.PDE(ctx, book, o)
	}
	if err := j.fitSmile(); err != nil {
		return slices.Repeat([]pricing.Result{{Err: err}}, len(trades)), nil //nolint:nilerr // it is each trade's, and other underlyings go on
	}
	return pricing.VannaVolga(ctx, j.Market, trades, pricing.VannaVolgaOptions{Vol: j.smile.Vol, Conventions: j.conventionsAt, Threads: o.Threads})
}

// PriceBy is [Book.Price] by a method that does not simulate. Every method takes its threads from the options.
func (b *Book) PriceBy(ctx context.Context, method string, o pricing.PDEOptions) (prices report.Prices, warnings []warning.Warning, err error) {
	results, err := b.resultsBy(ctx, method, o)
	if err != nil {
		return prices, nil, err
	}
	valued := make([]pricing.Valuation, len(results))
	for i, r := range results {
		valued[i].Underlying, valued[i].Price = b.readers[i].job.name, pricing.Estimate{Value: r.Price, Err: r.Err}
		valued[i].Expired = slices.ContainsFunc(r.Warnings(), func(w pricing.Warning) bool { return w.Code == warning.Expired })
	}
	prices = b.report(valued)
	prices.Backend, prices.Method, prices.Options = method, method, pricing.Options{Seed: b.job.Options.Seed}
	var notes []string
	lacking := make([]string, len(results)) // the Greeks that a formula leaves out
	for i, r := range results {
		trade, u := &prices.Trades[i], b.readers[i].job
		if trade.Price.Err != nil {
			continue
		}
		if trade.Note = r.Note; r.Note != "" && !slices.Contains(notes, r.Note) {
			notes = append(notes, r.Note)
		}
		if method == PDE {
			trade.GridError = &r.GridError
		}
		if option, is := b.trades[i].Product.(pricing.BondOption); is {
			trade.Hedge = u.hedge(option, b.trades[i].Notional)
		}
		trade.NamedGreeks, lacking[i] = u.formulaGreeks(b.trades[i], trade.Expired, b.job.Asks.Greeks)
	}
	c := b.cautioner().ofTheTrades(func(i int) []pricing.Warning { return results[i].Warnings() })
	if len(lacking) > 0 && slices.Max(lacking) != "" { // which is the same for every trade that has one
		c.add(warning.LeftOut, slices.Max(lacking), func(i int) bool { return lacking[i] != "" })
	}
	for _, note := range notes {
		c.add(warning.Approximate, note, func(i int) bool { return results[i].Note == note })
	}
	if method == VannaVolga {
		c.add(warning.BeyondQuotes, extendedWarning, func(i int) bool { return b.readers[i].job.beyondQuotes(b.readers[i].expiry) })
	} else {
		c.ofTheFit(func(i int) bool { return b.readers[i].expiry > 0 })
	}
	return prices, c.worded(), nil
}

// batch is the trades between two reports of progress.
const batch = 32

func (b *Book) resultsBy(ctx context.Context, method string, o pricing.PDEOptions) ([]pricing.Result, error) {
	results, done := make([]pricing.Result, len(b.trades)), 0
	for _, u := range b.job.underlyings() {
		for rows := range slices.Chunk(b.rowsOn(u), max(batch, 4*cmp.Or(o.Threads, runtime.GOMAXPROCS(0)))) {
			part, err := u.opinions(ctx, method, pick(b.trades, rows), o)
			if err := errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			for k, i := range rows {
				results[i] = part[k]
			}
			if done += len(rows); b.job.Options.Progress != nil {
				b.job.Options.Progress(float64(done) / float64(len(results)))
			}
		}
	}
	return results, nil
}

func (b *Book) rowsOn(u *Job) (rows []int) {
	for i := range b.readers {
		if b.readers[i].job == u {
			rows = append(rows, i)
		}
	}
	return rows
}

func pick[T any](all []T, rows []int) []T {
	picked := make([]T, len(rows))
	for k, i := range rows {
		picked[k] = all[i]
	}
	return picked
}

func (j *Job) hedge(option pricing.BondOption, notional float64) []pricing.Holding {
	model, _ := j.Model.(*models.HullWhite)
	if fit, is := j.Model.(*calibrate.HullWhiteFit); is {
		model = fit.HullWhite
	}
	if model == nil {
		return nil
	}
	holdings, _ := pricing.Hedge(j.Market, model, option) // it has a price, and so a hedge
	for i := range holdings {
		holdings[i].Units *= notional
	}
	return holdings
}
