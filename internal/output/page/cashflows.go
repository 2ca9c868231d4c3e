package page

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Cashflows are the results of the command cashflows.
type Cashflows struct{ report.Cashflows }

func (Cashflows) title() string { return "Cash flows" }

func (c Cashflows) fingerprint() fact {
	return fact{"Fingerprint", c.Fingerprint(), "of every flow and chance, and its error"}
}

// byCurrency returns the whole book's totals.
func (c Cashflows) byCurrency() (all [][]valuation.FlowTotal) {
	for _, t := range c.Totals {
		if last := len(all) - 1; t.Label == "" && last >= 0 && all[last][0].Currency == t.Currency {
			all[last] = append(all[last], t)
		} else if t.Label == "" {
			all = append(all, []valuation.FlowTotal{t})
		}
	}
	return all
}

// facts has all the currencies in the first, since a page of several results shows no other.
func (c Cashflows) facts(Run) []fact {
	const mostCurrencies, month = 4, 30.5 / 365
	var amounts []string
	for _, totals := range c.byCurrency() {
		soon := 0.0
		for _, t := range totals {
			if t.Time <= month {
				soon += t.Amount.Value
			}
		}
		if soon != 0 {
			amounts = append(amounts, strings.TrimSpace(chart.Amount(soon)+" "+totals[0].Currency))
		}
	}
	expected := fact{"Expected in 30 days", "0", ""}
	if len(amounts) > mostCurrencies {
		amounts = append(amounts[:mostCurrencies], fmt.Sprintf("%d more", len(amounts)-mostCurrencies))
	}
	if len(amounts) > 0 {
		expected.Value = amounts[0]
	}
	if len(amounts) > 1 {
		expected.Detail = "and " + strings.Join(amounts[1:], ", ")
	}
	facts := []fact{expected}
	trades := fact{"Trades", count(len(c.Trades)), "all priced"}
	if c.Failure() != nil {
		trades.Detail = "some failed"
	}
	return append(facts, trades, methodFact(report.Prices{Options: c.Options, Backend: c.Backend}))
}

func (c Cashflows) parts() []part {
	flows, chances := c.Sheets()
	slices.Reverse(flows) // so that the totals follow their charts
	return []part{
		func(context.Context, Run) section {
			s := section{ID: "cashflows", Title: "Expected cash flows", Lead: strings.Join(c.Notes(), " ")}
			if len(flows) > 0 {
				s.Groups = []group{c.bars(), tables(flows...)}
			}
			return s
		},
		sheetsUnder("chances", "Chances of knock-out, call and exercise", chances),
	}
}

func (c Cashflows) bars() (g group) {
	const quarter = 92.5 / 365
	currencies := c.byCurrency()
	if len(currencies) > mostCharted {
		g.note("The charts are of the first %d currencies. The tables have them all.", mostCharted)
	}
	for _, totals := range currencies[:min(len(currencies), mostCharted)] {
		title := strings.TrimSpace(short(totals[0].Currency) + " flows")
		if len(totals) <= mostDates {
			g.add(title, "by payment date", flowBars(totals, dayOf))
			continue
		}
		later := slices.IndexFunc(totals, func(t valuation.FlowTotal) bool { return t.Time > quarter })
		if later < 0 {
			later = len(totals)
		}
		if later > 0 {
			g.add(title, "the next three months, by payment date", flowBars(totals[:later], dayOf))
		}
		if totals[len(totals)-1].Time > mostDates/12 {
			g.add(title, "by year", flowBars(totals, yearOf))
		} else {
			g.add(title, "by month", flowBars(totals, monthOf))
		}
	}
	return g
}

const mostDates = 72

func dayOf(t valuation.FlowTotal) string { return period(t, "2006-01-02", 365, "day") }

func monthOf(t valuation.FlowTotal) string { return period(t, "2006-01", 12, "month") }

func yearOf(t valuation.FlowTotal) string { return period(t, "2006", 1, "year") }

func period(t valuation.FlowTotal, layout string, perYear float64, name string) string {
	if !t.Date.IsZero() {
		return t.Date.Format(layout)
	}
	return fmt.Sprintf("%s %.0f", name, math.Ceil(t.Time*perYear-1e-6)+0)
}

// flowBars adds up the totals that have one label.
func flowBars(totals []valuation.FlowTotal, labelOf func(valuation.FlowTotal) string) chart.Columns {
	var labels []string
	var certain, expected []float64
	for _, t := range totals {
		if label := labelOf(t); len(labels) == 0 || labels[len(labels)-1] != label {
			labels, certain, expected = append(labels, label), append(certain, 0), append(expected, 0)
		}
		certain[len(labels)-1] += t.Certain
		expected[len(labels)-1] += t.Amount.Value - t.Certain
	}
	bars := chart.Columns{Labels: labels, Y: chart.Axis{Label: priceLabel("amount", totals[0].Currency)}, Size: chart.Wide}
	if slices.ContainsFunc(certain, func(x float64) bool { return x != 0 }) {
		bars.Layers = []chart.Layer{{Name: "certain", Colour: chart.Aside, Values: certain}}
	}
	bars.Layers = append(bars.Layers, chart.Layer{Name: "expected", Colour: chart.Gain, Values: expected})
	return bars
}

// Watchlist is the results of the command watch.
type Watchlist struct{ report.Watchlist }

func (Watchlist) title() string { return "Watch list" }

func (l Watchlist) fingerprint() fact { return fact{"Fingerprint", l.Fingerprint(), "of every alert"} }

func (l Watchlist) facts(Run) []fact {
	var today, levels, missing int
	for _, a := range l.Alerts {
		switch {
		case a.Kind == valuation.AlertMissing:
			missing++
		case a.Level != nil && a.Kind != valuation.AlertHit:
			levels++
		case a.Days == 0:
			today++
		}
	}
	facts := []fact{
		{"Events today", count(today), l.Today},
		{"Levels to watch", count(levels), "near the spot, or passed"},
	}
	if missing > 0 {
		facts = append(facts, fact{"Missing fixings", count(missing), "which prices need"})
	}
	return facts
}

func (l Watchlist) parts() []part { return []part{l.alerts} }

func (l Watchlist) alerts(context.Context, Run) section {
	const mostNearest = 15
	s := section{ID: "watch", Title: "Watch list", Lead: "These are the " + l.Limits() + ". " +
		"A deviation is that of the spot up to the level's next test, or over a day if that is longer."}
	var g group
	var nearest []chart.Step
	for _, a := range l.Alerts {
		if a.Kind == valuation.AlertNear && a.Distance != nil {
			nearest = append(nearest, chart.Step{Label: short(a.Trade.ID + " " + a.Trigger), Value: 100 * *a.Distance})
		}
	}
	slices.SortStableFunc(nearest, func(a, b chart.Step) int { return cmp.Compare(math.Abs(a.Value), math.Abs(b.Value)) })
	if len(nearest) > 0 {
		axis := chart.Axis{Label: "from the spot, in percent"}
		g.add("The nearest levels", "", chart.Ranks{X: axis, Steps: nearest[:min(len(nearest), mostNearest)], Width: chart.Double.Width})
	}
	if len(l.Alerts) == 0 {
		g.note("Nothing falls within those limits.")
	}
	g.Tables = tables(l.Sheets()...).Tables
	s.Groups = []group{g}
	return s
}
