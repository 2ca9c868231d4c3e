package schema

import "github.com/lockstep-mc/lockstep/internal/base/shape"

func correlations() shape.Node {
	const about = "Of the spots' Brownian motions, as pairs. A file may hold a square matrix instead."
	pairs := shape.Table(about, shape.Fields{
		"first": shape.Cell("An underlying."), "second": shape.Cell("Another."), "correlation": shape.Cell("From -1 to 1."),
	})
	section := shape.Mapping(shape.Fields{
		"table": pairs,
		"matrix": shape.Named(shape.Is("array", "object")).With("type", []string{"object", "string"}).
			About("Each asset's row: a list in the order of the rows, whole or of one triangle, or a mapping by name."),
		"repair": shape.Word("What to do with a table that is not positive semi-definite. Default none, which refuses it.", "none", "nearest"),
	})
	return shape.Node{"description": about, "anyOf": []shape.Node{pairs, section}}
}

func baskets() shape.Node {
	byAsset := func(about string) shape.Node { return shape.Named(shape.Defined("number")).About(about) }
	return shape.Named(shape.Mapping(shape.Fields{
		"kind":     shape.Word("Its level is this of weight times spot, or an FX cross of two pairs.", "sum", "worst", "best", "cross"),
		"weights":  byAsset("By underlying. A weight may be negative."),
		"initial":  byAsset("The level by which each underlying's spot is divided, for a basket of performances."),
		"currency": shape.Text("That its trades pay in. Default that of its assets."),
		"base":     shape.Text("For a cross: its level is the price of one unit of this."),
		"legs":     shape.Times("For a cross: its two pairs. Default the only two that link its currencies."),
	}).Needs("kind")).About("Levels that are made of several underlyings, by name. Any trade may have one as its underlying.")
}
