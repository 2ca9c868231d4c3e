package job

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	iso "golang.org/x/text/currency"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// readCurrencies follows the market.
func (j *Job) readCurrencies() {
	r := j.top
	if r.Has("currency") {
		j.currency = strings.ToUpper(r.Text("currency"))
	}
	if !r.Has("base") {
		return
	}
	switch j.base = strings.ToUpper(r.Text("base")); {
	case j.currency == "":
		r.Refuse("currency", "is missing, and base has no meaning without it")
	case j.base == j.currency:
		r.Refuse("base", "must differ from currency: the spot is the price in currency of one unit of base")
	case !j.broken && j.Market.Spot <= 0:
		r.Refuse("base", "needs a spot above 0")
	}
	if base, quote, shown := pairIn(j.name); shown && base == j.currency && quote == j.base {
		j.warn(warning.NoBase, r, "base", "is %s, and the name shows the pair the other way round; the spot is taken as the price of one %[1]s in %s", j.base, j.currency)
	}
}

func (j *Job) pair() currency.Pair {
	return currency.Pair{Name: j.name, Base: j.base, Currency: j.currency, Spot: j.Market.Spot}
}

func (j *Job) pairs() (pairs []currency.Pair) {
	for _, part := range j.parts {
		pairs = append(pairs, part.pair())
	}
	return pairs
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
func (j *Job) checkCurrencies() error {
	if len(j.parts) == 0 {
		return nil
	}
	if !slices.ContainsFunc(j.parts, func(part *Job) bool { return part.currency != "" }) && j.currency == "" {
		if len(j.parts) > 1 {
			j.warn(warning.NoCurrency, j.top, "underlyings", "none names its currency, so the totals take them all to have the same")
		}
		return nil
	}
	j.currency = cmp.Or(j.currency, j.parts[0].currency)
	j.Asks.Currency = j.currency
	pairs, fixed := j.pairs(), map[string]bool{}
	for _, part := range j.parts {
		switch linked := currency.Find(part.pair(), j.currency, pairs) != nil; {
		case part.currency == "":
			return part.top.Locate(fault.In("currency", "is missing, and the totals need it"))
		case linked && part.conversion != 0:
			j.warnOfAll([]error{warning.Coded(warning.UnusedInput,
				j.top.Locate(fault.In("totals", "the rate of %s is not used, since the spots give it", input.Excerpt(part.currency))))})
		case linked || part.currency == j.currency:
		case part.conversion == 0:
			return part.top.Locate(fault.In("currency", "%s cannot be added to %s; give a pair that links them its base, or write totals: {currency: %[2]s, rates: {%[1]s: its value in %[2]s}}, or totals: false",
				input.Excerpt(part.currency), input.Excerpt(j.currency)))
		default:
			fixed[part.currency] = true
		}
	}
	for _, part := range j.parts {
		if base, quote, shown := pairIn(part.name); shown && part.base == "" && (fixed[base] || fixed[quote]) {
			j.warn(warning.NoBase, part.top, "base", "is missing, and %s looks like a pair; the totals convert at a fixed rate, which no Greek or scenario moves", input.Excerpt(part.name))
		}
	}
	return nil
}
