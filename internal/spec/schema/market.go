package schema

import "fmt"

var (
	deltaConventions = []string{"spot", "forward", "spot-pa", "forward-pa"}
	atmConventions   = []string{"dns", "forward"}
)

const aTime = "A date, a tenor such as 6M, or years."

func market() node {
	return mapping(fields{
		"spot":     number("Left out for a model of rates."),
		"domestic": defined("curve").about("The curve of the prices' currency: a flat rate, a table, or a mapping."),
		"foreign":  defined("curve").about("The foreign currency's curve, or the dividend yield. Default 0."),
		"dividends": table("Discrete dividends, for any model with deterministic rates.", fields{
			"ex_date": cell(aTime), "cash": cell("An amount."), "proportion": cell("A share of the spot."),
		}),
		"vols": numberOrTable("A flat vol, or quotes by delta or by strike. Needed only to calibrate.", volColumns()),
		"rate_vols": table("Swaption and caplet quotes, for a market with no spot.", fields{
			"expiry": cell(aTime), "tenor": cell("The swap's length, such as 5Y."), "frequency": cell("Fixed payments a year."),
			"strike":    cell("Empty or atm for the forward rate."),
			"black_vol": cell("A lognormal vol."), "normal_vol": cell("A normal vol."), "vol": cell("Of the kind that vol_type says."),
		}),
		"conventions": mapping(fields{
			"delta":     word("Default spot. pa is premium-adjusted.", deltaConventions...),
			"atm":       word("Default dns, the delta-neutral straddle.", atmConventions...),
			"strangle":  word("Default smile. market is the broker's fly.", "smile", "market"),
			"vol_type":  word("Default lognormal.", "lognormal", "normal"),
			"vol_shift": number("The shift of shifted lognormal vols. Default 0."),
		}).about("How the vols are quoted."),
		"spot_lag":          count(0, "Business days from a deal to its delivery. Default 0.").with("maximum", 30),
		"holidays":          holidays("The holidays of every centre that counts."),
		"delivery_holidays": holidays("Days that count towards the lag, but on which nothing is delivered."),
		"history":           table("The fixings that running trades read.", fields{"date": cell("A past date."), "spot": cell("Its fixing.")}),
	}).needs("domestic")
}

func volColumns() fields {
	columns := fields{
		"expiry": cell(aTime), "strike": cell("With vol, for quotes by strike."), "vol": cell("The implied vol at the strike."),
		"atm":              cell("The at-the-money vol, for quotes by delta."),
		"delta_convention": suggested("In place of the job's, for this row.", deltaConventions...),
		"atm_convention":   suggested("In place of the job's, for this row.", atmConventions...),
	}
	for _, delta := range []int{35, 25, 15, 10, 5} {
		columns[fmt.Sprint("rr", delta)] = cell(fmt.Sprintf("The %d-delta risk reversal.", delta))
		columns[fmt.Sprint("bf", delta)] = cell(fmt.Sprintf("The %d-delta strangle.", delta))
	}
	return columns
}

func curve() node {
	pillars := table("Zero rates, discount factors, or deposits and swaps to bootstrap.", fields{
		"maturity": cell(aTime), "rate": cell("A continuously compounded zero rate."), "discount": cell("A discount factor."),
		"deposit": cell("A rate of simple interest."), "swap": cell("A par swap rate."), "frequency": cell("The swap's fixed payments a year. Default 1."),
	})
	return mapping(fields{
		"table":         pillars,
		"interpolation": word("Default log-linear, in discount factors. spline is in zero rates.", "log-linear", "spline"),
		"vasicek": mapping(fields{
			"rate": number("Today's short rate."), "mean": number("The level that it reverts to."),
			"mean_reversion": number("The speed at which it does."), "sigma": number("Its normal vol."),
		}).needs("rate", "mean", "mean_reversion", "sigma").about("The curve of Vasicek's model, in place of a table."),
	}).with("type", []string{"number", "string", "array", "object"}).with("items", pillars["items"]).
		with("allOf", []node{when(is("object").needs("vasicek"), mapping(fields{"vasicek": {"description": "It takes no other key."}}))})
}

func holidays(description string) node {
	row := mapping(fields{"date": cell("The holiday."), "name": cell("Any text.")})
	return is("string", "array").with("items", row.with("type", []string{"string", "object"})).
		about(description + " A file with a column date, or a list of dates and of such files.")
}
