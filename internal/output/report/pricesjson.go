package report

import (
	"io"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

type jsonFigure struct {
	Scenario  string   `json:"scenario,omitempty"`
	Expiry    string   `json:"expiry,omitempty"`
	Quote     string   `json:"quote,omitempty"`
	Curve     string   `json:"curve,omitempty"`
	Maturity  string   `json:"maturity,omitempty"`
	Parameter string   `json:"parameter,omitempty"`
	Risk      string   `json:"risk,omitempty"`
	Currency  string   `json:"currency,omitempty"`
	Asset     string   `json:"asset,omitempty"`
	With      string   `json:"with,omitempty"`
	Value     *float64 `json:"value,omitempty"`
	StdErr    *float64 `json:"stderr,omitempty"`
	Error     string   `json:"error,omitempty"`
}

type jsonFigures struct {
	Price       *float64              `json:"price,omitempty"`
	StdErr      *float64              `json:"stderr,omitempty"`
	QuoteStyles map[string]jsonFigure `json:"quote_styles,omitempty"`
	Greeks      map[string]jsonFigure `json:"greeks,omitempty"`
	Exposure    []jsonFigure          `json:"exposure,omitempty"`
	VegaByQuote []jsonFigure          `json:"vega_by_quote,omitempty"`
	RhoByTenor  []jsonFigure          `json:"rho_by_tenor,omitempty"`
	ByParameter []jsonFigure          `json:"by_parameter,omitempty"`
	ByAsset     []jsonFigure          `json:"by_asset,omitempty"`
	ExerciseGap *jsonFigure           `json:"exercise_gap,omitempty"`
	DualBound   *jsonFigure           `json:"dual_bound,omitempty"`
	PnL         []jsonFigure          `json:"pnl,omitempty"`
	Error       string                `json:"error,omitempty"`
}

type jsonHolding struct {
	Maturity float64 `json:"maturity"`
	Units    float64 `json:"units"`
	Strike   float64 `json:"strike"`
}

type jsonTrade struct {
	ID         string `json:"id"`
	Underlying string `json:"underlying,omitempty"`
	Currency   string `json:"currency,omitempty"`
	jsonFigures
	VolPoint  float64       `json:"vol_point,omitempty"`
	Paths     *int64        `json:"paths,omitempty"`
	Expired   bool          `json:"expired,omitempty"`
	Hedge     []jsonHolding `json:"hedge,omitempty"`
	GridError *float64      `json:"grid_error,omitempty"`
	Note      string        `json:"note,omitempty"`
}

type jsonTotal struct {
	By       string `json:"by"`
	Of       string `json:"of"`
	Currency string `json:"currency,omitempty"`
	Trades   int    `json:"trades"`
	Failed   int    `json:"failed"`
	jsonFigures
}

type jsonRun struct {
	Backend     string `json:"backend"`
	Paths       int64  `json:"paths"`
	Seed        uint64 `json:"seed"`
	Sampler     string `json:"sampler,omitempty"`
	Antithetic  bool   `json:"antithetic,omitempty"`
	Controls    bool   `json:"control_variates,omitempty"`
	Precision   string `json:"precision,omitempty"`
	Engine      string `json:"engine"`
	Fingerprint string `json:"fingerprint,omitempty"`
}

func runOf(backend string, paths int64, o valuation.Options) jsonRun {
	run := jsonRun{
		Backend:    backend,
		Paths:      paths,
		Seed:       o.Seed,
		Antithetic: o.Antithetic,
		Controls:   o.Controls,
		Engine:     valuation.EngineVersion(),
	}
	if o.Sampler == valuation.Sobol {
		run.Sampler = "sobol"
	}
	if o.Precision == valuation.Single {
		run.Precision = o.Precision.String()
	}
	return run
}

func toJSON(e valuation.Estimate) jsonFigure {
	if e.Err != nil {
		return jsonFigure{Error: e.Err.Error()}
	}
	return jsonFigure{Value: &e.Value, StdErr: &e.StdErr}
}

func figuresByName(figures []result.Figure) (named map[string]jsonFigure) {
	for _, f := range figures {
		if named == nil {
			named = map[string]jsonFigure{}
		}
		named[f.Name] = toJSON(f.Estimate)
	}
	return named
}

func (l line) toJSON() jsonFigures {
	price := toJSON(l.Price)
	all := jsonFigures{
		Price:       price.Value,
		StdErr:      price.StdErr,
		Error:       price.Error,
		QuoteStyles: figuresByName(l.figures(styleSection)),
		Greeks:      figuresByName(l.figures(greekSection)),
	}
	for i, a := range l.exposures() {
		if all.Exposure = append(all.Exposure, toJSON(a.Estimate)); a.Name == valuation.CurrencyExposure {
			all.Exposure[i].Currency = a.Asset
		} else {
			all.Exposure[i].Asset = a.Asset
		}
	}
	for i, f := range l.figures(quoteSection) {
		all.VegaByQuote = append(all.VegaByQuote, toJSON(f.Estimate))
		all.VegaByQuote[i].Expiry, all.VegaByQuote[i].Quote = l.buckets.Quotes[i].Expiry, l.buckets.Quotes[i].Quote
	}
	for i, f := range l.figures(tenorSection) {
		all.RhoByTenor = append(all.RhoByTenor, toJSON(f.Estimate))
		all.RhoByTenor[i].Curve, all.RhoByTenor[i].Maturity = l.buckets.Tenors[i].Curve, l.buckets.Tenors[i].Maturity
	}
	for i, f := range l.figures(parameterSection) {
		all.ByParameter = append(all.ByParameter, toJSON(f.Estimate))
		all.ByParameter[i].Parameter = f.Name
	}
	for i, r := range l.ByAsset {
		all.ByAsset = append(all.ByAsset, toJSON(r.Estimate))
		all.ByAsset[i].Risk, all.ByAsset[i].Asset, all.ByAsset[i].With = r.Name, r.Asset, r.With
	}
	if bounds := l.figures(exerciseSection); bounds != nil {
		all.ExerciseGap, all.DualBound = new(toJSON(bounds[0].Estimate)), new(toJSON(bounds[1].Estimate))
	}
	for i, f := range l.figures(scenarioSection) {
		all.PnL = append(all.PnL, toJSON(f.Estimate))
		all.PnL[i].Scenario = f.Name
	}
	return all
}

func (p Prices) tradeToJSON(l line) jsonTrade {
	trade := jsonTrade{
		ID:          l.name,
		Underlying:  l.trade.Underlying,
		Currency:    l.trade.Currency,
		jsonFigures: l.toJSON(),
		VolPoint:    l.trade.VolPoint,
		Expired:     l.trade.Expired,
		GridError:   l.trade.GridError,
		Note:        l.trade.Note,
	}
	if p.Options.HasTarget() && l.Price.Err == nil {
		trade.Paths = &l.trade.Paths
	}
	for _, h := range l.trade.Hedge {
		trade.Hedge = append(trade.Hedge, jsonHolding(h))
	}
	return trade
}

// JSON writes the form that scripts rely on.
func (p Prices) JSON(w io.Writer) error {
	out := newJSONObject(w)
	out.list("results", func(yield func(any) bool) {
		for i := range p.Trades {
			if !yield(p.tradeToJSON(p.tradeLine(i))) {
				return
			}
		}
	})
	if len(p.Totals) > 0 {
		out.list("totals", func(yield func(any) bool) {
			p.totalLines(func(l line) bool {
				return yield(jsonTotal{l.total.Label, l.total.Value, p.Currency, l.total.Trades, l.total.Failed, l.toJSON()})
			})
		})
	}
	if p.InDeskUnits() {
		out.field("units", p.unitsToJSON())
	}
	out.field("warnings", listed(p.Warnings))
	out.field("run", p.run())
	return out.end()
}

func (p Prices) run() jsonRun {
	run := runOf(p.Backend, p.paths(), p.Options)
	run.Engine, run.Fingerprint = p.engine(), p.Fingerprint()
	return run
}

// listed is an empty list for none, and not null.
func listed(warnings []warning.Warning) []warning.Warning {
	return append([]warning.Warning{}, warnings...)
}
