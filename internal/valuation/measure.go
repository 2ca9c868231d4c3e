package valuation

import "github.com/lockstep-mc/lockstep/internal/valuation/recipe"

// measure names one of a trade's figures.
type measure struct {
	kind  measureKind
	index int // the Greek, the quote, the tenor or the parameter
	shock Shock
	// Only a joint trade has these.
	asset    *assetMeasure
	scenario *Scenario
	// These are zero where they do not apply.
	sticky Sticky
	method RiskMethod
	// inDeskUnits keeps a figure that is remembered with its spread apart from one that may have lost it.
	inDeskUnits bool
}

type measureKind int

const (
	priceMeasure measureKind = iota
	greekMeasure
	quoteMeasure
	scenarioMeasure
	tenorMeasure
	parameterMeasure
	byAssetMeasure
	amountMeasure // of desk units, which only a report has
)

// figure names one in a report, where a scenario is known by its place.
type figure struct {
	kind  measureKind
	index int
	risk  recipe.Risk
}

func (m measure) figure() figure {
	if m.asset != nil {
		return figure{kind: m.kind, risk: m.asset.Risk}
	}
	return figure{kind: m.kind, index: m.index}
}

// addsAcrossUnderlyings is false of a risk to what only one of them has.
func (f figure) addsAcrossUnderlyings() bool {
	return f.kind == priceMeasure || f.kind == scenarioMeasure || f.kind == greekMeasure && !f.movesSpot()
}

func (f figure) movesSpot() bool { return f.kind == greekMeasure && Greek(f.index).movesSpot() }

// isByName is true of a figure that names its asset or its currency, and so is zero for a trade that lacks it.
func (f figure) isByName() bool { return f.risk.Asset != "" || f.kind == byAssetMeasure }
