package schema

import (
	"maps"
	"slices"
	"strings"
)

// neededColumns has, for each type of trade, those that it cannot do without.
var neededColumns = map[string]string{
	"vanilla":         "option strike expiry",
	"digital":         "option strike expiry",
	"barrier":         "option strike expiry barrier_type barrier",
	"double-barrier":  "option strike expiry barrier_type lower upper",
	"one-touch":       "expiry barrier_type barrier pay",
	"no-touch":        "expiry barrier_type barrier",
	"double-touch":    "expiry lower upper",
	"double-no-touch": "expiry lower upper",
	"asian":           "option strike expiry fixings",
	"lookback":        "option expiry",
	"forward-start":   "option strike start expiry",
	"range-accrual":   "expiry fixings",
	"tarf":            "option strike target fixings",
	"autocallable":    "strike trigger coupon fixings",
	"zero-bond":       "expiry",
	"swap":            "option strike maturity frequency",
	"swaption":        "option strike expiry maturity frequency",
	"cap":             "strike start maturity frequency",
	"floor":           "strike start maturity frequency",
	"bond-option":     "option strike expiry cashflows",
	"prdc":            "maturity frequency foreign_coupon domestic_coupon reference",
}

func tradeTypes() []string { return slices.Sorted(maps.Keys(neededColumns)) }

// trade leaves it to the job to refuse other columns, since its totals may name some.
func trade() node {
	var cases []node
	for _, name := range tradeTypes() {
		cases = append(cases, when(whose(name), node{}.needs(strings.Fields(neededColumns[name])...)))
	}
	return is("object").needs("id", "type").with("properties", tradeColumns()).with("allOf", cases)
}

func orList(n node) node {
	return node{"description": n["description"], "anyOf": []node{n, is("array").with("items", is("string", "number"))}}
}

func tradeColumns() fields {
	return fields{
		"id":         cell("A name that no other trade has."),
		"type":       suggested("The kind of trade.", tradeTypes()...),
		"underlying": cell("Its name, in a job with underlyings."),
		"notional":   cell("Default 1. Negative is short."),
		"side":       suggested("A sale is short, whatever the sign of the notional.", "buy", "sell", "long", "short"),
		"exercise":   suggested("Only european can be priced.", "european"),
		"option":     suggested("payer and receiver are for swaps and swaptions.", "call", "put", "payer", "receiver"),
		"strike":     cell("A level or a rate. For a forward start, a multiple of the spot at start."),
		"expiry":     cell(aTime),
		"start":      cell("When the fixings, the periods or a forward start's life begin."),

		"barrier_type": suggested("A touch takes up or down, and a double barrier out or in.", "up-out", "up-in", "down-out", "down-in", "up", "down", "out", "in"),
		"barrier":      cell("Its level."),
		"lower":        cell("The lower barrier, or the bottom of a range."),
		"upper":        cell("The upper barrier, or the top of a range."),
		"rebate":       cell("Per unit of notional: at the hit for a knock-out, and at expiry for a knock-in."),
		"pay":          suggested("When a touch pays.", "hit", "expiry"),
		"monitoring":   orList(suggested("Default continuous. Or expiry, a number of observations a year, or a list of times.", "continuous", "expiry")),
		"window_start": cell("When the barrier starts to apply. Default today."),
		"window_end":   cell("When it stops. Default the expiry."),
		"barrier_hit":  suggested("Whether it has been hit, or the date of the hit.", "yes", "no"),
		"payment_date": orList(cell("In place of the expiry's delivery date, or one for each fixing.")),

		"fixings":      orList(suggested("A count, a period, or a list of times.", "daily", "weekly", "monthly", "quarterly", "yearly")),
		"average":      suggested("An Asian's. Default arithmetic.", "arithmetic", "geometric"),
		"extreme":      cell("A running lookback's best spot so far."),
		"target":       cell("The gain that ends a tarf, in units of the spot."),
		"gearing":      cell("Multiplies a tarf's losses. Default 1."),
		"last_gain":    suggested("What the fixing that reaches the target pays. Default capped.", "capped", "full", "none"),
		"trigger":      orList(cell("The level that calls the note, or one for each fixing. A percentage is of the strike.")),
		"coupon":       cell("Per unit of notional."),
		"coupon_level": cell("The level from which an autocallable pays its coupon."),
		"memory":       suggested("Whether missed coupons are paid later.", "yes", "no"),

		"maturity":        cell("The end of the last period."),
		"frequency":       cell("Periods a year."),
		"cashflows":       cashflows(),
		"knock":           suggested("What a hit of a cap's barrier settles. Default rest.", "rest", "period"),
		"foreign_coupon":  cell("A prdc pays this times spot / reference, less domestic_coupon."),
		"domestic_coupon": cell("Taken from a prdc's rate."),
		"reference":       cell("A prdc's reference spot."),
		"floor":           cell("Of a prdc's rate. Default 0."),
		"cap":             cell("Of a prdc's rate. Default none."),
	}
}
