package spec

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	iso "golang.org/x/text/currency"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// readCurrencies follows the market.
func (j *underlyingReader) readCurrencies() {
	r := j.at
	if r.Has("currency") {
		j.Currency = strings.ToUpper(r.Text("currency"))
	}
	if !r.Has("base") {
		return
	}
	switch j.Base = strings.ToUpper(r.Text("base")); {
	case j.Currency == "":
		r.Refuse("currency", "is missing, and base has no meaning without it")
	case j.Base == j.Currency:
		r.Refuse("base", "must differ from currency: the spot is the price in currency of one unit of base")
	case !j.Broken && j.Market.Spot <= 0:
		r.Refuse("base", "needs a spot above 0")
	}
	if base, quote, shown := pairIn(j.Name); shown && base == j.Currency && quote == j.Base {
		j.warn(warning.NoBase, r, "base", "is %s, and the name shows the pair the other way round; "+
			"the spot is taken as the price of one %[1]s in %s", j.Base, j.Currency)
	}
}

var pairPattern = regexp.MustCompile(`^([A-Z]{3})[/ ._-]?([A-Z]{3})(?:[^A-Z].*)?$`)

// pairIn reads a name such as USDJPY or EUR/USD.
func pairIn(name string) (base, quote string, shown bool) {
	isCurrency := func(code string) bool {
		_, err := iso.ParseISO(code)
		return err == nil || code == "CNH" // the offshore yuan has no ISO code
	}
	if parts := pairPattern.FindStringSubmatch(strings.ToUpper(name)); parts != nil {
		return parts[1], parts[2], isCurrency(parts[1]) && isCurrency(parts[2])
	}
	return "", "", false
}

// checkCurrencies settles that of the totals, and refuses an underlying that cannot be converted into it.
func (j *jobReader) checkCurrencies() error {
	if !j.Named {
		return nil
	}
	if !slices.ContainsFunc(j.Underlyings, func(part *Underlying) bool { return part.Currency != "" }) && j.Currency == "" {
		if len(j.Underlyings) > 1 {
			j.warn(warning.NoCurrency, j.top, "underlyings", "none names its currency, so the totals take them all to have the same")
		}
		return nil
	}
	j.Currency = cmp.Or(j.Currency, j.Underlyings[0].Currency)
	j.Request.Currency = j.Currency
	pairs, fixed := j.Pairs(), map[string]bool{}
	for _, part := range j.Underlyings {
		switch linked := currency.Find(part.Pair(), j.Currency, pairs) != nil; {
		case part.Currency == "":
			return part.at.Locate(fault.In("currency", "is missing, and the totals need it"))
		case linked || part.Currency == j.Currency:
		case part.Conversion == 0:
			return part.at.Locate(fault.In("currency", "%s cannot be added to %s; give a pair that links them its base, "+
				"or write totals: {currency: %[2]s, rates: {%[1]s: its value in %[2]s}}, or totals: false",
				fault.Excerpt(part.Currency), fault.Excerpt(j.Currency)))
		default:
			fixed[part.Currency] = true
		}
	}
	for _, code := range slices.Sorted(maps.Keys(j.Request.Rates)) {
		if currency.Find(currency.Pair{Currency: code}, j.Currency, pairs) != nil {
			j.warnOfAll([]error{warning.Coded(warning.UnusedInput,
				j.top.Locate(fault.In("totals", "the rate of %s is not used, since the spots give it", fault.Excerpt(code))))})
		}
	}
	for _, part := range j.Underlyings {
		if base, quote, shown := pairIn(part.Name); shown && part.Base == "" && (fixed[base] || fixed[quote]) {
			j.warn(warning.NoBase, part.at, "base", "is missing, and %s looks like a pair; "+
				"the totals convert at a fixed rate, which no Greek or scenario moves", fault.Excerpt(part.Name))
		}
	}
	return j.checkJointCurrencies(fixed)
}

// checkJointCurrencies is for a trade that pays in a currency which is only the base of a pair. It takes those that
// have a fixed rate.
func (j *jobReader) checkJointCurrencies(known map[string]bool) error {
	known[j.Currency] = true
	for i := range j.Trades {
		t := &j.Trades[i]
		if t.Joint == nil || t.Err != nil || known[t.Joint.Currency] || j.Request.Rates[t.Joint.Currency] != 0 {
			continue
		}
		if known[t.Joint.Currency] = true; currency.Find(currency.Pair{Currency: t.Joint.Currency}, j.Currency, j.Pairs()) == nil {
			return t.Locate(fault.In("quanto", "the trade pays in %s, which cannot be added to %s; add a pair that links them, "+
				"with its base, or give its rate under totals, or write totals: false", fault.Excerpt(t.Joint.Currency), fault.Excerpt(j.Currency)))
		}
	}
	return nil
}
