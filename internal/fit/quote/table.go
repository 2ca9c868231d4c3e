// Package quote holds a market's vol quotes as numbers, so that they can be moved and made into smiles again.
package quote

import (
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/market"
)

// All stands for every level of vol, in place of one quote's place.
const All = -1

// Table is quotes in the order of their rows. One of Flat, ByDelta and ByStrike is set.
type Table struct {
	VolType  market.VolType
	Column   string // that has the level of vol, for errors
	Flat     *float64
	ByDelta  []market.DeltaQuote
	ByStrike []AtStrike
	// Along, if set, has a share for each quote, and a shift at any one place moves them all by their shares of it.
	Along []float64
}

// AtStrike is one vol of a spot, or with a Leg of a rate.
type AtStrike struct {
	Expiry float64
	Leg    market.Leg
	market.Quote
}

// each visits the quotes in order. A risk reversal or a strangle is no level.
func (t *Table) each(visit func(value *float64, isLevel bool)) {
	if t.Flat != nil {
		visit(t.Flat, true)
	}
	for i := range t.ByDelta {
		q := &t.ByDelta[i]
		visit(&q.ATM, true)
		for k := range q.Wings {
			visit(&q.Wings[k].RiskReversal, false)
			visit(&q.Wings[k].Strangle, false)
		}
	}
	for i := range t.ByStrike {
		visit(&t.ByStrike[i].Vol, true)
	}
}

// Lowest returns the least level of vol.
func (t Table) Lowest() float64 {
	lowest := math.Inf(1)
	t.each(func(value *float64, isLevel bool) {
		if isLevel {
			lowest = min(lowest, *value)
		}
	})
	return lowest
}

// ExpiryOf returns that of a row, in a table that is not flat.
func (t Table) ExpiryOf(row int) *float64 {
	if t.ByDelta != nil {
		return &t.ByDelta[row].Expiry
	}
	return &t.ByStrike[row].Expiry
}

// Values are in the order of the places.
func (t Table) Values() (values []float64) {
	t.each(func(value *float64, _ bool) { values = append(values, *value) })
	return values
}

// Levels returns the places whose moves add up to that of [All].
func (t Table) Levels() (places []int) {
	next := 0
	t.each(func(_ *float64, isLevel bool) {
		if isLevel && t.Along == nil {
			places = append(places, next)
		}
		next++
	})
	return places
}

func (t Table) clone() Table {
	if t.Flat != nil {
		t.Flat = new(*t.Flat)
	}
	t.ByDelta, t.ByStrike = slices.Clone(t.ByDelta), slices.Clone(t.ByStrike)
	for i := range t.ByDelta {
		t.ByDelta[i].Wings = slices.Clone(t.ByDelta[i].Wings)
	}
	return t
}

// Moved returns a copy with a shift added to the quote at a place, or to [All].
func (t Table) Moved(place int, shift float64) Table {
	t = t.clone()
	next := 0
	t.each(func(value *float64, isLevel bool) {
		if t.Along != nil && place != All {
			*value += float64(shift * t.Along[next])
		} else if next == place || isLevel && place == All {
			*value += shift
		}
		next++
	})
	return t
}

// Name is a quote as its table has it.
type Name struct{ Expiry, Quote string }

func (n Name) String() string { return strings.TrimSpace(n.Expiry + " " + n.Quote) }
