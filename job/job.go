// Package job prices a job file, as lockstep price does and with the same bits. docs/job-file.md lists a job's keys.
package job

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Options are laid over a job, as the flags of the same names are. The zero value leaves it as it is.
type Options struct {
	// These name files that take the place of the job's own: a saved model, a book, and a table of scenarios.
	Model, Trades, Shocks string
	// Simulation has keys of the job's section of that name, with their values as they would be written there.
	Simulation map[string]string

	Greeks      []pricing.Greek
	VegaByQuote bool
	Totals      bool
	TotalsBy    []string // columns of the book

	RhoByTenor, ByParameter, TotalsAlone bool
	Sticky, RiskMethod                   string // as the flags take them

	CrossGamma, ByCorrelation, DualBound bool
	// DeskUnits restates every risk as docs/greeks.md says, and adds the Amounts of the results.
	DeskUnits bool
}

// Job is a file and its tables, read and checked. It never changes, and is safe for concurrent use.
type Job struct{ spec *spec.Spec }

// Load reads a job, and calibrates nothing. Its error matches [errkind.ErrBadInput], and names the file and the line.
// A bad trade is no error here: it has its own in the results.
func Load(path string, o Options) (*Job, error) {
	with := spec.Overrides{
		Model: o.Model, Trades: o.Trades, Shocks: o.Shocks,
		Greeks: face.Greeks(o.Greeks), VegaByQuote: o.VegaByQuote, Totals: o.Totals, TotalsBy: o.TotalsBy,
		RhoByTenor: o.RhoByTenor, ByParameter: o.ByParameter, TotalsAlone: o.TotalsAlone, Sticky: o.Sticky, RiskMethod: o.RiskMethod,
		CrossGamma: o.CrossGamma, ByCorrelation: o.ByCorrelation, DualBound: o.DualBound, DeskUnits: o.DeskUnits,
	}
	for _, key := range slices.Sorted(maps.Keys(o.Simulation)) {
		with.Settings = append(with.Settings, spec.Setting{Key: key, Value: o.Simulation[key]})
	}
	s, err := spec.Read(path, with)
	if err != nil {
		return nil, err
	}
	return &Job{s}, nil
}

// Results are those of a run.
type Results struct {
	// Report has the trades in the book's order. The error of one that has no price names its file and line.
	pricing.Report
	Scenarios []string            // the names, in the order of each ProfitAndLoss
	Quotes    map[string][]string // by underlying, the names in the order of each VegaByQuote
	Tenors    map[string][]string // the same for each RhoByTenor, as in "domestic 2Y"
	Currency  string              // of the totals, if the job names it
	Warnings  []Warning           // of the whole run
	// ByAsset has the risks of each trade, in the order of Trades, and TotalsByAsset those of each total. A trade has
	// them if it is on a basket, reads another asset or is a quanto, and a total if the book has such a trade.
	ByAsset, TotalsByAsset [][]AssetRisk
	// Amounts and TotalsAmounts come with DeskUnits, in the same orders. Their Risk is delta_units or gamma_units, or else
	// currency or asset, for the exposure to the one that Asset names.
	Amounts, TotalsAmounts [][]AssetRisk
	// ExerciseGaps has what the dual bound adds to the price of each trade with early exercise, by its ID.
	ExerciseGaps map[string]pricing.Estimate
	// Fingerprint is a hash of the bits of every figure: the one that the command prints.
	Fingerprint string
}

// AssetRisk is an item of by_asset in the command's JSON.
type AssetRisk struct {
	Risk  string // such as delta, vega or vega_by_quote
	Asset string
	With  string // the second asset, the quote, the tenor or the parameter, if the risk is to one
	pricing.Estimate
}

// Warning is a doubt about a run or its input.
type Warning struct {
	Code    string // which never changes; docs/warnings.md lists them
	Message string
	Trade   string // the ID of the one that it is about, if it is about one
}

// Run calibrates the job's models and prices its book. The error is for the whole run. It matches
// [errkind.ErrBadInput] if a model cannot be fitted to its quotes, and is the context's if that ended it.
func (j *Job) Run(ctx context.Context, simulator sim.Simulator) (*Results, error) {
	if j == nil || j.spec == nil || fault.IsNil(simulator) {
		return nil, fault.BadInput("a job from Load, and a simulator, are needed")
	}
	if err := fault.Context(ctx); err != nil {
		return nil, err
	}
	r, err := run.Start(j.spec)
	if err != nil {
		return nil, err
	}
	warnings := r.TakeWarnings()
	prices, err := r.Price(ctx, simulator)
	if err != nil {
		return nil, err
	}
	results := &Results{
		Report:    pricing.Report{Trades: face.Each(prices.Trades, valuationOf), Totals: face.Each(prices.Totals, totalOf)},
		Scenarios: prices.Scenarios, Quotes: map[string][]string{}, Tenors: map[string][]string{}, Currency: prices.Currency,
		Fingerprint: report.Prices(prices).Fingerprint(),
	}
	results.ByAsset = face.Each(prices.Trades, func(t result.Trade) []AssetRisk { return face.Each(t.ByAsset, riskOf) })
	results.TotalsByAsset = face.Each(prices.Totals, func(t result.Total) []AssetRisk { return face.Each(t.ByAsset, riskOf) })
	results.Amounts = face.Each(prices.Trades, func(t result.Trade) []AssetRisk { return face.Each(t.Amounts, riskOf) })
	results.TotalsAmounts = face.Each(prices.Totals, func(t result.Total) []AssetRisk { return face.Each(t.Amounts, riskOf) })
	results.Parameters, results.ExerciseGaps = map[string][]string{}, map[string]pricing.Estimate{}
	for _, u := range j.spec.Underlyings {
		if u.Quotes != nil {
			results.Quotes[u.Name] = face.Each(u.Quotes.Names, quote.Name.String)
		}
		results.Tenors[u.Name] = face.Each(u.Tenors(), func(t valuation.Tenor) string { return t.Curve() + " " + t.Maturity })
	}
	for _, t := range prices.Trades {
		if t.Parameters != nil {
			results.Parameters[t.Underlying] = t.Parameters
		}
		if t.ExerciseGap != nil {
			results.ExerciseGaps[t.ID] = pricing.Estimate(*t.ExerciseGap)
		}
	}
	for _, w := range append(warnings, r.TakeWarnings()...) {
		results.Warnings = append(results.Warnings, Warning{w.Code, w.Message, w.Trade})
	}
	return results, nil
}

func figuresOf(f valuation.Figures) pricing.Figures {
	return pricing.Figures(face.Figures[pricing.Greek, pricing.Estimate](f))
}

func riskOf(r valuation.AssetRisk) AssetRisk {
	return AssetRisk{r.Name, r.Asset, r.With, pricing.Estimate(r.Estimate)}
}

func valuationOf(t result.Trade) pricing.Valuation {
	return pricing.Valuation{
		ID: t.ID, Underlying: t.Underlying, Figures: figuresOf(t.Figures),
		Paths: t.Paths, Expired: t.Expired, Warnings: face.Warnings[pricing.Warning](t.Warnings),
	}
}

func totalOf(t result.Total) pricing.Total {
	return pricing.Total{
		Label: t.Label, Value: t.Value, Underlying: t.Underlying, Trades: t.Trades, Failed: t.Failed, Figures: figuresOf(t.Figures),
	}
}
