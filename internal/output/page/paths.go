package page

import (
	"context"
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/study"
)

const mostFeatured = 6

// featured returns the trades that get charts of their own, and a group that says which they are.
func featured(u study.Underlying) (trades []study.Trade, g group) {
	switch trades = u.Featured(mostFeatured); {
	case len(trades) == 0:
		g.note("Not drawn: no trade has a price that depends on what is still to come.")
	case len(trades) < len(u.Trades):
		g.note("%d of %s trades: the largest live ones by value, taking each type in turn.", len(trades), count(len(u.Trades)))
	}
	return trades, g
}

func pathsSection() section {
	return section{ID: "paths", Title: "Sample paths", Lead: fmt.Sprintf(
		"%d paths of the job's model, in the band that holds 90%% of %s. They are simulated for these charts, and are not the run's own.",
		study.DrawnPaths, count(study.FanPaths))}
}

func paths(ctx context.Context, run Run) section {
	s := pathsSection()
	s.Lead += " A path changes colour at the first drawn time when it is watched and is on or past the barrier; " +
		"pricing also counts the hits in between."
	return run.eachUnderlying(s, func(u study.Underlying) group {
		if u.Model.Absent != nil {
			return notDrawn(u.Model.Absent)
		}
		if len(u.Trades) == 0 && u.JointTrades > 0 {
			return outlookOf(ctx, run.Lab, u)
		}
		trades, g := featured(u)
		for _, t := range trades {
			g.addFan(ctx, run.Lab, u, t)
		}
		return g
	})
}

// outlook is the paths of a run with no trades.
func outlook(ctx context.Context, run Run) section {
	return run.eachUnderlying(pathsSection(), func(u study.Underlying) group { return outlookOf(ctx, run.Lab, u) })
}

func outlookOf(ctx context.Context, lab study.Lab, u study.Underlying) (g group) {
	t := u.Outlook()
	t.ID, t.Type = u.Model.Name, fmt.Sprintf("to %.3g years", t.Expiry)
	g.addFan(ctx, lab, u, t)
	return g
}

func (g *group) addFan(ctx context.Context, lab study.Lab, u study.Underlying, t study.Trade) {
	fan, err := lab.Fan(ctx, u, t)
	if err != nil {
		g.Figures = append(g.Figures, undrawn(t.ID, err))
		return
	}
	c := chart.Chart{X: chart.Axis{Label: "years", Flush: true}, Y: chart.Axis{Label: fan.Level}}
	if fan.IsRate {
		c.Y.Unit = chart.Percent
	}
	band := chart.Series{Name: "5% to 95%", Mark: chart.Band, Colour: grey}
	for i, time := range fan.Times {
		band.Points = append(band.Points, chart.Point{X: time, Y: (fan.High[i] + fan.Low[i]) / 2, Error: (fan.High[i] - fan.Low[i]) / 2})
	}
	c.Series = []chart.Series{band}
	for _, path := range fan.Paths {
		var points []chart.Point
		for i, time := range fan.Times {
			points = append(points, chart.Point{X: time, Y: path.Levels[i]})
		}
		if path.Hit >= 0 {
			after := chart.Series{Name: "after a hit", Mark: chart.Thread, Colour: chart.Faded(amber, 0.8), Points: points[path.Hit:]}
			c.Series = append(c.Series, after)
			points = points[:path.Hit+1]
		}
		c.Series = append(c.Series, chart.Series{Name: "path", Mark: chart.Thread, Colour: chart.Faded(blue, 0.6), Points: points})
	}
	c.Series = append(c.Series, termSeries(fan, t.Expiry)...)
	if fan.WasHit {
		t.Type += ", already hit"
	}
	g.add(t.ID, t.Type, c)
}

func termSeries(fan study.Fan, expiry float64) (all []chart.Series) {
	if fan.Strike != nil {
		all = append(all, level("strike", chart.Dashes, ink, *fan.Strike, 0, expiry))
	}
	for _, end := range fan.Range {
		if !math.IsInf(end, 0) {
			all = append(all, level("range", chart.Dashes, red, end, 0, expiry))
		}
	}
	var watched []float64
	for i, time := range fan.Times {
		if fan.Watched[i] {
			watched = append(watched, time)
		}
	}
	const mostDots = 40
	for _, barrier := range []float64{fan.Barrier.Lower, fan.Barrier.Upper} {
		switch discrete := fan.Barrier.Observations != nil; {
		case math.IsInf(barrier, 0) || watched == nil:
		case discrete && len(watched) <= mostDots:
			dates := chart.Series{Name: "barrier, on its dates", Mark: chart.Dots, Colour: red}
			for _, time := range watched {
				dates.Points = append(dates.Points, chart.Point{X: time, Y: barrier})
			}
			all = append(all, dates)
		default:
			all = append(all, level("barrier", chart.Line, red, barrier, watched[0], watched[len(watched)-1]))
		}
	}
	return all
}
