package schema

import (
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// tradeRow leaves it to the job to refuse other columns, since its totals may name some.
func tradeRow() shape.Node {
	var cases []shape.Node
	for _, name := range trade.Names() {
		needed := trade.NamesOf(trade.Types()[name].Needs)
		cases = append(cases, shape.When(shape.Whose(name), shape.Node{}.Needs(needed...)))
	}
	return shape.Is("object").Needs("id", "type").With("properties", tradeColumns()).With("allOf", cases)
}

func tradeColumns() shape.Fields {
	columns := shape.Fields{
		"id":           shape.Cell("A name that no other trade has."),
		"type":         shape.Suggested("The kind of trade.", trade.Names()...),
		"underlying":   shape.Cell("Its name or a basket's, in a job with underlyings."),
		"quanto":       shape.Cell("A currency. That many units of it are paid, and the price is in it too."),
		"notional":     shape.Cell("Default 1. Negative is short."),
		"side":         shape.Suggested("A sale is short, whatever the sign of the notional.", "buy", "sell", "long", "short"),
		"exercise":     orList(shape.Suggested("When the holder may exercise, or a list of times. Default european.", "european", "american")),
		"index":        shape.Suggested("The floating rate of a swap, a swaption, a cap or a floor, with its conventions.", rateIndices...),
		"spread":       shape.Cell("Over a swap's floating rate, such as 50bp."),
		"cut":          shape.Cell("In place of the market's: " + aClock),
		"payment_date": orList(shape.Cell("In place of the expiry's delivery date, or one for each fixing.")),
	}
	for _, c := range trade.AllColumns() {
		columns[c.Name] = column(c)
	}
	return columns
}

func column(c trade.Column) shape.Node {
	one := shape.Cell(c.Help)
	if c.Words != nil {
		one = shape.Suggested(c.Help, c.Words...)
	}
	switch c.Holds {
	case trade.Cashflows:
		return shape.Cashflows(c.Help)
	case trade.Levels, trade.Schedule:
		return orList(one)
	default:
		if c.Name == "calendar" || c.Name == "fixing_calendar" {
			return orList(one)
		}
		return one
	}
}

func orList(n shape.Node) shape.Node {
	list := shape.Is("array").With("items", shape.Is("string", "number"))
	return shape.Node{"description": n["description"], "anyOf": []shape.Node{n, list}}
}
