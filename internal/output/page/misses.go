package page

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
)

// misses are fit errors, with the quotes side by side in order of expiry and then of strike.
type misses struct {
	labels []string // of each expiry
	sizes  []int    // its quotes
	paths  string
	sets   []missSet
}

// missSet is those of one model.
type missSet struct {
	name   string
	mark   chart.Mark
	colour color.NRGBA
	found  []miss
}

type miss struct {
	expiry, quote  int
	strike         float64
	size, stdError float64
}

func curveMisses(quotes []study.Quoted, all []modelCurves, paths int64) misses {
	m := misses{paths: count(paths) + " Sobol paths"}
	for _, q := range quotes {
		m.labels, m.sizes = append(m.labels, q.Label), append(m.sizes, len(q.Quotes()))
	}
	for _, model := range all {
		set := missSet{name: model.name, mark: chart.Dots, colour: modelColour(model.place)}
		for i, curve := range model.curves {
			for k, quote := range quotes[i].Quotes() {
				if vol := curve.At(quote.Strike); vol.Err == nil {
					set.found = append(set.found, miss{i, k, quote.Strike, vol.Value - quote.Vol, vol.StdErr})
				}
			}
		}
		m.keep(set)
	}
	return m
}

func calibrationMisses(fit report.Calibration) misses {
	m := misses{paths: "the run's " + count(fit.Paths) + " paths"}
	repriced := missSet{name: "repriced", mark: chart.Dots, colour: blue}
	formula := missSet{name: "by the fit's formula", mark: chart.Rings, colour: amber}
	for i, e := range fit.Expiries {
		m.labels, m.sizes = append(m.labels, e.Label), append(m.sizes, len(e.Quotes))
		for k, q := range e.Quotes {
			if q.RepricedVol != nil {
				repriced.found = append(repriced.found, miss{i, k, q.Strike, *q.RepricedVol - q.MarketVol, *q.StdErr})
			}
			if q.ModelVol != q.RepricedVol { // else it is the same figure
				formula.found = append(formula.found, miss{i, k, q.Strike, *q.ModelVol - q.MarketVol, 0})
			}
		}
	}
	m.keep(repriced)
	m.keep(formula)
	return m
}

func (m *misses) keep(set missSet) {
	if len(set.found) > 0 {
		m.sets = append(m.sets, set)
	}
}

func (m misses) group() group {
	const gap, mostLabels = 1, 12 // the gap is between expiries, in quotes
	c := chart.Chart{
		X:    chart.Axis{Label: "quotes, by expiry and then by strike", Flush: true},
		Y:    chart.Axis{Label: "miss", Unit: chart.BasisPoints},
		Size: chart.Size{Width: 1130, Height: 240},
	}
	starts := []float64{gap}
	for i, size := range m.sizes {
		if i%(1+(len(m.sizes)-1)/mostLabels) == 0 {
			c.X.Ticks = append(c.X.Ticks, chart.Tick{Value: starts[i] + float64(size-1)/2, Label: short(m.labels[i])})
		}
		starts = append(starts, starts[i]+float64(size)+gap)
	}
	c.Series = []chart.Series{level("", chart.Thread, ink, 0, 0, starts[len(m.sizes)]-gap)}
	summary := report.Sheet{Columns: []string{"model", "quotes", "mean miss, bp", "worst miss, bp", "at expiry", "and strike"}}
	for place, set := range m.sets {
		series, total := chart.Series{Name: set.name, Mark: set.mark, Colour: set.colour}, 0.0
		aside := 0.7 * ((float64(place)+0.5)/float64(len(m.sets)) - 0.5) // so that no model hides another
		for _, found := range set.found {
			x := starts[found.expiry] + float64(found.quote) + aside
			series.Points = append(series.Points, chart.Point{X: x, Y: found.size, Error: errorWidth * found.stdError})
			total += math.Abs(found.size)
		}
		worst := slices.MaxFunc(set.found, func(a, b miss) int { return cmp.Compare(math.Abs(a.size), math.Abs(b.size)) })
		c.Series, summary.Rows = append(c.Series, series), append(summary.Rows, []string{
			set.name, fmt.Sprint(len(set.found)), fmt.Sprintf("%.2f", 1e4*total/float64(len(set.found))), fmt.Sprintf("%+.2f", 1e4*worst.size),
			m.labels[worst.expiry], fmt.Sprintf("%.6g", worst.strike),
		})
	}
	g := tables(summary)
	g.add("Fit errors", "on "+m.paths, c)
	return g
}
