package valuation

// measure names one of a trade's figures.
type measure struct {
	kind  measureKind
	index int // the Greek, the quote, the tenor or the parameter
	shock Shock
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
)

// addsAcrossUnderlyings is false of a risk to what only one of them has.
func (m measure) addsAcrossUnderlyings() bool {
	return m.kind == priceMeasure || m.kind == scenarioMeasure || m.kind == greekMeasure && !Greek(m.index).movesSpot()
}
