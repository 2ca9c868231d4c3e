package job

import (
	"fmt"
	"strings"

	iso "golang.org/x/text/currency"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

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

// readCurrencySign takes the sign on a notional for its currency, where it tells the two of a pair apart.
func (r *tradeReader) readCurrencySign(sign string, trade *pricing.Trade) {
	j := r.job
	foreign, _ := notionalsOf(r.product)
	ofBase, ofCurrency := isSignOf(j.base, sign), isSignOf(j.currency, sign)
	switch {
	case foreign == 0 && (ofCurrency || j.currency == ""):
	case foreign == 0 && j.base == "":
		r.warnOfColumn(warning.DoubtfulUnit, "notional", "the sign %s is ignored, and the amount taken to be in %s", sign, input.Excerpt(j.currency))
	case j.base == "" || ofBase && ofCurrency:
		r.warnOfColumn(warning.DoubtfulUnit, "notional", "the sign %s is ignored, and an option's notional taken to be in units of the underlying; base and a column notional ccy would settle it", sign)
	default:
		currency := ""
		if ofBase {
			currency = j.base
		} else if ofCurrency {
			currency = j.currency
		}
		if reason := r.inCurrency(currency, trade); reason != "" {
			r.Refuse("notional", "an amount in %s %s", sign, reason)
		}
	}
}

func isSignOf(code, sign string) bool {
	if code == "CNH" { // the offshore yuan has no ISO code
		code = "CNY"
	}
	unit, err := iso.ParseISO(code)
	return err == nil && strings.Contains(fmt.Sprint(iso.NarrowSymbol(unit)), sign)
}
