package run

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
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/sim"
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

// PriceBy is [Run.Price] by a method that does not simulate, though a calibration may. Every method takes its threads
// from the options.
func (r *Run) PriceBy(ctx context.Context, simulator sim.Simulator, method string, o opinion.PDEOptions) (result.Prices, error) {
	var err error
	if method == VannaVolga { // which has no use for the model
		err = r.fitSurfaces()
	} else {
		err = r.finish(ctx, simulator)
	}
	if err != nil {
		return result.Prices{}, err
	}
	a := pathlessPricer{book: r.book(), method: method, pde: o, greeks: r.Spec.Request.Greeks, progress: r.progress("pricing")}
	prices, warnings, err := a.run(ctx)
	r.pending, prices.Options.Seed = append(r.pending, warnings...), r.Options.Seed
	r.addStyles(prices)
	restateFormulas(prices, r.Spec.Request.Desk)
	return prices, err
}

// fitSurfaces fails only if no underlying has one. The trades on the others fail one by one.
func (r *Run) fitSurfaces() error {
	var errs []error
	for _, u := range r.Underlyings {
		errs = append(errs, u.fitPlainSurface())
	}
	if slices.Contains(errs, nil) {
		return nil
	}
	return Unusable{errs[0]}
}

// fitPlainSurface makes the one that vanna-volga reads.
func (u *Underlying) fitPlainSurface() error {
	switch {
	case !u.HasSpot || u.Quotes == nil:
		return u.LocateInMarket(fault.Unsupported("vols", "vanna-volga needs a spot and its quoted vols"))
	case u.Smiles.List[0].VolType() != market.VolType{}:
		return u.LocateInMarket(fault.Unsupported("vols", "vanna-volga needs plain lognormal ones"))
	case u.Market.Dividends != nil:
		return u.LocateInMarket(dividend.Refuse(u.Market, VannaVolga))
	}
	return u.fitSurface()
}

// fitSurface makes that of the quotes, once.
func (u *Underlying) fitSurface() (err error) {
	if u.surface != nil {
		return nil
	}
	u.surface, err = calibrate.Surface(u.Market, u.Smiles.List, calibrate.SplineSmile)
	if err != nil {
		return u.locateFit(err, u.LocateInMarket)
	}
	u.warnOfQuotes(u.surface.Notices)
	return nil
}

// pathlessPricer prices a book without paths.
type pathlessPricer struct {
	book
	method   string
	pde      opinion.PDEOptions
	greeks   []valuation.Greek
	progress func(share float64)
}

func (a pathlessPricer) run(ctx context.Context) (result.Prices, []warning.Warning, error) {
	results, err := a.results(ctx)
	if err != nil {
		return result.Prices{}, nil, err
	}
	valued := make([]valuation.Valuation, len(results))
	for i, r := range results {
		v := &valued[i]
		v.Underlying, v.Price, v.Warnings = a.on(i).Name, valuation.Estimate{Value: r.Price, Err: r.Err}, r.Warnings()
		if a.trades[i].Basket != "" {
			v.Underlying = a.trades[i].Basket
		}
		v.Expired = hasWarning(v.Warnings, warning.Expired)
	}
	prices := a.pricesOf(valued)
	prices.Backend, prices.Method = a.method, a.method
	lacking := make([]string, len(results)) // the Greeks that a formula leaves out
	for i := range prices.Trades {
		if t := &prices.Trades[i]; t.Price.Err == nil {
			lacking[i] = a.addExtras(t, i, results[i])
		}
	}
	return prices, a.warnings(prices, lacking), nil
}

// addExtras gives a trade what only these methods have.
func (a pathlessPricer) addExtras(t *result.Trade, row int, r valuation.Result) (lacking string) {
	held, u := a.trades[row].Trade, a.on(row)
	t.Note = r.Note
	if a.method == PDE {
		t.GridError = &r.GridError
	}
	if option, is := held.Product.(trade.BondOption); is && u.About.ShortRate != nil {
		t.Hedge, _ = opinion.Hedge(u.Market, u.About.ShortRate, option) // it has a price, and so a hedge
		for i := range t.Hedge {
			t.Hedge[i].Units *= held.Notional
		}
	}
	t.NamedGreeks, lacking = opinion.Greeks(u.Market, u.About, held, t.Expired, a.greeks)
	return lacking
}

func (a pathlessPricer) warnings(prices result.Prices, lacking []string) []warning.Warning {
	c := a.warningFinder(a.allRows(), func(i int) *valuation.Valuation { return &prices.Trades[i].Valuation }).ofTheTrades()
	if len(lacking) > 0 && slices.Max(lacking) != "" { // which is the same for every trade that has one
		c.add(warning.LeftOut, slices.Max(lacking), func(i int) bool { return lacking[i] != "" })
	}
	noted := map[string]bool{"": true}
	for _, t := range prices.Trades {
		if !noted[t.Note] {
			noted[t.Note] = true
			c.add(warning.Approximate, t.Note, func(i int) bool { return prices.Trades[i].Note == t.Note })
		}
	}
	if a.method == VannaVolga {
		c.add(warning.BeyondQuotes, extendedWarning, func(i int) bool { return a.on(i).beyondQuotes(a.trades[i].Expiry) })
	} else {
		c.ofTheFit(func(i int) bool { return a.trades[i].Expiry > 0 })
	}
	return c.warnings()
}

func (a pathlessPricer) results(ctx context.Context) ([]valuation.Result, error) {
	// Progress is shown after each batch.
	batch := max(32, 4*cmp.Or(a.pde.Threads, runtime.GOMAXPROCS(0)))
	results, done := make([]valuation.Result, len(a.trades)), 0
	for _, i := range a.jointRows() {
		results[i].Err, done = onlySimulated(a.method), done+1
	}
	for place, u := range a.underlyings {
		for rows := range slices.Chunk(a.rowsOn(place), batch) {
			part, err := a.resultsOn(ctx, u, a.plainTrades(rows))
			if err := errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			for k, i := range rows {
				results[i] = part[k]
			}
			done += len(rows)
			if a.progress != nil {
				a.progress(float64(done) / float64(len(results)))
			}
		}
	}
	return results, nil
}

func (a pathlessPricer) resultsOn(ctx context.Context, u *Underlying, trades []valuation.Trade) ([]valuation.Result, error) {
	book := valuation.Book{Market: u.Market, Model: u.Fit.Model, Trades: trades}
	switch a.method {
	case Formula:
		return opinion.Formula(ctx, book, a.pde.Threads)
	case PDE:
		return opinion.PDE(ctx, book, a.pde)
	}
	if err := u.fitPlainSurface(); err != nil {
		return slices.Repeat([]valuation.Result{{Err: err}}, len(trades)), nil //nolint:nilerr // it is each trade's own
	}
	o := opinion.VannaVolgaOptions{Vol: u.surface.Vol, Conventions: u.ConventionsAt, Threads: a.pde.Threads}
	return opinion.VannaVolga(ctx, u.Market, trades, o)
}
