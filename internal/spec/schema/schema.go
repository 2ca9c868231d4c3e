// Package schema describes the job file to editors, as a JSON Schema. Its tests keep it in step with package spec.
package schema

import (
	"bytes"
	"encoding/json"

	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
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

func job() shape.Node {
	underlying := shape.Fields{
		"market":  shape.Defined("market").About("Today's spot, curves and vol quotes."),
		"model":   shape.Defined("model").About("The model. Parameters that are left out are fitted to the market's quotes."),
		"compare": shape.Named(shape.Defined("model")).About("Other models for lockstep compare, each under a name of your own."),
	}
	top := shape.Mapping(underlying.And(shape.Fields{
		"valuation_date": shape.Text("Today, as 2015-07-27. Needed only where dates or tenors appear."),
		"valuation_time": shape.Text("A time with a zone, such as 17:00 New York. Default each market's cut."),
		"underlyings": shape.Named(shape.Mapping(underlying.And(shape.Fields{
			"currency": shape.Text("That of its domestic curve and its prices."),
			"base":     shape.Text("For a currency pair: the spot is the price of one unit of this. Totals then convert at the spot."),
		})).Needs("market")).
			With("minProperties", 1).About("Several markets and models by name, in place of market and model."),
		"trades": shape.Is("string", "array").With("items", shape.Is("object").Needs("id", "type")).About("The book." + shape.TableFiles),
		"scripts": shape.Is("string", "array").With("items", shape.Is("string")).
			About("Types of trade of your own: a file, a list of files, or the text itself if it has a line break."),
		"correlations": correlations(),
		"baskets":      baskets(),
		"simulation":   simulation(),
		"scenarios":    scenarios(),
		"sticky":       shape.Word("What stays when the spot moves, in Greeks and scenarios. Default delta.", "delta", "strike", "local-vol"),
		"totals":       totals(),
		"var":          valueAtRisk(),
		"formats":      formats(),
	}))
	top["$schema"], top["title"] = "http://json-schema.org/draft-07/schema#", "Lockstep job"
	top["definitions"] = shape.Fields{
		"number": shape.Is("number", "string").With("pattern", `^[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s?%?$`).
			With("patternErrorMessage", "Expected a number such as 0.105, or a percentage such as 10.5%."),
		"market": market(), "curve": curve(), "vol": shape.Mapping(volColumns()), "option": shape.Mapping(optionColumns()),
		"model": model(), "base": base(), "trade": tradeRow(), "leg": leg(), "rate_conventions": rateConventions(),
		"short_rate": shape.Mapping(descriptor.ShortRateKeys).Needs("mean_reversion"),
	}
	hasLabels := shape.Node{"properties": shape.Fields{"totals": shape.Is("object").Needs("by")}}.Needs("totals")
	hasScripts := shape.Node{}.Needs("scripts")
	eachTrade := func(n shape.Node) shape.Node {
		return shape.Node{"properties": shape.Fields{"trades": shape.Node{"items": n}.About("The book.")}}
	}
	noMarketOrModel := shape.Node{"propertyNames": shape.Node{"not": shape.Node{"enum": []string{"market", "model"}}}}
	onlyKnownColumns := shape.Node{"propertyNames": shape.Node{"enum": tradeColumns().Names()}}
	top["allOf"] = []shape.Node{
		shape.When(shape.Node{}.Needs("underlyings"), noMarketOrModel).With("else", shape.Node{}.Needs("market")),
		{"if": shape.Node{"anyOf": []shape.Node{hasLabels, hasScripts}}, "else": eachTrade(onlyKnownColumns)},
		shape.When(shape.Node{"not": hasScripts}, eachTrade(shape.Defined("trade"))), // since a script may take any name
	}
	return top
}

func simulation() shape.Node {
	return shape.Mapping(shape.Fields{
		"paths":            shape.Count(2, "Default 262144. With a target_stderr it is the limit, by default 2^26."),
		"seed":             shape.Count(0, "Default 1."),
		"steps_per_year":   shape.Count(1, "Evenly spaced steps, in place of the model's own grid."),
		"coarse_steps":     shape.YesOrNo("Let those steps pass the dates of a calibrated local vol or leverage."),
		"sampler":          shape.Word("Default sobol, but philox with antithetic paths or under 8,192 paths.", "philox", "sobol"),
		"precision":        shape.Word("Of the arithmetic that moves a path. Default double.", "double", "single"),
		"antithetic":       shape.YesOrNo("Pair each path with its mirror image."),
		"control_variates": shape.YesOrNo("Use control variates where they lower the error."),
		"target_stderr":    shape.Number("Add paths until each price's error is within this amount, or this percentage of the price."),
	}).About("The paths. Every key may be left out.")
}

var shocks = map[string]string{
	"spot":        "A share of the spot, such as -5%.",
	"vol":         "Added to every vol, such as 1%.",
	"rr":          "Added to every risk reversal, such as 0.5%.",
	"fly":         "Added to every fly, such as 0.2%.",
	"domestic":    "Added to every domestic zero rate, such as 25bp.",
	"foreign":     "Added to every foreign zero rate, such as 25bp.",
	"projection":  "Added to every zero rate of the projection curve, on top of domestic.",
	"days":        "The calendar days that pass, such as 7, or a tenor or a date.",
	"correlation": "Added to every correlation between assets, such as 5%.",
}

func shockColumns() shape.Fields {
	columns := shape.Fields{
		"scenario": shape.Cell("Its name."), "underlying": shape.Cell("Default all."),
		"with":  shape.Cell("The second asset of the pair whose correlation the row moves."),
		"tenor": shape.Cell("At which the row's shocks to vols and rates apply. Default every tenor."),
	}
	for name, about := range shocks {
		columns[name] = shape.Cell(about)
	}
	return columns
}

func valueAtRisk() shape.Node {
	return shape.Mapping(shape.Fields{
		"moves": shape.Table("Each past day's move of the markets. A file may also have a row for each date, and columns such as EURUSD vol 1M.",
			shockColumns().And(shape.Fields{"date": shape.Cell("The day of the move.")})),
		"confidence": shape.Times("One or several, such as 99%. Default 99% and 97.5%."),
		"paths":      shape.Count(1024, "On which each day is valued. Default the simulation's, but at most 16384."),
		"levels":     shape.YesOrNo("The file has each day's levels, so the moves are those between them."),
	}).About("The history from which lockstep var takes the value at risk.")
}

func scenarios() shape.Node {
	sections, ladders := shape.Fields{}, shape.Fields{}
	for name, about := range shocks {
		sections[name], ladders[name] = shape.Times(about), shape.Times(about)
	}
	sections["grid"] = shape.Mapping(ladders).About("Ladders to cross. Each choice of one item from every list is a scenario.")
	sections["paths"] = shape.Count(1024, "The first so many of the price's give each profit and loss. Default all.")
	sections["shocks"] = shape.Table("Scenarios that move several things at once.", shockColumns())
	return shape.Mapping(sections).About("Moves of the markets, each with its profit and loss. Every item of a list is a scenario.")
}

func totals() shape.Node {
	return shape.Mapping(shape.Fields{
		"by":       shape.Times("Columns of the trades, your own too. Each of their values gets a total."),
		"currency": shape.Text("Of the totals. Default the first underlying's."),
		"rates":    shape.Named(shape.Defined("number")).About("The fixed value in that one of each currency that no base links to it."),
	}).With("type", []string{"object", "boolean", "string"}).With("pattern", "^(yes|no)$").About("true to add up the book, or how to.")
}

func formats() shape.Node {
	settings := shape.Fields{
		"date_order": shape.Word("The order of day, month and year in dates such as 03/08/15.", "dmy", "mdy", "ymd"),
		"decimal":    shape.Word("The decimal mark, which settles numbers such as 1,250.", "point", "comma"),
	}
	return shape.Mapping(settings.And(shape.Fields{
		"files": shape.Named(shape.Mapping(settings)).About("The same for single files, each under its name as the job gives it."),
	})).About("How to read dates and numbers in tables, where a file does not settle it.")
}
