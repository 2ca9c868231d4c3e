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

// figure names one in a report, where a scenario is known by its place.
type figure struct {
	kind  measureKind
	index int
}

func (m measure) figure() figure { return figure{m.kind, m.index} }

// addsAcrossUnderlyings is false of a risk to what only one of them has.
func (f figure) addsAcrossUnderlyings() bool {
	return f.kind == priceMeasure || f.kind == scenarioMeasure || f.kind == greekMeasure && !Greek(f.index).movesSpot()
}
