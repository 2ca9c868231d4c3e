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
	return f.kind == priceMeasure || f.kind == scenarioMeasure || f.kind == greekMeasure && !Greek(f.index).movesSpot()
}
