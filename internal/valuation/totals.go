package valuation

import (
	"cmp"
	"errors"
	"maps"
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

	spreads []*spread // of each profit and loss
}

// Lack is the error of a total's figure that one of its trades does not have.
type Lack struct {
	trade *valued
	err   error
}

func (l Lack) Error() string { return "a trade has none: " + l.err.Error() }
func (l Lack) Unwrap() error { return l.err }

// Trade returns its place in the report.
func (l Lack) Trade() int { return l.trade.place }

// sums are the figures of some trades, added up in the currency of the totals.
type sums map[figure]*sum

type sum struct {
	estimate
	trades int
}

func (s sums) of(f figure) *sum {
	if s[f] == nil {
		s[f] = new(sum)
	}
	return s[f]
}

func (s *sum) add(weight float64, e estimate) {
	s.value, s.spread = s.value+float64(weight*e.value), s.spread.plus(weight, e.spread)
}

func (s *sum) addShare(v *valued, part share) {
	if part.err != nil && s.err == nil {
		s.err = Lack{v, part.err}
	}
	s.add(part.weight, part.estimate)
}

// add takes a trade's estimates from a place on, but for those by asset.
func (s sums) add(v *valued, from int) {
	var parts [3]share
	for i := from; i < len(v.estimates); i++ {
		f := v.measures[i].figure()
		if f.kind == byAssetMeasure {
			continue
		}
		if f.kind == scenarioMeasure {
			f.index = v.scenarios[i-v.firstScenario()]
		}
		total := s.of(f)
		total.trades++
		for _, part := range v.converted(parts[:0], i, f) {
			part.weight *= v.units.of(f)
			total.addShare(v, part)
		}
	}
	s.addAmounts(v, from)
}

func (s sums) inOrder() []figure {
	return slices.SortedFunc(maps.Keys(s), func(a, b figure) int {
		switch {
		case a.kind == byAssetMeasure && b.kind == byAssetMeasure:
			return compareRisks(a.risk, b.risk)
		case a.kind == amountMeasure && b.kind == amountMeasure:
			return compareAmounts(a.risk, b.risk)
		}
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.index, b.index))
	})
}

func (s *sum) finished() Estimate {
	if s.err != nil {
		return Estimate{Err: s.err}
	}
	return estimate{value: s.value, stdErr: s.spread.length()}.checked().public()
}

func (s sums) merge(other sums) {
	for f, part := range other { // each into a sum of its own, so their order cannot matter
		total := s.of(f)
		total.trades, total.err = total.trades+part.trades, cmp.Or(total.err, part.err)
		total.add(1, part.estimate)
	}
}

// ledger adds up risks and scenarios as their batches end, so that no trade need keep their spreads.
// It keeps the underlyings apart until the end, so the order in which those are valued changes no bit.
type ledger struct {
	by       []string // as they were asked for
	labels   []string // those by which an underlying's trades differ, each once
	accounts map[account]sums

	byAsset, crossGammas  bool
	withDelta             map[string]bool // the underlyings that have had one; those with no spot have not
	gammas, skipsSpotless bool
}

type account struct{ underlying, label, value string }

func newLedger(by []string, byAsset, crossGammas bool) *ledger {
	l := &ledger{by: by, byAsset: byAsset, crossGammas: crossGammas, labels: []string{""}, accounts: map[account]sums{}}
	l.withDelta = map[string]bool{}
	for _, label := range by {
		if label != ByUnderlying && !slices.Contains(l.labels, label) {
			l.labels = append(l.labels, label)
		}
	}
	return l
}

func (v *valued) accountBy(label string) account {
	if label == "" || label == ByUnderlying {
		return account{underlying: v.underlying}
	}
	return account{v.underlying, label, v.labels[label]}
}

// add takes all but the price. A nil ledger takes nothing.
func (l *ledger) add(v *valued) {
	if l != nil && l.byAsset && len(v.estimates) > 1 && v.isAsked(Delta) {
		l.withDelta[v.underlying], l.gammas = true, v.isAsked(Gamma)
	}
	for i := 0; l != nil && len(v.estimates) > 1 && i < len(l.labels); i++ {
		key := v.accountBy(l.labels[i])
		if l.accounts[key] == nil {
			l.accounts[key] = sums{}
		}
		if l.accounts[key].add(v, 1); l.byAsset {
			l.accounts[key].addByAsset(v, l.crossGammas)
		}
	}
}

// tally is a total under way.
type tally struct {
	Total
	sums        sums
	underlyings map[string]bool
	inCash      bool // the Greeks of the spot are, as under desk units
	spotless    int  // of its trades, if so
}

// add takes the estimates that a trade still has, and with the first of an underlying, what the ledger has of them all.
func (t *tally) add(v *valued, l *ledger) {
	if v.estimates[0].err != nil {
		t.Failed++
		return
	}
	if !t.underlyings[v.underlying] {
		t.sums.merge(l.accounts[v.accountBy(t.Label)])
	}
	t.Trades, t.Underlying, t.underlyings[v.underlying] = t.Trades+1, v.underlying, true
	if t.inCash = v.units != nil; v.units.lacksSpot() {
		t.spotless++
	}
	t.sums.add(v, 0)
	if len(l.withDelta) > 0 && !l.withDelta[v.underlying] && !l.skipsSpotless {
		t.sums.addConversionRisks(v, l.gammas, l.crossGammas)
	}
}

// has reports whether a sum means something, and leaves out no trade.
func (t *tally) has(f figure) bool {
	trades := t.sums[f].trades
	if t.inCash && f.movesSpot() {
		return trades+t.spotless >= t.Trades
	}
	return f.isByName() || trades >= t.Trades && (len(t.underlyings) <= 1 || f.addsAcrossUnderlyings())
}

func (t *tally) finish() Total {
	if len(t.underlyings) > 1 {
		t.Underlying = ""
	}
	for _, f := range slices.DeleteFunc(t.sums.inOrder(), func(f figure) bool { return !t.has(f) }) {
		if t.Figures.add(f, t.sums[f].finished()); f.kind == scenarioMeasure {
			t.spreads = append(t.spreads, t.sums[f].spread)
		}
	}
	if t.Trades == 0 && t.Failed > 0 {
		t.Price.Err = errors.New("none of its trades has a price")
	}
	return t.Total
}

// totals gives each label's values in the order in which the book first has them. Prices are added in the book's order.
func (l *ledger) totals(book []*valued) (totals []Total) {
	labels := l.by
	several := slices.ContainsFunc(book, func(v *valued) bool { return v.underlying != book[0].underlying })
	if several && !slices.Contains(labels, ByUnderlying) {
		labels = append([]string{ByUnderlying}, labels...)
	}
	for _, label := range append([]string{""}, labels...) {
		var tallies []*tally
		byValue := map[string]*tally{}
		open := func(value string) *tally {
			if byValue[value] == nil {
				byValue[value] = &tally{Total: Total{Label: label, Value: value}, sums: sums{}, underlyings: map[string]bool{}}
				tallies = append(tallies, byValue[value])
			}
			return byValue[value]
		}
		if label == "" {
			open("")
		}
		for _, v := range book {
			if label == ByUnderlying {
				open(v.underlying).add(v, l)
			} else {
				open(v.accountBy(label).value).add(v, l)
			}
		}
		for _, t := range tallies {
			totals = append(totals, t.finish())
		}
	}
	return totals
}
