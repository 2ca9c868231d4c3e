// Package historical turns a book's profits and losses on past days into its value at risk and expected shortfall.
// It needs no paths, so one machine, a merge of shards and the grid all end here.
package historical

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/tail"
)

var errNoWhole = errors.New("the whole book has no figure to contribute to")

// measurer has the whole book's weights of the days, by confidence. They are nil if it has no figures.
type measurer struct {
	days        []string
	confidences []float64
	whole       [][2][]valuation.Weight
}

// Of takes prices whose scenarios are the days. A total that lacks a trade or a day has no figure, since any would be too small.
func Of(prices result.Prices) result.ValueAtRisk {
	v := result.ValueAtRisk{
		Confidences: prices.Confidences, Days: prices.Scenarios, Currency: prices.Currency,
		Backend: prices.Backend, Engine: prices.Engine, Options: prices.Options, Warnings: Condensed(prices.Warnings),
	}
	m := measurer{days: v.Days, confidences: v.Confidences}
	if book := &prices.Totals[0].Total; m.lackOf(book, prices.Trades) == nil {
		v.WorstFirst = tail.WorstFirst(book.ProfitAndLoss)
		for _, c := range m.confidences {
			valueAtRisk, shortfall := tail.Weights(v.WorstFirst, c)
			m.whole = append(m.whole, [2][]valuation.Weight{valueAtRisk, shortfall})
		}
	}
	for i := range prices.Totals {
		v.Totals = append(v.Totals, m.ofTotal(&prices.Totals[i].Total, prices.Trades))
	}
	for i := range prices.Trades {
		v.Trades = append(v.Trades, m.ofTrade(&prices.Trades[i].Valuation))
	}
	return v
}

func (m measurer) ofTotal(t *valuation.Total, trades []result.Trade) result.TailTotal {
	total := result.TailTotal{Label: t.Label, Value: t.Value, Trades: t.Trades + t.Failed, Failed: t.Failed, Err: m.lackOf(t, trades)}
	total.Tails, total.ProfitAndLoss = m.tails(t.ProfitAndLoss, t.Blend, total.Err), t.ProfitAndLoss
	if t.Failed > 0 || len(t.ProfitAndLoss) != len(m.days) {
		total.ProfitAndLoss = slices.Repeat([]valuation.Estimate{{Err: total.Err}}, len(m.days))
	}
	return total
}

func (m measurer) lackOf(t *valuation.Total, trades []result.Trade) error {
	switch day, count := failedDays(t.ProfitAndLoss); {
	case t.Failed > 0:
		return fmt.Errorf("has no figure, since it lacks the price of %d of its %d trades", t.Failed, t.Trades+t.Failed)
	case len(t.ProfitAndLoss) != len(m.days):
		return errors.New("has no trades")
	case count > 0:
		err := t.ProfitAndLoss[day].Err
		if lack, is := errors.AsType[valuation.Lack](err); is {
			err = fmt.Errorf("the trade %s: %w", fault.Excerpt(trades[lack.Trade()].ID), lack.Unwrap())
		}
		return m.lackOfDays(day, count, err)
	}
	return nil
}

func (m measurer) lackOfDays(first, count int, err error) error {
	return fmt.Errorf("has no figure, since it cannot be valued on %d of %d days; the first is %s: %w",
		count, len(m.days), fault.Excerpt(m.days[first]), err)
}

func failedDays(profits []valuation.Estimate) (first, count int) {
	for day, e := range slices.Backward(profits) {
		if e.Err != nil {
			first, count = day, count+1
		}
	}
	return first, count
}

// ofTrade reads the trade's days, which may be on the disk, and keeps none.
func (m measurer) ofTrade(v *valuation.Valuation) result.TailTrade {
	t := result.TailTrade{ID: v.ID, Underlying: v.Underlying, Err: v.Price.Err}
	var profits []valuation.Estimate
	if t.Err == nil {
		profits = v.ScenariosInTotals()
	}
	if day, count := failedDays(profits); count > 0 {
		t.Err = m.lackOfDays(day, count, profits[day].Err)
	} else if t.Err == nil && len(profits) != len(m.days) {
		t.Err = errors.New("has no profit and loss")
	}
	t.Tails = m.tails(profits, func(weights []valuation.Weight) (blend valuation.Estimate) {
		for _, w := range weights { // as if the days' errors all went one way, which they nearly do
			blend.Value += float64(w.Share * profits[w.Scenario].Value)
			blend.StdErr += math.Abs(w.Share * profits[w.Scenario].StdErr)
		}
		return blend
	}, t.Err)
	return t
}

func (m measurer) tails(profits []valuation.Estimate, blend func([]valuation.Weight) valuation.Estimate, err error) []result.Tail {
	own, none := valuation.Estimate{Err: err}, valuation.Estimate{Err: cmp.Or(err, errNoWhole)}
	tails := slices.Repeat([]result.Tail{{ValueAtRisk: own, Shortfall: own, OfValueAtRisk: none, OfShortfall: none}}, len(m.confidences))
	if err != nil {
		return tails
	}
	worstFirst := tail.WorstFirst(profits)
	for i, c := range m.confidences {
		t := &tails[i]
		valueAtRisk, shortfall := tail.Weights(worstFirst, c)
		t.ValueAtRisk, t.Shortfall, t.Day = blend(valueAtRisk), blend(shortfall), m.days[valueAtRisk[0].Scenario]
		if m.whole != nil {
			t.OfValueAtRisk, t.OfShortfall = blend(m.whole[i][0]), blend(m.whole[i][1])
		}
	}
	return tails
}
