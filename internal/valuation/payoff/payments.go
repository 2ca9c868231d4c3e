package payoff

import "math"

// owed is a payment on the paths that a flag marks.
type owed struct{ flag, amount Value }

// Pay adds a payment on the paths that a flag marks. Both must be known by its time. [Graph.Close] must follow the last.
func (g *Graph) Pay(t float64, flag, amount Value) {
	const mostJoined = 8
	if t != g.due || len(g.open) == mostJoined {
		g.Close()
	}
	g.due, g.open = t, append(g.open, owed{flag, g.where(flag, amount)})
}

// Side is who has a right to end a trade.
type Side float64

// The sides.
const (
	Holder Side = 1
	Issuer Side = -1
)

// Offer lets a side end the trade at a time for an amount, on the paths that a flag marks. That cancels whatever falls due
// later, and what is added after this for the same time. Going marks any paths on which the trade may still pay.
func (g *Graph) Offer(t float64, to Side, flag, going, amount Value) {
	g.Close()
	g.lastRight = g.append(node{kind: right, a: flag, b: g.where(flag, amount), c: going, time: t, other: float64(to)}).node
}

// Close adds the latest payments. Those in the arms of an if become one of a choice of amounts, which takes fewer ops.
func (g *Graph) Close() {
	latest := math.Inf(-1)
	for _, o := range g.open {
		latest = max(latest, g.KnownAt(o.flag))
	}
	if len(g.open) > 1 {
		if one, can := g.joined(g.open, latest, shallow+1); can {
			g.open = append(g.open[:0], one)
		}
	}
	for _, o := range g.open {
		g.addPayment(g.due, o)
	}
	g.open = g.open[:0]
}

func (g *Graph) addPayment(t float64, o owed) {
	g.append(node{kind: payment, a: o.flag, b: o.amount, time: t})
}

// joined moves the tests of one time from the flags into the amounts. What is left of the flags must be the same.
func (g *Graph) joined(all []owed, time float64, depth int) (one owed, can bool) {
	var newest int32
	for _, o := range all {
		newest = max(newest, o.flag.node)
	}
	if newest == 0 || depth == 0 || g.nodes[newest].time < time {
		for _, o := range all {
			if o.flag != False && one.flag != False && o.flag != one.flag {
				return one, false
			} else if o.flag != False {
				one = owed{o.flag, g.Add(one.amount, o.amount)}
			}
		}
		return one, true
	}
	n := g.nodes[newest]
	var arms [2]owed
	for i, outcome := range []Value{True, False} {
		there := make([]owed, len(all))
		for k, o := range all {
			there[k] = owed{g.given(o.flag, n.a, n.onFlag, outcome, shallow), o.amount}
		}
		if arms[i], can = g.joined(there, time, depth-1); !can {
			return one, false
		}
	}
	if one.flag = arms[0].flag; one.flag == False {
		one.flag = arms[1].flag
	}
	return owed{one.flag, g.simplified(n.a, n.onFlag, arms[0].amount, arms[1].amount)}, arms[1].flag == False || arms[1].flag == one.flag
}
