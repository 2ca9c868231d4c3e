package payoff

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
)

// Subject is what an [Entry] measures.
type Subject int

// The subjects.
const (
	Paid       Subject = iota // the present value of what falls due at a time
	Pooled                    // that of what rights pay in a stretch which ends then
	PooledCash                // the same, each over its own discount factor
	Used                      // the chance that a right is used. The entry's Side has it
	Happened                  // the chance that an event first happens then
	Cut                       // the years that ending early takes from the trade's life
)

// Entry is one figure of a diary.
type Entry struct {
	Subject
	Event     string
	Side      Side
	Time      float64
	Fixed     bool // no path can change it
	Projected bool // it hangs on a right or a rate that is yet to come, so even if it is fixed it is only expected
	Repeats   bool // the event counts afresh on each date

	value Value
}

// Value is that of a fixed entry.
func (e Entry) Value() float64 { return e.value.shift }

// diarist adds up the entries that are alike.
type diarist struct {
	*Bound
	entries []Entry
	places  map[Entry]int
	expiry  float64
	// ending has the paths that are left after each right.
	ending   []survivors
	choosing bool // a right comes before what is being added
	// floats has the times of the payments that read a later bond, which binding makes a constant if rates are certain.
	floats map[float64]bool
}

type survivors struct {
	time  float64
	alive Value
}

func (b *Bound) diarist(expiry float64) *diarist {
	d := &diarist{Bound: b, places: map[Entry]int{}, expiry: expiry, floats: map[float64]bool{}}
	reads := make([]bool, len(b.source.nodes))
	for i, n := range b.source.nodes {
		reads[i] = n.kind == bondLeaf && n.time > 0 || reads[n.a.node] || reads[n.b.node] || reads[n.c.node]
		if reads[i] && n.kind == payment {
			d.floats[n.time] = true
		}
	}
	return d
}

func (d *diarist) add(e Entry, v Value) {
	if v == False {
		return
	}
	e.Fixed = v.node == 0 && e.Subject == Paid // which keeps a known coupon apart from a chance one
	e.Projected = d.choosing && (e.Fixed || e.Subject != Paid && e.Subject != Cut) || e.Fixed && d.floats[e.Time]
	place, known := d.places[e]
	if !known {
		place, d.places[e], d.entries = len(d.entries), len(d.entries), append(d.entries, e)
	}
	d.entries[place].value = d.Add(d.entries[place].value, v)
}

// worth is that of a discounted payment on a path. As in the price, one that is certain takes today's discount factor.
func (d *diarist) worth(due float64, share, amount Value) Value {
	if share.node == 0 && amount.node == 0 || share == False || amount == False {
		return d.Multiply(share, amount)
	}
	// A second reader would part a choice from the payment that it is fused with, and round the price otherwise.
	if amount.node != 0 && d.nodes[amount.node].kind == branch {
		amount.node = d.append(d.nodes[amount.node]).node
	}
	return d.deflate(due, share, amount)
}

// Diary makes a graph that has had no rights record each date's payments and each event's flag, besides what it pays.
// The entries that are not fixed are in the order of the records' ops.
func (b *Bound) Diary(expiry float64) []Entry {
	d := b.diarist(expiry)
	for i := range b.source.nodes {
		if n := &b.source.nodes[i]; n.kind == payment {
			if discount := b.with.Discount(n.time); discount != 0 {
				d.add(Entry{Time: n.time}, d.worth(n.time, b.of(n.a), b.of(n.b).affine(discount, 0)))
			}
		}
	}
	return d.close()
}

// Diary is [Bound.Diary] for a graph that follows some rules. It leaves out their hedges. If there is a pool, that gives
// the end of the stretch in which a right's time is counted.
func (s *Schedule) Diary(rules []stopping.Rule, expiry float64, pool func(t float64) float64) []Entry {
	d, alive := s.diarist(expiry), True
	for k := 0; k < len(s.dates) && alive != False; k++ {
		date := &s.dates[k]
		if d.choosing = k > 0; d.choosing {
			ends, t := s.uses(date, rules[k], alive), date.time
			paid := d.worth(t, ends, date.amount)
			if pool != nil && t > 0 {
				d.add(Entry{Subject: PooledCash, Time: pool(t)}, paid.affine(1/s.with.Discount(t), 0))
				t = pool(t)
				d.add(Entry{Subject: Pooled, Time: t}, paid)
			} else {
				d.add(Entry{Time: t}, paid)
			}
			d.add(Entry{Subject: Used, Side: date.side, Time: t}, ends)
			d.add(Entry{Subject: Cut}, ends.affine(expiry-date.time, 0))
			alive = s.Subtract(alive, ends)
			d.ending = append(d.ending, survivors{date.time, alive})
		}
		for _, n := range date.payments {
			d.add(Entry{Time: n.time}, d.worth(n.time, s.Multiply(alive, n.a), n.b))
		}
	}
	return d.close()
}

// aliveAt marks the paths that no right has ended before a note, and says whether there has been any such right.
func (d *diarist) aliveAt(n note) (alive Value, afterRight bool) {
	t := n.time
	if n.afterRight {
		t = math.Nextafter(t, math.Inf(1))
	}
	passed, _ := slices.BinarySearchFunc(d.ending, t, func(s survivors, t float64) int { return cmp.Compare(s.time, t) })
	if passed == 0 {
		return True, false
	}
	return d.ending[passed-1].alive, true
}

// close adds the events, and records all that depends on the path.
func (d *diarist) close() []Entry {
	happened, named := map[string]Value{}, d.source.NamesEvents()
	last := map[string]float64{}
	for _, n := range d.bindNotes(d.expiry) {
		alive, afterRight := d.aliveAt(n)
		flag, repeats := d.Multiply(alive, d.flagOf(n)), d.source.repeating[n.name]
		if repeats && n.time != last[n.name] {
			happened[n.name], last[n.name] = False, n.time
		}
		d.choosing = afterRight
		if n.name != Ends {
			flag = d.Multiply(flag, Not(happened[n.name]))
			happened[n.name] = d.Add(happened[n.name], flag)
		} else if d.add(Entry{Subject: Cut}, flag.affine(d.expiry-max(0, n.time), 0)); named || n.time == d.expiry {
			continue
		}
		d.add(Entry{Subject: Happened, Event: n.name, Time: n.time, Repeats: repeats}, flag)
	}
	slices.SortStableFunc(d.entries, func(x, y Entry) int { return cmp.Compare(d.KnownAt(x.value), d.KnownAt(y.value)) })
	for i := range d.entries {
		e := &d.entries[i]
		if e.Fixed = e.value.node == 0; !e.Fixed {
			d.append(node{kind: record, a: e.value, time: d.KnownAt(e.value)})
		}
	}
	return d.entries
}
