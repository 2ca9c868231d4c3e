package valuation

import (
	"errors"
	"fmt"
	"slices"
)

// ByUnderlying is the Label of an underlying's [Total].
const ByUnderlying = "underlying"

// Total is the sum of the positions that have one Value of a Label, or of the whole book if Label is empty.
// Its standard errors allow for the random numbers that they share.
type Total struct {
	Label, Value string
	Underlying   string // of all its positions, if they have only one
	Trades       int    // that it adds up
	Failed       int    // that it leaves out, since they have no price
	Figures
}

// tally is a total under way.
type tally struct {
	Total
	sums        map[measure]*estimate
	counts      map[measure]int
	order       []measure
	underlyings map[string]bool
}

func (t *tally) add(v *valued) {
	if v.estimates[0].err != nil {
		t.Failed++
		return
	}
	t.Trades, t.Underlying, t.underlyings[v.on.Name] = t.Trades+1, v.on.Name, true
	scenario := 0
	for i := range v.estimates {
		m, parts := v.measures[i], v.converted(i, scenario)
		if m.kind == scenarioMeasure { // whose shock differs by underlying
			m, scenario = measure{kind: scenarioMeasure, index: scenario}, scenario+1
		}
		sum := t.sums[m]
		if sum == nil {
			sum = &estimate{}
			t.sums[m], t.order = sum, append(t.order, m)
		}
		t.counts[m]++
		for _, e := range parts {
			if e.err != nil && sum.err == nil {
				sum.err = fmt.Errorf("a trade has none: %w", e.err)
			}
			sum.value, sum.spread = sum.value+float64(e.weight*e.value), sum.spread.plus(e.weight, e.spread)
		}
	}
}

func (t *tally) finish() Total {
	measures, estimates := []measure{{kind: priceMeasure}}, []estimate{{}}
	if len(t.underlyings) > 1 {
		t.Underlying = ""
	}
	for _, m := range t.order {
		sum, ofOne := *t.sums[m], !m.addsAcrossUnderlyings()
		sum.stdErr = sum.spread.length()
		if sum.err != nil {
			sum = estimate{err: sum.err}
		}
		if m.kind == priceMeasure {
			estimates[0] = sum.checked()
		} else if t.counts[m] >= t.Trades && (!ofOne || len(t.underlyings) == 1) {
			measures, estimates = append(measures, m), append(estimates, sum.checked())
		}
	}
	if t.Trades == 0 && t.Failed > 0 {
		estimates[0].err = errors.New("none of its trades has a price")
	}
	t.Figures = figuresOf(measures, estimates)
	return t.Total
}

// totalsOf gives each label's values in the order in which the book first has them.
func totalsOf(book []*valued, labels []string) (totals []Total) {
	several := slices.ContainsFunc(book, func(v *valued) bool { return v.underlying != book[0].underlying })
	if several && !slices.Contains(labels, ByUnderlying) {
		labels = append([]string{ByUnderlying}, labels...)
	}
	for _, label := range append([]string{""}, labels...) {
		var tallies []*tally
		byValue := map[string]*tally{}
		open := func(value string) *tally {
			if byValue[value] == nil {
				byValue[value] = &tally{
					Total: Total{Label: label, Value: value}, sums: map[measure]*estimate{}, counts: map[measure]int{}, underlyings: map[string]bool{},
				}
				tallies = append(tallies, byValue[value])
			}
			return byValue[value]
		}
		if label == "" {
			open("")
		}
		for _, v := range book {
			switch label {
			case "":
				open("").add(v)
			case ByUnderlying:
				open(v.underlying).add(v)
			default:
				open(v.labels[label]).add(v)
			}
		}
		for _, t := range tallies {
			totals = append(totals, t.finish())
		}
	}
	return totals
}
