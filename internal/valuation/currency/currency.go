// Package currency converts the figures of one underlying into the currency of the totals, at the job's own spots.
package currency

import (
	"cmp"
	"slices"
)

// Pair is an underlying. With a Base, its spot is the price of one unit of that in its Currency.
type Pair struct {
	Name, Base, Currency string
	Spot                 float64
}

// Conversion is the value of a unit of one currency in another.
type Conversion struct {
	Rate        float64
	InScenarios []float64 // nil if the rate is fixed
	// Slope and Curve are the first two derivatives of the rate by the underlying's own spot, over the rate.
	Slope, Curve float64
	// Legs are all the spots that the rate moves with, if the book has joint trades.
	Legs []Leg
}

// Leg is a pair, and the Slope and the Curve of a conversion in its spot.
type Leg struct {
	Name         string
	Slope, Curve float64
}

// Route is the pairs that lead from one currency to another.
type Route []leg

type leg struct {
	Pair
	inverse bool // it leads to the base
}

// Find returns the route from a pair's currency that has the fewest pairs, or nil. It prefers the pair itself, and
// then goes by name.
func Find(own Pair, to string, all []Pair) Route {
	pairs := append([]Pair{own}, slices.SortedFunc(slices.Values(all), func(a, b Pair) int { return cmp.Compare(a.Name, b.Name) })...)
	routes := map[string]Route{own.Currency: nil}
	for queue := []string{own.Currency}; len(queue) > 0 && to != ""; queue = queue[1:] {
		for _, p := range pairs {
			next, inverse := p.Currency, p.Currency == queue[0]
			if inverse {
				next = p.Base
			}
			if _, reached := routes[next]; !reached && p.Base != "" && p.Spot > 0 && (inverse || p.Base == queue[0]) {
				routes[next], queue = append(slices.Clone(routes[queue[0]]), leg{p, inverse}), append(queue, next)
			}
		}
	}
	return routes[to]
}

// Conversion takes the share by which each scenario moves each spot.
func (r Route) Conversion(own string, scenarios int, move func(scenario int, name string) float64) Conversion {
	c := Conversion{Rate: r.rate(func(string) float64 { return 0 })}
	for i := range scenarios {
		c.InScenarios = append(c.InScenarios, r.rate(func(name string) float64 { return move(i, name) }))
	}
	for _, l := range r {
		in := Leg{Name: l.Name, Slope: 1 / l.Spot}
		if l.inverse {
			in.Slope, in.Curve = -1/l.Spot, 2/(l.Spot*l.Spot)
		}
		if c.Legs = append(c.Legs, in); l.Name == own {
			c.Slope, c.Curve = in.Slope, in.Curve
		}
	}
	return c
}

func (r Route) rate(move func(name string) float64) float64 {
	rate := 1.0
	for _, l := range r {
		if spot := l.Spot + float64(move(l.Name)*l.Spot); l.inverse {
			rate /= spot
		} else {
			rate *= spot
		}
	}
	return rate
}
