package payoff

import (
	"cmp"
	"math"
	"slices"
)

// MostDates is the number of times at which one side's rights are kept. More are thinned.
const MostDates = 1024

// Schedule is a bound graph's payments and rights in the order in which they fall due. It writes what is to be recorded
// for the regression, and then the payments under a rule. It lasts until the graph is bound again.
type Schedule struct {
	*Bound
	dates []date // the first is today, and has no right
	end   float64
	size  int // of the graph, without what is recorded or paid
}

// date is a right, and what falls due from there to the next.
type date struct {
	time                   float64
	side                   Side
	offered, going, amount Value
	payments               []node

	state []Value
	main  int
	rises []Value
}

// Schedule takes the payments and the rights out of the graph. It returns nil if it has had no rights since today began.
func (b *Bound) Schedule() *Schedule {
	if !b.hasRights {
		return nil
	}
	var due []node
	for i := range b.nodes {
		if n := &b.nodes[i]; n.kind.isRoot() {
			due, n.kind = append(due, *n), retired
		}
	}
	slices.SortStableFunc(due, func(x, y node) int { return cmp.Compare(x.time, y.time) })
	s := &Schedule{Bound: b, dates: []date{{going: True}}, size: len(b.nodes)}
	for _, n := range thinned(thinned(due, Holder), Issuer) {
		if s.end = max(s.end, n.time); n.kind == right {
			s.dates = append(s.dates, date{time: n.time, side: Side(n.other), offered: n.a, amount: n.b, going: n.c})
		} else {
			last := &s.dates[len(s.dates)-1]
			last.payments = append(last.payments, n)
		}
	}
	return s
}

// Len returns the number of rights, and one more for today.
func (s *Schedule) Len() int { return len(s.dates) }

// Date returns the time of one, and whose it is.
func (s *Schedule) Date(k int) (float64, Side) { return s.dates[k].time, s.dates[k].side }

// until returns the time of the date after one, or of the last payment.
func (s *Schedule) until(k int) float64 {
	if k+1 < len(s.dates) {
		return s.dates[k+1].time
	}
	return s.end
}

// Spaced maps a share of a trade's dates to a share of its life. Over one year they are even. Over more they start as
// close as that for their number, and draw apart.
func Spaced(share, life float64) float64 {
	first := 1 / math.Sqrt(max(1, life))
	return share * (first + float64((1-first)*share))
}

// thinned keeps a side's rights at [MostDates] of their times: the first, the last, those on each side of a payment unless
// they are too many, and others that are [Spaced].
func thinned(due []node, side Side) []node {
	isOwn := func(n node) bool { return n.kind == right && Side(n.other) == side }
	var times, beside []float64
	paid := false
	for _, n := range due {
		if n.kind == payment && !paid && len(times) > 0 {
			beside = append(beside, times[len(times)-1])
		}
		if isOwn(n) && paid {
			beside = append(beside, n.time)
		}
		if paid = n.kind == payment || paid && !isOwn(n); isOwn(n) {
			times = append(times, n.time)
		}
	}
	if times = slices.Compact(times); len(times) <= MostDates {
		return due
	}
	if len(beside) > MostDates/2 {
		beside = nil
	}
	kept, count, place := beside, MostDates-len(beside), -1
	for k := range count {
		wanted := int(math.Round(Spaced(float64(k)/float64(count-1), times[len(times)-1]-times[0]) * float64(len(times)-1)))
		place = min(max(place+1, wanted), len(times)-count+k)
		kept = append(kept, times[place])
	}
	slices.Sort(kept)
	return slices.DeleteFunc(due, func(n node) bool {
		_, found := slices.BinarySearch(kept, n.time)
		return isOwn(n) && !found
	})
}

// clear forgets all that has been written since the dates had their states. The order of the nodes sets that of the
// arithmetic, so a price has the same bits whether or not its rules were fitted on this graph.
func (s *Schedule) clear() {
	if len(s.nodes) > s.size {
		s.nodes, s.table = s.nodes[:s.size], nil
	}
	s.Certain = 0
}

func (b *Bound) deflatorAt(t float64) Value {
	if !b.deflated || t <= 0 {
		return True
	}
	return b.intern(node{kind: deflatorLeaf, time: t})
}

// deflate returns a payment's worth on a path. Where its share is zero the amount need have no value.
func (b *Bound) deflate(due float64, share, amount Value) Value {
	return b.Multiply(b.branch(share, false, b.Multiply(share, amount), False), b.deflatorAt(due))
}
