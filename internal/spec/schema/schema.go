// Package schema describes the job file to editors, as a JSON Schema. Its tests keep it in step with package job.
package schema

import (
	"bytes"
	"encoding/json"
)

// JSON returns the schema, in draft 7, which is the latest that all the usual editors read.
func JSON() ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(job())
	return out.Bytes(), err
}

func job() node {
	underlying := fields{
		"market":  defined("market").about("Today's spot, curves and vol quotes."),
		"model":   defined("model").about("The model. Parameters that are left out are fitted to the market's quotes."),
		"compare": named(defined("model")).about("Other models for lockstep compare, each under a name of your own."),
	}
	top := mapping(underlying.and(fields{
		"valuation_date": text("Today, as 2015-07-27. Needed only where dates or tenors appear."),
		"underlyings": named(mapping(underlying.and(fields{
			"currency": text("That of its domestic curve and its prices."),
			"base":     text("For a currency pair: the spot is the price of one unit of this. Totals then convert at the spot."),
		})).needs("market")).
			with("minProperties", 1).about("Several markets and models by name, in place of market and model."),
		"trades":     is("string", "array").with("items", defined("trade")).about("The book." + tableFiles),
		"simulation": simulation(),
		"scenarios":  scenarios(),
		"totals":     totals(),
		"formats":    formats(),
	}))
	top["$schema"], top["title"] = "http://json-schema.org/draft-07/schema#", "Lockstep job"
	top["definitions"] = fields{
		"number": is("number", "string").with("pattern", `^[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s?%?$`).
			with("patternErrorMessage", "Expected a number such as 0.105, or a percentage such as 10.5%."),
		"market": market(), "curve": curve(), "model": model(), "base": base(), "trade": trade(),
		"short_rate": mapping(shortRate()).needs("mean_reversion"),
	}
	hasLabels := node{"properties": fields{"totals": is("object").needs("by")}}.needs("totals")
	top["allOf"] = []node{
		when(node{}.needs("underlyings"), node{"propertyNames": node{"not": node{"enum": []string{"market", "model"}}}}).with("else", node{}.needs("market")),
		{"if": hasLabels, "else": node{"properties": fields{"trades": {"items": node{"propertyNames": node{"enum": tradeColumns().names()}}}}}},
	}
	return top
}

func simulation() node {
	return mapping(fields{
		"paths":            count(2, "Default 262144. With a target_stderr it is the limit, by default 2^26."),
		"seed":             count(0, "Default 1."),
		"steps_per_year":   count(1, "Evenly spaced steps, in place of the model's own grid."),
		"sampler":          word("Default philox. sobol has a smaller error for nearly everything.", "philox", "sobol"),
		"antithetic":       yesOrNo("Pair each path with its mirror image."),
		"control_variates": yesOrNo("Use control variates where they lower the error."),
		"target_stderr":    number("Add paths until each price's error is within this amount, or this percentage of the price."),
	}).about("The paths. Every key may be left out.")
}

func scenarios() node {
	const (
		spot     = "A share of the spot, such as -5%."
		vol      = "Added to every vol, such as 1%."
		domestic = "Added to every domestic zero rate, such as 25bp."
		foreign  = "Added to every foreign zero rate, such as 25bp."
	)
	return mapping(fields{
		"spot": times(spot), "vol": times(vol), "domestic": times(domestic), "foreign": times(foreign),
		"shocks": table("Scenarios that move several things at once.", fields{
			"scenario": cell("Its name."), "underlying": cell("Default all."),
			"spot": cell(spot), "vol": cell(vol), "domestic": cell(domestic), "foreign": cell(foreign),
		}),
	}).about("Instant moves, each with its profit and loss. Every item of a list is a scenario.")
}

func totals() node {
	return mapping(fields{
		"by":       times("Columns of the trades, your own too. Each of their values gets a total."),
		"currency": text("Of the totals. Default the first underlying's."),
		"rates":    named(defined("number")).about("The fixed value in that one of each currency that no base links to it."),
	}).with("type", []string{"object", "boolean", "string"}).with("pattern", "^(yes|no)$").about("true to add up the book, or how to.")
}

func formats() node {
	settings := fields{
		"date_order": word("The order of day, month and year in dates such as 03/08/15.", "dmy", "mdy", "ymd"),
		"decimal":    word("The decimal mark, which settles numbers such as 1,250.", "point", "comma"),
	}
	return mapping(settings.and(fields{
		"files": named(mapping(settings)).about("The same for single files, each under its name as the job gives it."),
	})).about("How to read dates and numbers in tables, where a file does not settle it.")
}
