package spec

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

var currencyCode = regexp.MustCompile(`^[A-Z][A-Z0-9]{1,9}$`)

// readQuanto comes before the other terms, some of which must agree with it. A column that only says yes takes its
// currency from another.
func (r *tradeReader) readQuanto(terms termsByName) {
	var flagged, denied, settledIn string
	for _, name := range r.Unread() {
		switch terms.of(name).ofDeal {
		case input.SettlementCurrency:
			settledIn = name
		case input.Quanto:
			switch text := strings.ToUpper(r.cell(name)); {
			case isOneOf(text, "no n false 0"):
				denied = name
			case isOneOf(text, blank):
			case isOneOf(text, "yes y true 1 quanto"):
				flagged = name
			case !currencyCode.MatchString(text):
				r.Refuse(fault.Excerpt(name), "%q must be the currency that the trade pays in, such as USD", fault.Excerpt(r.cell(name)))
			case r.quanto != "" && r.quanto != text:
				r.Refuse(fault.Excerpt(name), "%s contradicts the %s of another column", text, r.quanto)
			default:
				r.quanto = text
			}
		default:
		}
	}
	if flagged != "" && r.quanto == "" && settledIn != "" && !isOneOf(r.cell(settledIn), blank) {
		r.quanto = strings.ToUpper(r.cell(settledIn))
	}
	switch {
	case flagged != "" && r.quanto == "":
		r.Refuse(fault.Excerpt(flagged), "says that the trade is a quanto, and no column says in which currency it pays")
	case r.quanto == r.job.Currency:
		r.quanto = ""
	case denied != "" && r.quanto != "":
		r.Refuse(fault.Excerpt(denied), "says that the trade is no quanto, and another column that it pays in %s", fault.Excerpt(r.quanto))
	}
}

// paysIn is empty if the job names no currency.
func (r *tradeReader) paysIn() string { return cmp.Or(r.quanto, r.job.Currency) }

func (r *tradeReader) objectionToSettlement(currency string) string {
	switch {
	case r.paysIn() == "":
		return noCurrencies
	case strings.EqualFold(currency, r.paysIn()):
		return ""
	case r.quanto != "":
		return "contradicts the quanto, which pays in " + fault.Excerpt(r.quanto)
	}
	return "cannot be priced: a trade pays in the currency of its underlying, " + fault.Excerpt(r.job.Currency) +
		"; if the amount is paid unconverted in another, name that under quanto"
}
