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
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation/tail"
)

// ValueAtRisk is the results of the command var.
type ValueAtRisk struct{ report.ValueAtRisk }

func (ValueAtRisk) title() string { return "Value at risk" }

func (v ValueAtRisk) fingerprint() fact {
	return fact{"Fingerprint", v.Fingerprint(), "of every figure and its error"}
}

// facts are the value at risk at the first confidence, and the shortfall at the last.
func (v ValueAtRisk) facts(Run) []fact {
	book, last := v.Totals[0], len(v.Confidences)-1
	detail := func(text string) string {
		if book.Err != nil {
			return "none, since some trades failed"
		}
		return strings.TrimPrefix(v.Currency+", "+text, ", ")
	}
	paths, how, _ := strings.Cut(v.Sampling(), ", ")
	return []fact{
		{"Value at risk, " + tail.Name(v.Confidences[0]), report.Rounded(book.Tails[0].ValueAtRisk), detail("the loss of " + book.Tails[0].Day)},
		{
			"Expected shortfall, " + tail.Name(v.Confidences[last]), report.Rounded(book.Tails[last].Shortfall),
			detail(fmt.Sprintf("the mean loss of the %.4g worst days", tail.Days(v.Confidences[last], len(v.Days)))),
		},
		{"Days", count(len(v.Days)), "each a full revaluation of " + count(len(v.Trades)) + " trades"},
		{"Simulation", paths, fmt.Sprintf("%s, seed %d, backend %s", cmp.Or(how, "philox"), v.Options.Seed, v.Backend)},
	}
}

func (v ValueAtRisk) parts() []part {
	return []part{v.charts, sheetsUnder("var-tables", "Value at risk in tables", v.Sheets())}
}

func (v ValueAtRisk) charts(context.Context, Run) section {
	s := section{ID: "var", Title: "Value at risk", Lead: "Today's book, valued in full after each day's move of the markets. " +
		"The value at risk (VaR) and the expected shortfall (ES) are losses, and the contributions add up to the book's."}
	if err := v.Failure(); err != nil {
		s.Groups = []group{notDrawn(err)}
		return s
	}
	var days, parts group
	v.drawDays(&days)
	v.drawContributions(&parts)
	s.Groups = []group{days, parts}
	return s
}

func (v ValueAtRisk) drawDays(g *group) {
	book, axis := v.Totals[0], chart.Axis{Label: priceLabel("profit and loss", v.Currency)}
	profits := make([]float64, len(v.Days))
	for day, e := range book.ProfitAndLoss {
		profits[day] = e.Value
	}
	last := len(v.Confidences) - 1
	levels := []chart.Level{
		{Label: "VaR " + tail.Name(v.Confidences[0]), Value: -book.Tails[0].ValueAtRisk.Value},
		{Label: "ES " + tail.Name(v.Confidences[last]), Value: -book.Tails[last].Shortfall.Value, Colour: chart.Loss},
	}
	g.add("Profits and losses", count(len(v.Days))+" days",
		chart.Histogram{X: axis, Counted: "days", Values: profits, Levels: levels, Size: chart.Double})
	var worst []chart.Step
	for _, day := range v.WorstFirst[:min(len(v.WorstFirst), mostBars)] {
		worst = append(worst, chart.Step{Label: short(v.Days[day]), Value: profits[day]})
	}
	g.add("The worst days", "of the whole book", chart.Ranks{X: axis, Steps: worst})
	labels := make([]string, len(v.Days))
	for day, name := range v.Days {
		labels[day] = short(name)
	}
	g.add("Day by day", "in the order of the table",
		chart.Columns{Labels: labels, Y: axis, Layers: []chart.Layer{{Values: profits}}, Size: chart.Wide})
}

// mostBars bounds a chart of days or of contributions.
const mostBars = 10

// drawContributions draws those to the shortfall, which are steadier than those to the value at risk. Like the days, a
// loss goes to the left.
func (v ValueAtRisk) drawContributions(g *group) {
	last := len(v.Confidences) - 1
	draw := func(by string, steps []chart.Step) {
		slices.SortStableFunc(steps, func(a, b chart.Step) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
		if len(steps) > mostBars {
			rest := chart.Step{Label: count(len(steps)-mostBars+1) + " others"}
			for _, step := range steps[mostBars-1:] {
				rest.Value += step.Value
			}
			steps = append(steps[:mostBars-1], rest)
		}
		g.add("Shortfall by "+by, "contributions at "+tail.Name(v.Confidences[last]),
			chart.Ranks{X: chart.Axis{Label: priceLabel("mean profit and loss in the tail", v.Currency)}, Steps: steps})
	}
	stepOf := func(name string, tails []result.Tail) chart.Step {
		return chart.Step{Label: short(name), Value: -tails[last].OfShortfall.Value}
	}
	var labels []string
	byLabel := map[string][]chart.Step{}
	for _, t := range v.Totals[1:] {
		labels, byLabel[t.Label] = appendNew(labels, t.Label), append(byLabel[t.Label], stepOf(cmp.Or(t.Value, "no "+t.Label), t.Tails))
	}
	for _, label := range labels {
		draw(label, byLabel[label])
	}
	trades := make([]chart.Step, len(v.Trades))
	for i, t := range v.Trades {
		trades[i] = stepOf(t.ID, t.Tails)
	}
	draw("trade", trades)
}
