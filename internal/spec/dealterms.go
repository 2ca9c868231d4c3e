package spec

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// termsByName spares a large book the patterns.
type termsByName map[string]namedTerms

type namedTerms struct {
	ofDeal input.Term
	ofLeg  input.LegTerm
}

func (t termsByName) of(name string) namedTerms {
	terms, known := t[name]
	if !known {
		terms = namedTerms{input.TermOf(name), input.LegTermOf(name)}
		t[name] = terms
	}
	return terms
}

func isOneOf(text, words string) bool {
	return slices.Contains(strings.Fields(words), strings.ToLower(text))
}

// blank is what desks write in a column that does not apply.
const blank = "- -- n/a na none no n false"

// readTerms takes the columns that no type has read, and that can change a deal. Each is priced, or fails the trade.
func (r *tradeReader) readTerms(t *valuation.Trade, terms termsByName) {
	var side float64
	currencyNamed := false
	for _, name := range r.Unread() {
		term := terms.of(name).ofDeal
		if term == input.NoTerm {
			continue
		}
		text := r.cell(name)
		switch {
		case isOneOf(text, blank):
		case term == input.BuyOrSell || term == input.PerhapsSide:
			side = r.readSide(name, text, term, side)
		case term == input.NotionalCurrency && currencyNamed: // so that it is not turned twice
			r.Refuse(fault.Excerpt(name), "gives the currency of the notional a second time")
		default:
			if reason := r.objection(term, name, text, t); reason != "" {
				r.Refuse(fault.Excerpt(name), "%q %s", fault.Excerpt(text), reason)
			}
			currencyNamed = currencyNamed || term == input.NotionalCurrency
		}
	}
	if sign := r.CurrencySign("notional"); sign != "" && !currencyNamed {
		r.readCurrencySign(sign, t)
	}
	if side > 0 && t.Notional < 0 {
		r.boughtShort = true
	} else if side < 0 {
		t.Notional = -math.Abs(t.Notional)
	}
}

// cell takes a list too, for a column that is only to be judged.
func (r *tradeReader) cell(name string) string {
	if r.Nested(name) {
		return fmt.Sprint(r.List(name))
	}
	return r.Text(name)
}

// warnOfColumn gives each warning once for a file.
func (r *tradeReader) warnOfColumn(code, name, format string, args ...any) {
	r.job.warnOfAll([]error{warning.Coded(code, fault.Place{File: r.File}.Wrap(fault.In(fault.Excerpt(name), format, args...)))})
}

// readSide returns 1 for a purchase, -1 for a sale, and otherwise the side that another column has given.
func (r *tradeReader) readSide(name, text string, term input.Term, earlier float64) float64 {
	var side float64
	switch {
	case isOneOf(text, "buy long b l bought"):
		side = 1
	case isOneOf(text, "sell short s sold"):
		side = -1
	case term == input.BuyOrSell:
		r.Refuse(fault.Excerpt(name), "%q must be buy, sell, long or short", fault.Excerpt(text))
	case input.IsSize(name):
		r.warnOfColumn(warning.UnknownColumn, name, "is ignored but for buy, sell, long and short; "+
			"a trade's size comes from notional alone, which is 1 if it is left out")
	default:
		r.warnOfColumn(warning.UnknownColumn, name, "a value other than buy, sell, long and short is taken for a note, and ignored")
	}
	if side*earlier < 0 {
		r.Refuse(fault.Excerpt(name), "%q contradicts the side in another column", fault.Excerpt(text))
	}
	return cmp.Or(side, earlier)
}

// objection says why a term cannot be priced, or is empty once it has been.
func (r *tradeReader) objection(term input.Term, name, text string, t *valuation.Trade) string {
	number, notNumber := input.ParseNumber(text)
	switch {
	case term == input.BarrierStyle:
		return r.objectionToWatching(name, text)
	case term == input.ExerciseWindow:
		return r.objectionToWindow(name, text)
	case term == input.ExtraLevel && r.kind == tradeTypes["tarf"] && (notNumber != nil || number != 0):
		return "is a level that a tarf does not have; see the types knock-in-tarf, european-knock-in-tarf and pivot-tarf"
	case term == input.ExtraLevel && (notNumber != nil || number != 0 || r.hasFloatingLeg() && boundsARate.MatchString(name)):
		return "is a level that " + r.describe("") + " does not have, so the trade cannot be priced"
	case term == input.Multiple && (notNumber != nil || number != 1):
		return "does not apply to " + r.describe("") + "; put a multiple of the whole payoff into the notional"
	case term == input.PastHit && text != "0" && !r.isSaidToBeHit():
		return "may mean that the barrier has been hit; say that under barrier_hit"
	case term == input.NotionalCurrency:
		return r.inCurrency(strings.ToUpper(text), t)
	case term == input.SettlementCurrency:
		return r.objectionToSettlement(text)
	case term == input.QuantoRate && (notNumber != nil || number != 1):
		return "cannot be priced: a quanto pays one unit of its currency for each unit of the amount, so put a fixed rate into the notional"
	case term == input.Composite && text != "0":
		return "cannot be priced: name a quanto's currency under quanto, and write a payoff that is converted at the spot as a script"
	}
	return ""
}

var (
	european    = regexp.MustCompile(`(?i)^(?:e|eu|eur|euro|european)(?:[ -]style)?$`)
	boundsARate = regexp.MustCompile(`(?i)cap|floor`) // and 0 is a level that a rate can reach
)

func (r *tradeReader) isSaidToBeHit() bool {
	if kiko, is := r.product.(trade.KIKO); is {
		return kiko.KnockedIn || kiko.KnockedOut
	}
	c, _ := r.product.Contract() // whose errors the valuation gives
	return c.Barrier.HitStated && c.Barrier.HitTime != trade.Never
}

func (r *tradeReader) isExpiry(text string) bool {
	years, err := r.job.Calendar.Years(text)
	return err == nil && r.Has("expiry") && math.Abs(years-r.product.Summary().Expiry) <= timegrid.Tolerance
}

// observationsPerYear are the least and the most that each word can mean.
var observationsPerYear = map[string][2]float64{
	"daily": {240, 366}, "weekly": {52, 53}, "monthly": {12, 12}, "quarterly": {4, 4}, "yearly": {1, 1}, "annual": {1, 1},
}

// objectionToWatching holds another column's word for how the spot is watched against the trade's own columns.
func (r *tradeReader) objectionToWatching(name, text string) string {
	own, column := "continuous", "monitoring"
	switch c, _ := r.product.Contract(); {
	case c.Path != nil && c.Path.ReadsExtremes:
		column = "fixings"
	case !c.Barrier.Exists() && !r.Has("barrier"):
		if r.Has("fixings") && (r.Nested("fixings") || !strings.EqualFold(r.Text("fixings"), text)) {
			r.warnOfColumn(warning.UnknownColumn, name, "is ignored, and the dates come from fixings alone")
		}
		return ""
	case r.Nested("monitoring"):
		own = "a list"
	case r.Has("monitoring"):
		own = strings.ToLower(r.Text("monitoring"))
	}
	count, notCount := input.ParseNumber(own)
	span, isFrequency := observationsPerYear[strings.ToLower(text)]
	agrees := false
	switch {
	case isOneOf(text, "window windowed partial"):
		agrees = r.Has("window_start") || r.Has("window_end")
	case isOneOf(text, "discrete disc d periodic close closing eod fixing fixings bermudan"), isFrequency && notCount != nil:
		agrees = own != "continuous" && own != "expiry"
	case isOneOf(text, "continuous cont c"):
		agrees = own == "continuous"
	case isOneOf(text, "american amer am a"):
		agrees = own != "expiry"
	case european.MatchString(text) || isOneOf(text, "expiry"):
		agrees = own == "expiry"
	case isFrequency && notCount == nil:
		agrees = count >= span[0] && count <= span[1]
	}
	if agrees {
		return ""
	}
	return "would change when the spot is watched; say that under " + column
}
