package page

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Explanation is the results of the command explain.
type Explanation struct {
	result.Explanation
	Fingerprint string
}

const mostSubtotals, mostMovers = 12, 12

func (Explanation) title() string { return "Change in value" }

func (e Explanation) fingerprint() fact {
	return fact{"Fingerprint", e.Fingerprint, "of every figure and its error"}
}

func (e Explanation) facts(Run) (facts []fact) {
	if len(e.Totals) > 0 && e.Totals[0].Change.Err == nil {
		whole := e.Totals[0]
		facts = []fact{
			{"Profit", report.Rounded(whole.Profit), strings.TrimPrefix(e.Currency+", with cash and without new deals", ", ")},
			{"Change", report.Rounded(whole.Change), e.Currency},
			{"Old value", written(whole.Old, whole.Change), e.From},
			{"New value", written(whole.New, whole.Change), e.To},
		}
	}
	statuses := map[string]int{}
	for _, t := range e.Trades {
		if statuses[t.Status]++; t.Change.Err != nil {
			statuses["failed"]++
		}
	}
	var details []string
	for _, status := range []string{"new", "amended", "removed", "failed"} {
		if statuses[status] > 0 {
			details = append(details, count(statuses[status])+" "+status)
		}
	}
	return append(facts, fact{"Trades", count(len(e.Trades)), cmp.Or(strings.Join(details, ", "), "all held")},
		methodFact(report.Prices{Options: e.Options, Backend: e.Backend}))
}

func (e Explanation) parts() []part {
	return []part{e.waterfalls, sheetsUnder("changes", "Changes by trade", report.ChangeSheets(e.Explanation))}
}

func (e Explanation) waterfalls(context.Context, Run) section {
	s := section{ID: "explain", Title: "Change explained", Lead: "Each bar starts where the one above it ends, and the axis is the change " +
		"from the old value. The parts add up to the change. Those that are exactly zero are left out of the charts."}
	if len(e.Totals) == 0 {
		return s
	}
	var g group
	whole, axis := e.Totals[0], chart.Axis{Label: priceLabel("change", e.Currency)}
	if whole.Failed > 0 {
		g.note("The totals leave out the %s that failed.", count(whole.Failed))
	}
	g.addWaterfall("Change in the book's value", whole, axis, chart.Double.Width)
	g.addPrediction(whole, axis)
	s.Groups = []group{g}
	for _, g := range []group{e.subtotals(axis), e.movers()} {
		if len(g.Figures) > 0 {
			s.Groups = append(s.Groups, g)
		}
	}
	return s
}

// written gives a value the decimals in which three digits of its change show.
func written(value, change valuation.Estimate) string {
	size := cmp.Or(math.Abs(change.Value), math.Abs(value.Value)/1e4, 1)
	decimals := max(0, 2-int(math.Floor(math.Log10(size))))
	switch {
	case value.Err != nil:
		return "-"
	case decimals > 9 || math.Abs(value.Value) >= 1e15:
		return strings.Replace(fmt.Sprintf("%.10g", value.Value), "-", "−", 1)
	}
	return grouped(strconv.FormatFloat(value.Value, 'f', decimals, 64))
}

func stepsOf(figures []result.Figure) (steps []chart.Step, missing error) {
	for _, f := range figures {
		if f.Err != nil {
			missing = cmp.Or(missing, fmt.Errorf("%s: %w", f.Name, f.Err))
		} else if f.Value != 0 {
			steps = append(steps, chart.Step{Label: short(f.Name), Value: f.Value})
		}
	}
	return steps, missing
}

func (g *group) addWaterfall(title string, c result.Change, axis chart.Axis, width float64) {
	steps, missing := stepsOf(c.Parts)
	if err := cmp.Or(c.Change.Err, missing); err != nil {
		g.Figures = append(g.Figures, undrawn(title, err))
		return
	}
	if len(steps) == 0 {
		g.Figures = append(g.Figures, figure{Title: title, Notes: []string{"Nothing changed: every part is zero."}})
		return
	}
	g.add(title, "change "+grouped(report.Rounded(c.Change)), chart.Waterfall{
		X: axis, Steps: steps, Sum: "change", Width: width,
		From: chart.End{Label: "old value", Value: written(c.Old, c.Change)}, To: chart.End{Label: "new value", Value: written(c.New, c.Change)},
	})
}

func (g *group) addPrediction(c result.Change, axis chart.Axis) {
	const title = "What the Greeks predicted"
	steps, missing := stepsOf(c.Predicted)
	w, detail, notes := chart.Waterfall{X: axis, Sum: "predicted"}, "", []string(nil)
	if rest := c.Unexplained; rest != nil && rest.Err == nil && (rest.Value != 0 || len(steps) > 0) {
		steps = append(steps, chart.Step{Label: "left over", Value: rest.Value, Colour: chart.Aside})
		w.Sum, detail = "market moves", "left over "+grouped(report.Rounded(*rest))
	}
	if missing != nil {
		notes = []string{fmt.Sprintf("Some predictions have no value, such as %v.", missing)}
	}
	if w.Steps = steps; len(steps) > 0 {
		g.add(title, detail, w, notes...)
	} else if missing != nil {
		g.Figures = append(g.Figures, undrawn(title, missing))
	}
}

// largest returns the places of up to so many changes, by the size of a figure. Those in which it is zero are left out.
func largest(changes []result.Change, most int, size func(*result.Change) float64) (places []int) {
	sizes := make([]float64, len(changes))
	for i := range changes {
		if changes[i].Change.Err == nil {
			if sizes[i] = math.Abs(size(&changes[i])); sizes[i] > 0 {
				places = append(places, i)
			}
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	return places[:min(len(places), most)]
}

func (e Explanation) subtotals(axis chart.Axis) group {
	g, all := group{Title: "Subtotals"}, e.Totals[1:]
	places := largest(all, mostSubtotals, func(c *result.Change) (gross float64) {
		for _, part := range c.Parts {
			gross += math.Abs(part.Value)
		}
		return gross
	})
	slices.Sort(places)
	for _, i := range places {
		g.addWaterfall(report.TotalName(all[i].Label, all[i].Value), all[i], axis, chart.Card.Width)
	}
	if len(places) < len(all) {
		g.note("These are the %d of %s that moved the most. The table of totals has them all.", len(places), count(len(all)))
	}
	return g
}

// movers are ranked within each currency, since a trade's figures are in its own.
func (e Explanation) movers() group {
	g, byCurrency, currencies := group{Title: "Largest movers"}, map[string][]result.Change{}, []string(nil)
	for _, t := range e.Trades {
		byCurrency[t.Currency], currencies = append(byCurrency[t.Currency], t), appendNew(currencies, t.Currency)
	}
	for _, currency := range currencies[:min(len(currencies), mostCharted)] {
		trades := byCurrency[currency]
		rank := func(title, what string, size func(*result.Change) float64) {
			ranks := chart.Ranks{X: chart.Axis{Label: priceLabel(what, currency)}}
			for _, i := range largest(trades, mostMovers, size) {
				ranks.Steps = append(ranks.Steps, chart.Step{Label: short(trades[i].ID), Value: size(&trades[i])})
			}
			if len(ranks.Steps) > 0 {
				g.add(title, fmt.Sprintf("%d of %s", len(ranks.Steps), count(len(trades))), ranks)
			}
		}
		rank("Largest changes", "change", func(c *result.Change) float64 { return c.Change.Value })
		rank("Least explained by the Greeks", "left over", func(c *result.Change) float64 {
			if c.Unexplained == nil || c.Unexplained.Err != nil {
				return 0
			}
			return c.Unexplained.Value
		})
	}
	return g
}
