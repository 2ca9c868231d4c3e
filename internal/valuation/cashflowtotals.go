package valuation

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// FlowTotal is what the positions that have one value of a label pay on one date in one currency, or the whole book
// if Label is empty. A bucket counts on its last date. The standard errors allow for the paths that they share.
type FlowTotal struct {
	Label, Of, Currency string
	Time                float64
	Date                time.Time
	Certain             float64 // the part of the amount that is already fixed
	Amount, Value       Estimate
}

// flowLedger adds up flows as their batches end.
type flowLedger struct {
	labels []string
	ranks  map[[2]string]int // of each label's values, in the order in which the book first has them
	sums   map[flowKey]*flowSum
}

type flowKey struct {
	rank     int
	currency string
	day      float64 // since 1970, or from today in millionths of a year if there are no dates
}

type flowSum struct {
	FlowTotal
	amount, value sum
}

func (v *valued) labelled(label string) string {
	if label == ByUnderlying {
		return v.underlying
	}
	return v.labels[label]
}

func newFlowLedger(by []string, book []*valued) *flowLedger {
	l := &flowLedger{labels: []string{""}, ranks: map[[2]string]int{}, sums: map[flowKey]*flowSum{}}
	for _, label := range by {
		if !slices.Contains(l.labels, label) {
			l.labels = append(l.labels, label)
		}
	}
	for _, label := range l.labels {
		for _, v := range book {
			if _, met := l.ranks[[2]string{label, v.labelled(label)}]; !met {
				l.ranks[[2]string{label, v.labelled(label)}] = len(l.ranks)
			}
		}
	}
	return l
}

func (l *flowLedger) add(v *valued, flows []timed, dated []Flow) {
	for _, label := range l.labels {
		of := v.labelled(label)
		rank := l.ranks[[2]string{label, of}]
		for i, f := range flows {
			key := flowKey{rank, v.on.Currency, math.Round(f.to*1e6) + 0}
			if date := dated[i].Date; !date.IsZero() {
				key.day = float64(date.Unix() / (24 * 60 * 60))
			}
			if l.sums[key] == nil {
				l.sums[key] = &flowSum{FlowTotal: FlowTotal{Label: label, Of: of, Currency: key.currency, Time: dated[i].Time, Date: dated[i].Date}}
			}
			total := l.sums[key]
			total.amount.add(1, f.amount)
			if total.value.add(1, f.value); f.fixed {
				total.Certain += f.amount.value
			}
		}
	}
}

func (l *flowLedger) close() (totals []FlowTotal) {
	inOrder := func(a, b flowKey) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.currency, b.currency), cmp.Compare(a.day, b.day))
	}
	for _, key := range slices.SortedFunc(maps.Keys(l.sums), inOrder) {
		s := l.sums[key]
		s.amount.stdErr, s.value.stdErr = s.amount.spread.length(), s.value.spread.length()
		s.Amount, s.Value = s.amount.checked().public(), s.value.checked().public()
		totals = append(totals, s.FlowTotal)
	}
	return totals
}
