package payoff

import "math"

// Trigger is a level that a test sets a spot against.
type Trigger struct {
	Event    string // that hangs on the test, if the graph names one
	Source   Source
	Level    float64
	Side     float64 // 1 if the event or the extreme is above the level, -1 if below, and 0 if that is not known
	From, To float64 // when, which is one time unless the test is of an extreme
}

// Triggers returns the tests of one spot or one extreme against a constant, and the levels at which a spot that stood still
// would set off an event. If named events hang on some of the constants, it leaves out the others.
func (b *Bound) Triggers(still Standstill) []Trigger {
	f, live := triggerFinder{Bound: b}, b.live()
	notes := b.bindNotes(math.Inf(1))
	for _, n := range notes {
		if n.name == Ends || b.flagOf(n) == False {
			continue
		}
		for _, condition := range b.source.conditions[n.first:n.end] {
			f.inFlag(n, b.of(condition), shallow)
		}
	}
	thresholds := b.thresholds(notes, still)
	if f.found == nil {
		f.inBranches(live)
	}
	// A threshold that is also a constant has that one's digits, and goes first since it knows its side.
	for i := range thresholds {
		t := &thresholds[i]
		for k, known := range f.found {
			if known.Source != t.Source || !isClose(known.Level, t.Level) {
				continue
			}
			if t.Level = known.Level; known.Event == "" && known.From >= t.From {
				f.found[k].Event = t.Event
			}
		}
	}
	return append(thresholds, f.found...)
}

// Happened returns the events that the past has set off at some times, but for those that only count the first time and had.
func (b *Bound) Happened(counts func(t float64) bool) (events []Entry) {
	met, named := map[string]bool{}, b.source.NamesEvents()
	for _, n := range b.bindNotes(0) {
		if n.name == Ends && named || met[n.name] || b.flagOf(n) != True {
			continue
		}
		if met[n.name] = counts(n.time) || !b.source.repeating[n.name]; counts(n.time) {
			events = append(events, Entry{Subject: Happened, Event: n.name, Time: n.time})
		}
	}
	return events
}

func (f *triggerFinder) inBranches(live []bool) {
	for i, counts := range live {
		if n := f.nodes[i]; counts && n.kind == branch && !n.onFlag {
			f.inTest("", n.a, 0, shallow)
		}
	}
}

type triggerFinder struct {
	*Bound
	found []Trigger
}

// inFlag takes the tests of a note's own time.
func (f *triggerFinder) inFlag(n note, flag Value, depth int) {
	if flag.node == 0 || depth == 0 || f.nodes[flag.node].kind != branch || f.KnownAt(flag) < n.time {
		return
	}
	choice, sense := f.nodes[flag.node], 0.0
	if choice.b == True || choice.c == False {
		sense = math.Copysign(1, flag.scale)
	} else if choice.b == False || choice.c == True {
		sense = -math.Copysign(1, flag.scale)
	}
	if !choice.onFlag {
		f.inTest(n.name, choice.a, sense, shallow)
	}
	f.inFlag(n, choice.b.affine(flag.scale, 0), depth-1)
	f.inFlag(n, choice.c.affine(flag.scale, 0), depth-1)
}

// inTest takes a sense of 1 if the event needs the test to be above zero, and -1 if it needs it not to be.
func (f *triggerFinder) inTest(event string, test Value, sense float64, depth int) {
	if test.node == 0 {
		return
	}
	n := f.nodes[test.node]
	t := Trigger{Event: event, Source: n.source, Level: -test.shift / test.scale, From: n.time, To: n.time}
	switch {
	case n.kind == spotLeaf:
		t.Side = sense * math.Copysign(1, test.scale)
	case n.kind == highLeaf:
		t.From, t.Side = n.other, 1
	case n.kind == lowLeaf:
		t.From, t.Side = n.other, -1
	case n.kind == larger && depth > 0 && (n.a.node == 0 || n.b.node == 0): // as a running extreme is, of the past's and the future's
		f.inTest(event, n.a.affine(test.scale, test.shift), sense, depth-1)
		f.inTest(event, n.b.affine(test.scale, test.shift), sense, depth-1)
		return
	default:
		return
	}
	f.found = append(f.found, t)
}
