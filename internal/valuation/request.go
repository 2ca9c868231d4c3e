package valuation

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// Request says what to give besides the prices. The zero value asks for nothing more.
type Request struct {
	Greeks      []Greek
	VegaByQuote bool // for each of an underlying's [Vols] Quotes
	Scenarios   []Scenario
	// Totals adds up the whole book, each underlying if there are several, and each value of the labels in TotalsBy.
	Totals   bool
	TotalsBy []string
	Progress func(share float64) // in place of that of the [Options]
	// Currency is that of the totals, if the underlyings name theirs. Where the rate moves with an underlying's spot,
	// its gamma comes with delta and its vanna with vega, since the total needs those.
	Currency string

	RhoByTenor  bool // for each of an underlying's Tenors
	ByParameter bool // for each of the Parameters of its [Vols]
	Sticky      Sticky
	Method      RiskMethod
	// TotalsAlone gives the risks and scenarios of the totals and not of each trade, which is cheaper.
	TotalsAlone bool
	// CrossGamma and ByCorrelation are for each two assets of a joint trade. Its other risks come by asset unasked.
	CrossGamma, ByCorrelation bool
	// Rates are the fixed values in that currency of those that joint trades may pay in.
	Rates map[string]float64
	// ByAsset adds the risks of all trades up by asset. [Pricer.Value] sets it for a book that has a joint trade.
	ByAsset bool
	// DualBound gives each trade with early exercise its ExerciseGap.
	DualBound bool
	// Desk, if set, restates the risks in desk units.
	Desk *recipe.Desk
	// BatchBytes, if not zero, replaces the usual bound on the memory of the work in hand.
	BatchBytes int
}

func (r Request) wantsTotals() bool { return r.Totals || r.TotalsAlone || len(r.TotalsBy) > 0 }

// NeedsBlocks reports whether some errors come from blocks of paths.
func (r Request) NeedsBlocks() bool {
	return r.wantsTotals() || len(r.Greeks) > 0 || r.VegaByQuote || r.RhoByTenor || r.ByParameter || len(r.Scenarios) > 0 ||
		r.CrossGamma || r.ByCorrelation
}

// Check reports what makes the request unusable with some options.
func (r Request) Check(o Options) error {
	if i := slices.IndexFunc(r.Greeks, func(g Greek) bool { return !g.exists() }); i >= 0 {
		return fault.In("greeks", "there is no %v", r.Greeks[i])
	}
	if r.Sticky < StickyDelta || r.Sticky > StickyLocalVol {
		return fault.In("sticky", "there is no rule %d", int(r.Sticky))
	}
	if r.Method != ByDerivative && r.Method != ByBump {
		return fault.In("risk_method", "there is no method %d", int(r.Method))
	}
	for _, s := range r.Scenarios {
		for _, shock := range s.Shocks {
			if err := shock.Check(); err != nil {
				return fmt.Errorf("scenario %q: %w", s.Name, err)
			}
		}
	}
	if r.NeedsBlocks() {
		return o.checkBlocks("Greeks, scenarios or totals")
	}
	return nil
}

// measures lists the figures that apply to an underlying.
func (r Request) measures(u *underlying) pass {
	all := []measure{{kind: priceMeasure, inDeskUnits: r.Desk != nil}}
	for _, g := range r.Greeks {
		if u.about.HasSpot() || !g.movesSpot() {
			all = append(all, r.greek(g))
		}
	}
	for i := 0; r.VegaByQuote && u.refits != nil && i < len(u.refits.Quotes); i++ {
		all = append(all, measure{kind: quoteMeasure, index: i, method: r.Method})
	}
	for i := 0; r.RhoByTenor && i < len(u.Tenors); i++ {
		all = append(all, measure{kind: tenorMeasure, index: i, method: r.Method})
	}
	for i := 0; r.ByParameter && u.refits != nil && i < len(u.refits.Parameters); i++ {
		all = append(all, measure{kind: parameterMeasure, index: i, method: r.Method})
	}
	order := r.scenarioOrder(u.Name)
	for _, i := range order {
		all = append(all, measure{kind: scenarioMeasure, shock: r.Scenarios[i].on(u.Name), sticky: r.Sticky})
	}
	return pass{measures: all, scenarios: order}
}

// ofJointTrades lists the figures that all of those have.
func (r Request) ofJointTrades() pass {
	p := pass{measures: []measure{{kind: priceMeasure, inDeskUnits: r.Desk != nil}}}
	for _, g := range r.Greeks {
		p.measures = append(p.measures, r.greek(g))
	}
	for i := range r.Scenarios {
		m := measure{kind: scenarioMeasure, scenario: &r.Scenarios[i], sticky: r.Sticky}
		p.measures, p.scenarios = append(p.measures, m), append(p.scenarios, i)
	}
	return p
}

func (r Request) greek(g Greek) measure {
	m := measure{kind: greekMeasure, index: int(g), inDeskUnits: r.Desk != nil}
	if g.movesSpot() {
		m.sticky = r.Sticky
	}
	if g == Delta || g == Vega || g == RhoDomestic || g == RhoForeign {
		m.method = r.Method
	}
	return m
}

// Figures are those of a trade, or of a total.
type Figures struct {
	Price Estimate // if a trade's has an error, it has no other figures
	// Greeks leaves out those of the spot where there is none, or in a total of several underlyings.
	Greeks        map[Greek]Estimate
	VegaByQuote   []Estimate // none in a total of several underlyings
	ProfitAndLoss []Estimate // by scenario
	// These too are left out of a total of several underlyings.
	RhoByTenor, ByParameter []Estimate
	// ByAsset is for a joint trade, and for a total that has one.
	ByAsset []AssetRisk
	// Amounts come with desk units. They are of the underlying, of a currency or of an asset, and are never converted.
	Amounts []AssetRisk
}

// add takes those of a list in order.
func (f *Figures) add(of figure, e Estimate) {
	switch of.kind {
	case priceMeasure:
		f.Price = e
	case greekMeasure:
		if f.Greeks == nil {
			f.Greeks = map[Greek]Estimate{}
		}
		f.Greeks[Greek(of.index)] = e
	case quoteMeasure:
		f.VegaByQuote = append(f.VegaByQuote, e)
	case tenorMeasure:
		f.RhoByTenor = append(f.RhoByTenor, e)
	case parameterMeasure:
		f.ByParameter = append(f.ByParameter, e)
	case byAssetMeasure:
		f.ByAsset = append(f.ByAsset, AssetRisk{of.risk, e})
	case amountMeasure:
		f.Amounts = append(f.Amounts, AssetRisk{of.risk, e})
	case scenarioMeasure:
		f.ProfitAndLoss = append(f.ProfitAndLoss, e)
	}
}

// Valuation is one position's figures, in its underlying's domestic currency.
type Valuation struct {
	ID, Underlying string
	Figures
	Paths    int64 // zero if the price is certain
	Expired  bool  // its last payment is past
	Warnings []Warning
	Currency string // of a joint trade, if it is known
	// ExerciseGap is what the dual bound adds to the price, with an error that is independent of the price's.
	ExerciseGap *Estimate
	// VolPoint is the move in the vols that its vegas are for, if its risks are in desk units. Otherwise it is zero.
	VolPoint float64

	spooled    *spooled
	conversion *currency.Conversion // if it has scenarios
}

// Report is the answer to a [Request].
type Report struct {
	Trades []Valuation // in the order in which they were first put
	Totals []Total
	// Parameters has, by underlying, the names in the order of each ByParameter.
	Parameters map[string][]string
}

func (r *Report) nameParameters(u *underlying) {
	if u.refits == nil || r.Parameters[u.Name] != nil {
		return
	}
	if r.Parameters == nil {
		r.Parameters = map[string][]string{}
	}
	for _, p := range u.refits.Parameters {
		r.Parameters[u.Name] = append(r.Parameters[u.Name], p.Name)
	}
}
