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
