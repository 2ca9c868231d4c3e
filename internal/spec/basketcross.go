package spec

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// readCross finds the two pairs that lead from a cross's base to its currency.
func (j *jobReader) readCross(r *input.Record, b *basket) {
	b.Base, b.Currency = strings.ToUpper(r.Text("base")), strings.ToUpper(r.Text("currency"))
	pairs, key := j.Underlyings, "base"
	if r.Has("legs") {
		pairs, key = j.readLegs(r), "legs"
	}
	if b.Base == b.Currency {
		r.Refuse("base", "must differ from currency: the level is the price in currency of one unit of base")
	}
	if r.Err() != nil {
		return
	}
	var ways []string
	for _, first := range pairs {
		through, power := leadsFrom(first, b.Base)
		for i := 0; through != "" && i < len(pairs); i++ {
			if end, secondPower := leadsFrom(pairs[i], through); end == b.Currency {
				b.Parts = []linkage.Part{{Asset: first.Name, Weight: power}, {Asset: pairs[i].Name, Weight: secondPower}}
				ways = append(ways, "["+fault.Excerpt(first.Name)+", "+fault.Excerpt(pairs[i].Name)+"]")
			}
		}
	}
	switch {
	case len(ways) == 0:
		r.Refuse(key, "a cross needs two pairs that lead from %s through a third currency to %s, each an underlying with its base",
			fault.Excerpt(b.Base), fault.Excerpt(b.Currency))
	case len(ways) > 1:
		r.Refuse("legs", "is missing, and could be %s or %s", ways[0], ways[1])
	}
}

func (j *jobReader) readLegs(r *input.Record) (legs []*Underlying) {
	for _, name := range r.List("legs") {
		u, problem := j.assetWithSpot(name)
		if problem != "" {
			r.Refuse("legs", "%q %s", fault.Excerpt(name), problem)
		}
		legs = append(legs, u)
	}
	if len(slices.Compact(legs)) != 2 {
		r.Refuse("legs", "must name two pairs")
	}
	return legs
}

// leadsFrom returns a pair's other currency, and the power of its spot that is the price of the given one in that.
func leadsFrom(pair *Underlying, currency string) (other string, power float64) {
	switch {
	case pair.Base == currency:
		return pair.Currency, 1
	case pair.Base != "" && pair.Currency == currency:
		return pair.Base, -1
	}
	return "", 0
}
