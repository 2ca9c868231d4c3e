package pricing

import (
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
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

	RhoByTenor  bool // for each quote of an underlying's curves
	ByParameter bool // for each parameter of its model that can be moved alone
	Sticky      Sticky
	RiskMethod  RiskMethod
	// TotalsAlone gives the totals, with their risks and scenarios, and of each trade only its price. That is cheaper.
	TotalsAlone bool
}

// Sticky is what stays as it is when the spot moves, in Greeks and in scenarios.
type Sticky int

// The rules.
const (
	StickyDelta    Sticky = iota // the vol at each moneyness
	StickyStrike                 // the vol at each strike
	StickyLocalVol               // the local vol, or the leverage, at each level of the spot
)

// RiskMethod is how a first-order risk is found.
type RiskMethod int

// The methods.
const (
	ByDerivative RiskMethod = iota // of the paths, with bumps only for what has none
	ByBump
)

// Check reports what makes the request unusable with some options.
func (r Request) Check(o Options) error { return r.inner().Check(o.inner()) }

func (r Request) inner() valuation.Request {
	return valuation.Request{
		Greeks: face.Greeks(r.Greeks), VegaByQuote: r.VegaByQuote, Scenarios: face.Each(r.Scenarios, Scenario.inner),
		Totals: r.Totals, TotalsBy: r.TotalsBy, Progress: r.Progress, Currency: r.Currency,
		RhoByTenor: r.RhoByTenor, ByParameter: r.ByParameter, TotalsAlone: r.TotalsAlone,
		Sticky: valuation.Sticky(r.Sticky), Method: valuation.RiskMethod(r.RiskMethod),
	}
}

// Greek is a derivative of the price, per unit of what moves: a vol or a rate of 1.0 is 100%, and time is in years.
// docs/greeks.md says what is held fixed.
type Greek int

// The Greeks.
const (
	Delta Greek = iota
	Gamma
	Vega
	Vanna
	Volga
	RhoDomestic
	RhoForeign
	Theta
	// ThetaByDate holds the vol of each date, where Theta holds that of each tenor. So it has the decay of an event
	// that is tonight. It is not among [AllGreeks].
	ThetaByDate
)

// AllGreeks lists the usual ones.
func AllGreeks() []Greek {
	return []Greek{Delta, Gamma, Vega, Vanna, Volga, RhoDomestic, RhoForeign, Theta}
}

// String is the name that the command prints.
func (g Greek) String() string { return valuation.Greek(g).String() }
