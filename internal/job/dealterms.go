package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/warning"
	"github.com/lockstep-mc/lockstep/pricing"
)

// termsByName spares a large book the patterns.
type termsByName map[string]input.Term

func (t termsByName) of(name string) input.Term {
	term, known := t[name]
	if !known {
		term = input.TermOf(name)
		t[name] = term
	}
	return term
}

func isOneOf(text, words string) bool {
	return slices.Contains(strings.Fields(words), strings.ToLower(text))
}

// blank is what desks write in a column that does not apply.
const blank = "- -- n/a na none no n false"

// readTerms takes the columns that no type has read, and that can change a deal. Each is priced, or fails the trade.
func (r *tradeReader) readTerms(trade *pricing.Trade, terms termsByName) {
	var side float64
	for _, name := range r.Unread() {
		term := terms.of(name)
		if term == input.NoTerm {
			continue
		}
		text := ""
		if r.Nested(name) {
			text = fmt.Sprint(r.List(name))
		} else {
			text = r.Text(name)
		}
		if term == input.BuyOrSell || term == input.PerhapsSide {
			side = r.readSide(name, text, term, side)
		} else if reason := r.objection(term, text, trade); reason != "" {
			r.Refuse(input.Excerpt(name), "%q %s", input.Excerpt(text), reason)
		}
	}
	if side > 0 && trade.Notional < 0 {
		r.boughtShort = true
	} else if side < 0 {
		trade.Notional = -math.Abs(trade.Notional)
	}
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
		r.Refuse(input.Excerpt(name), "%q must be buy, sell, long or short", input.Excerpt(text))
	case !r.job.root.isOnlyALabel(name):
		r.job.warnOfAll([]error{warning.Coded(warning.UnknownColumn,
			input.Place{File: r.File}.Wrap(fault.In(input.Excerpt(name), "a value other than buy, sell, long and short is taken for a note, and ignored")))})
	}
	if side*earlier < 0 {
		r.Refuse(input.Excerpt(name), "%q contradicts the side in another column", input.Excerpt(text))
	}
	return cmp.Or(side, earlier)
}

// objection says why a term cannot be priced, or is empty once it has been.
func (r *tradeReader) objection(term input.Term, text string, trade *pricing.Trade) string {
	number, notNumber := input.ParseNumber(strings.Replace(text, ",", ".", 1))
	switch {
	case isOneOf(text, blank):
	case term == input.Exercise && !isOneOf(text, "european euro eur eu e"), term == input.PerhapsExercise && isOneOf(text, "american amer bermudan bermuda"):
		return "cannot be priced: every option is exercised at its expiry alone; how a barrier is watched goes under monitoring"
	case term == input.BarrierStyle && !r.Has("monitoring") && (r.Has("barrier") || r.Has("lower")) && !isOneOf(text, "american continuous cont a c"):
		return "would change how the barrier is watched; say that under monitoring"
	case term == input.ExtraLevel && (notNumber != nil || number != 0):
		return "is a level that " + r.describe("") + " does not have, so the trade cannot be priced"
	case term == input.Multiple && (notNumber != nil || number != 1):
		return "does not apply to " + r.describe("") + "; put a multiple of the whole payoff into the notional"
	case term == input.NotionalCurrency:
		return r.inCurrency(strings.ToUpper(text), trade)
	case term == input.SettlementCurrency && r.job.currency == "":
		return noCurrencies
	case term == input.SettlementCurrency && !strings.EqualFold(text, r.job.currency):
		return "cannot be priced: a trade pays in the currency of its underlying, " + input.Excerpt(r.job.currency)
	}
	return ""
}

const noCurrencies = "cannot be checked, since the job does not name the market's currencies; put it under underlyings, with its currency and for FX its base"

// inCurrency restates a notional for the trade's own unit. The strike turns one currency of a pair into the other.
func (r *tradeReader) inCurrency(currency string, trade *pricing.Trade) (objection string) {
	j := r.job
	foreign, strike := notionalsOf(r.product)
	switch {
	case j.currency == "" || j.base == "" && foreign > 0:
		return noCurrencies
	case foreign > 0 && currency == j.base, foreign == 0 && currency == j.currency:
	case foreign > 0 && currency == j.currency && strike > 0:
		trade.Notional /= strike
	case foreign > 0:
		return "cannot be priced: the notional of " + r.describe("") + " is in " + input.Excerpt(j.base)
	default:
		return "cannot be priced: the notional of " + r.describe("") + " is in " + input.Excerpt(j.currency)
	}
	return ""
}
