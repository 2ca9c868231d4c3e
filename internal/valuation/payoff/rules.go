package payoff

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
)

// Follow makes the graph's payments those of the trade under some rules, less the gains of their hedges.
func (s *Schedule) Follow(rules []stopping.Rule) {
	s.clear()
	s.followAfter(0, rules, s.owe)
}

// CanFollow reports whether rules that were fitted to another binding of the graph have the shape of this one's dates.
func (s *Schedule) CanFollow(rules []stopping.Rule) bool {
	return slices.EqualFunc(s.dates, rules, func(d date, r stopping.Rule) bool {
		return r.States == len(d.state) && (r.Hedges == nil || len(r.Hedges) == len(d.rises))
	})
}

// followAfter takes a trade that has not been ended at a date.
func (s *Schedule) followAfter(first int, rules []stopping.Rule, pay func(due float64, share, amount Value)) {
	alive := True
	for k := first; k < len(s.dates) && alive != False; k++ {
		d := &s.dates[k]
		if k > first {
			ends := s.uses(d, rules[k], alive)
			pay(d.time, ends, d.amount)
			alive = s.Subtract(alive, ends)
		}
		for _, n := range d.payments {
			pay(n.time, s.Multiply(alive, n.a), n.b)
		}
		var gained Value
		for m, hedge := range rules[k].Hedges {
			gained = s.Add(gained, s.Multiply(s.surface(hedge, d.state), d.rises[m]))
		}
		if until := s.until(k); gained != False { // which is deflated from the date, or its mean would not be zero
			gained = s.Multiply(gained, s.Divide(s.deflatorAt(d.time), s.deflatorAt(until)))
			pay(until, s.Multiply(alive, d.going), gained.Negated())
		}
	}
}

// uses marks those of some paths on which a rule uses its date's right.
func (s *Schedule) uses(d *date, rule stopping.Rule, among Value) Value {
	gain := s.surface(rule.Gain, d.state)
	if rule.MustPay && gain != False {
		gain = s.Min(gain, d.amount.affine(float64(d.side), 0))
	}
	return s.branch(d.offered, false, s.branch(gain, false, among, False), False)
}

// surface groups the terms by their first factor, which saves a product for all but one of each group.
func (s *Schedule) surface(f stopping.Surface, state []Value) (total Value) {
	if f.Weights == nil {
		return False
	}
	factor := func(k int16) Value {
		if k < 0 {
			return True
		}
		of := f.Factors[k]
		v := state[of.Of]
		switch low, high := !math.IsInf(of.Low, 0), !math.IsInf(of.High, 0); {
		case low && high && of.Centre == of.High: // the bound that the others share comes first
			v = s.Min(s.Max(v, Constant(of.Low)), Constant(of.High))
		case low && high:
			v = s.Max(s.Min(v, Constant(of.High)), Constant(of.Low))
		case low:
			v = s.Max(v, Constant(of.Low))
		case high:
			v = s.Min(v, Constant(of.High))
		}
		return v.affine(of.Scale, -float64(of.Scale*of.Centre))
	}
	partners := make([]Value, len(f.Factors)+1)
	for k, term := range f.Terms {
		if f.Weights[k] != 0 {
			partners[term[0]+1] = s.Add(partners[term[0]+1], factor(term[1]).affine(f.Weights[k], 0))
		}
	}
	for k, partner := range partners {
		if partner != False {
			total = s.Add(total, s.Multiply(factor(int16(k-1)), partner))
		}
	}
	return total
}
