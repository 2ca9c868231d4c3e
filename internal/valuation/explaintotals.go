package valuation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Explanation is the answer to an [Attribution].
type Explanation struct {
	Trades []TradeChange // by holding
	Totals []TotalChange
}

// Change is that of a trade or of a total. If Change has an error, there are no other figures.
type Change struct {
	Old, New, Change Estimate
	Parts            [causes]Estimate // whose values add up to that of Change exactly, in any order
	// Profit is the change with the cash put back, and without what the trades' coming and going has done.
	Profit Estimate
	// Predicted is nil unless it was asked for. Unexplained is what it leaves of the parts that time and the market caused.
	Predicted   *[terms]Estimate
	Unexplained Estimate
}

// TradeChange is in the trade's own currency.
type TradeChange struct {
	Change
	Events []Event
	// These have the price, its error and its warnings in each job that has the trade.
	InOld, InNew *Valuation
	Unsplit      error // why the change has a single cause, if it should have had several
}

// TotalChange is as a [Total].
type TotalChange struct {
	Label, Value   string
	Trades, Failed int
	Change
}

// convert finds each trade's rate into the currency of the totals, in each job.
func (j *attributor) convert() error {
	ratesOn := func(m Markets, r Request, form func(*attributed) *Position, keep func(*attributed, float64)) error {
		some := j.those(func(t *attributed) bool { return form(t) != nil })
		p, err := j.pricerOf(valuing{Markets: m, trades: some, form: form})
		if err != nil {
			return err
		}
		book, err := p.snapshot(&Request{Totals: true, Currency: r.Currency, Rates: r.Rates})
		for i, v := range book {
			if v.conversion != nil {
				keep(some[i], cmp.Or(v.conversion.Rate, 1))
			}
		}
		return err
	}
	if !j.NewTotals.Totals {
		return nil
	}
	lastForm := func(t *attributed) *Position { return cmp.Or(t.New, t.Aged) }
	return cmp.Or(
		ratesOn(j.Old, j.OldTotals, (*attributed).oldForm, func(t *attributed, x float64) { t.oldRate, t.rate = x, x }),
		ratesOn(j.New, j.NewTotals, lastForm, func(t *attributed, x float64) { t.rate = x }))
}

// accounts are the figures of a change, with their spreads.
type accounts struct {
	old, now  estimate
	parts     [causes]estimate
	predicted prediction
}

func (t *attributed) accounts() accounts {
	return accounts{t.old.estimate, t.end.estimate, t.parts, *cmp.Or(t.predicted, &prediction{})}
}

// add converts every part at the new rate, and books the move of that rate on the old value.
func (a *accounts) add(t *attributed) {
	own := t.accounts()
	a.old, a.now = a.old.plus(t.oldRate, own.old), a.now.plus(t.rate, own.now)
	for i, part := range own.parts {
		a.parts[i] = a.parts[i].plus(t.rate, part)
	}
	a.parts[ByConversion] = a.parts[ByConversion].plus(t.rate-t.oldRate, own.old)
	for i, term := range own.predicted {
		if term.err != nil {
			term.err = fmt.Errorf("a trade has none: %w", term.err)
		}
		a.predicted[i] = a.predicted[i].plus(t.rate, term)
	}
}

func (a *accounts) change(predicts bool) Change {
	c := Change{Old: a.old.public(), New: a.now.public(), Change: gap(a.old, a.now).public()}
	if c.Change.Err != nil {
		return Change{Change: c.Change}
	}
	var profit, left estimate
	for i, part := range a.parts {
		if c.Parts[i] = part.public(); Cause(i) != ByCash && Cause(i) != ByTrades {
			profit = profit.plus(1, part)
		}
		if Cause(i) <= ByBarriers {
			left = left.plus(1, part)
		}
	}
	c.Change.Value = makeExact(c.Parts[:], a.now.value-a.old.value)
	if c.Profit = profit.public(); predicts {
		c.Predicted = new([terms]Estimate)
		for i, term := range a.predicted {
			c.Predicted[i], left = term.public(), left.plus(-1, term)
		}
		c.Unexplained = left.public()
	}
	return c
}

// makeExact rounds some parts and their sum to one binary place, the last that every partial sum has room for. The largest
// part takes up the rounding. No addition of them then rounds, and a part that is zero stays so.
func makeExact(parts []Estimate, sum float64) float64 {
	size, largest := 0.0, 0
	for i, part := range parts {
		if size += math.Abs(part.Value); math.Abs(part.Value) > math.Abs(parts[largest].Value) {
			largest = i
		}
	}
	if size == 0 {
		return 0
	}
	_, exponent := math.Frexp(max(size, math.Abs(sum)))
	unit := max(math.Ldexp(1, exponent-52), math.SmallestNonzeroFloat64)
	rounded := func(x float64) float64 { return float64(math.Round(x/unit)*unit) + 0 }
	sum, others := rounded(sum), 0.0
	for i := range parts {
		if parts[i].Value = rounded(parts[i].Value); i != largest {
			others += parts[i].Value
		}
	}
	parts[largest].Value = sum - others
	return sum
}

func (j *attributor) explanation() *Explanation {
	e := &Explanation{}
	for _, t := range j.all {
		own := TradeChange{Change: new(t.accounts()).change(j.Predicts), InOld: t.old.valuation, InNew: t.end.valuation}
		if own.Change.Change.Err == nil {
			own.Events, own.Unsplit = t.events, t.unsplit
		}
		e.Trades = append(e.Trades, own)
	}
	if !j.NewTotals.Totals {
		return e
	}
	labels := j.NewTotals.TotalsBy
	several := slices.ContainsFunc(j.all, func(t *attributed) bool { return t.valueOf(ByUnderlying) != j.all[0].valueOf(ByUnderlying) })
	if several && !slices.Contains(labels, ByUnderlying) {
		labels = append([]string{ByUnderlying}, labels...)
	}
	for _, label := range append([]string{""}, labels...) {
		e.Totals = append(e.Totals, j.totalsBy(label, e.Trades)...)
	}
	return e
}

func (t *attributed) valueOf(label string) string {
	held := cmp.Or(t.New, t.Old)
	if label == ByUnderlying {
		return held.Underlying
	}
	return held.Labels[label]
}

// totalsBy gives a label's values in the order in which the book first has them.
func (j *attributor) totalsBy(label string, trades []TradeChange) (totals []TotalChange) {
	var sums []*accounts
	places := map[string]int{}
	open := func(value string) int {
		if _, known := places[value]; !known {
			places[value], totals, sums = len(totals), append(totals, TotalChange{Label: label, Value: value}), append(sums, new(accounts))
		}
		return places[value]
	}
	if label == "" {
		open("")
	}
	for i, t := range j.all {
		if place := open(t.valueOf(label)); trades[i].Change.Change.Err != nil {
			totals[place].Failed++
		} else {
			totals[place].Trades++
			sums[place].add(t)
		}
	}
	for i := range totals {
		if totals[i].Change = sums[i].change(j.Predicts); totals[i].Trades == 0 && totals[i].Failed > 0 {
			totals[i].Change = Change{Change: Estimate{Err: errors.New("none of its trades has a price in both jobs")}}
		}
	}
	return totals
}
