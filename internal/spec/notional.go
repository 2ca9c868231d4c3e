package spec

import (
	"fmt"
	"strings"

	iso "golang.org/x/text/currency"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const noCurrencies = "cannot be checked, since the job does not name the market's currencies; " +
	"put it under underlyings, with its currency and for FX its base"

// inCurrency restates a notional for the trade's own unit. The strike turns one currency of a pair into the other.
func (r *tradeReader) inCurrency(currency string, t *valuation.Trade) (objection string) {
	j := r.job
	units := r.product.Summary()
	foreign, strike, paid := units.Foreign, units.Domestic, r.paysIn()
	switch {
	case units.UnitsUnknown:
		return "cannot be checked, since only its script says what the notional of " + r.describe("") + " is in"
	case paid == "" || j.Base == "" && foreign > 0:
		return noCurrencies
	case foreign > 0 && currency == j.Base, foreign == 0 && currency == paid:
	case foreign > 0 && currency == paid && strike > 0:
		t.Notional /= strike
	case foreign > 0:
		return "cannot be priced: the notional of " + r.describe("") + " is in " + fault.Excerpt(j.Base)
	default:
		return "cannot be priced: the notional of " + r.describe("") + " is in " + fault.Excerpt(paid)
	}
	return ""
}

// readCurrencySign takes the sign on a notional for its currency, where it tells the two of a pair apart.
func (r *tradeReader) readCurrencySign(sign string, t *valuation.Trade) {
	j := r.job
	foreign, paid := r.product.Summary().Foreign, r.paysIn()
	ofBase, ofCurrency := isSignOf(j.Base, sign), isSignOf(paid, sign)
	switch {
	case r.product.Summary().UnitsUnknown:
		r.warnOfColumn(warning.DoubtfulUnit, "notional", "the sign %s is ignored, and a script's payments are multiplied by the amount", sign)
	case foreign == 0 && (ofCurrency || paid == ""):
	case foreign == 0 && j.Base == "":
		r.warnOfColumn(warning.DoubtfulUnit, "notional",
			"the sign %s is ignored, and the amount taken to be in %s", sign, fault.Excerpt(paid))
	case j.Base == "" || ofBase && ofCurrency:
		r.warnOfColumn(warning.DoubtfulUnit, "notional",
			"the sign %s is ignored, and an option's notional taken to be in units of the underlying; "+
				"base and a column notional ccy would settle it", sign)
	default:
		currency := ""
		if ofBase {
			currency = j.Base
		} else if ofCurrency {
			currency = paid
		}
		if reason := r.inCurrency(currency, t); reason != "" {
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
