package page

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// risk draws the run's own scenarios, and works out a ladder for each main factor that has none among them.
func risk(p Prices) part {
	return func(ctx context.Context, run Run) section {
		s := section{ID: "risk", Title: "Risk ladders", Lead: "The profit and loss of the trades together on an instant move, by simulation, " +
			"with two standard errors either side. Only a move of the vols calibrates again."}
		asked, g := p.askedRisk()
		if len(g.Figures) > 0 {
			s.Groups = []group{g}
		}
		isAsked := func(f study.Factor) bool {
			return slices.ContainsFunc(asked, func(l study.Ladder) bool { return l.Factor == f })
		}
		for _, b := range run.Joint[:min(len(run.Joint), mostCharted)] {
			g := group{Title: jointTitle(b)}
			for _, factor := range slices.DeleteFunc([]study.Factor{study.Spot, study.Vol, study.Correlation}, isAsked) {
				g.addLadder(run.books.ofJoint(run.Lab, b).Ladder(ctx, factor), b.Currency)
			}
			if len(g.Figures) > 0 {
				s.Groups = append(s.Groups, g)
			}
		}
		return run.eachBook(s, func(u study.Underlying) (g group) {
			if u.Model.Absent != nil {
				return notDrawn(u.Model.Absent)
			}
			for _, factor := range u.Factors() {
				if !isAsked(factor) {
					g.addLadder(run.books.of(run.Lab, u).Ladder(ctx, factor), u.Currency)
				}
			}
			return g
		})
	}
}

// mostRows bounds a chart of named figures.
const mostRows = 40

func (p Prices) askedRisk() (ladders []study.Ladder, g group) {
	if len(p.Totals) == 0 || p.Totals[0].Price.Err != nil {
		return nil, g
	}
	whole := p.Totals[0]
	if len(whole.ProfitAndLoss) == len(p.Shocks) {
		var others []int
		ladders, others = study.AskedLadders(p.Shocks, whole.Total)
		for _, ladder := range ladders {
			g.addLadder(ladder, p.Currency)
		}
		drawn := p.drawGrids(&g, whole.Total)
		var figures []result.Figure
		for _, i := range others {
			if !drawn[i] {
				figures = append(figures, result.Figure{Name: p.Shocks[i].Name, Estimate: whole.ProfitAndLoss[i]})
			}
		}
		g.addRanking("Scenarios", priceLabel("profit and loss", p.Currency), figures)
	}
	p.addByAsset(&g, whole.ByAsset)
	for _, total := range p.Totals {
		if total.Label == "" || total.Label == valuation.ByUnderlying {
			var figures []result.Figure
			for i, rho := range total.RhoByTenor {
				figures = append(figures, result.Figure{Name: total.Tenors[i].String(), Estimate: rho})
			}
			per := "per unit of the quote"
			if p.InDeskUnits() {
				per = "for a basis point or a pip"
			}
			g.addRanking(strings.TrimSpace("Rho by tenor "+total.Value), priceLabel(per, p.Currency), figures)
		}
	}
	return ladders, g
}

// addByAsset draws the first-order risks, which add up across trades in like units.
func (p Prices) addByAsset(g *group, risks []valuation.AssetRisk) {
	for _, kind := range []struct{ risk, title, unit string }{
		{"delta", "Delta by asset", "per unit of its spot"},
		{"vega", "Vega by asset", "per unit of vol"},
		{"correlation", "By correlation", "per unit of correlation"},
	} {
		figures := result.ByAsset(slices.DeleteFunc(slices.Clone(risks), func(r valuation.AssetRisk) bool { return r.Name != kind.risk }))
		for i := range figures {
			figures[i].Name = strings.TrimPrefix(figures[i].Name, kind.risk+" ")
		}
		inDeskUnits, _, _ := strings.Cut(p.UnitOf(kind.risk), ":") // after which there is more than an axis has room for
		g.addRanking(kind.title, priceLabel(cmp.Or(inDeskUnits, kind.unit), p.Currency), figures)
	}
}

// addRanking draws the largest of some figures, in the order in which they are given.
func (g *group) addRanking(title, axis string, figures []result.Figure) {
	if len(figures) == 0 {
		return
	}
	known := slices.DeleteFunc(slices.Clone(figures), func(f result.Figure) bool { return f.Err != nil })
	if len(known) > mostRows {
		slices.SortStableFunc(known, func(a, b result.Figure) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
		known = known[:mostRows]
	}
	var rows []row
	for _, f := range known {
		rows = append(rows, row{f.Name, chart.Dots, blue, f.Value, errorWidth * f.StdErr})
	}
	var notes []string
	if len(known) < len(figures) {
		notes = []string{fmt.Sprintf("%d of %s: the largest that have a value. The results have them all.", len(known), count(len(figures)))}
	}
	g.add(title, "the run's own", ranking(chart.Axis{Label: axis}, rows, 0), notes...)
}

func (g *group) addLadder(l study.Ladder, currency string) {
	title, axis := ladderAxis(l.Factor)
	if l.Err != nil {
		g.Figures = append(g.Figures, undrawn(title, l.Err))
		return
	}
	steps, notes := chart.Series{Mark: chart.Beads, Colour: blue}, []string(nil)
	for _, step := range l.Steps {
		if step.Err == nil {
			steps.Points = append(steps.Points, chart.Point{X: step.Size, Y: step.Value, Error: errorWidth * step.StdErr})
		} else if notes == nil {
			notes = []string{fmt.Sprintf("Some moves have no value, such as %+.4g%s: %v.", axis.Unit.Per*step.Size, axis.Unit.Suffix, step.Err)}
		}
	}
	if l.IsRough() {
		notes = append(notes, "On so few paths the band is rough.")
	}
	zero := level("", chart.Thread, grey, 0, l.Steps[0].Size, l.Steps[len(l.Steps)-1].Size)
	pnl := chart.Axis{Label: priceLabel("profit and loss", currency)}
	g.add(title, effort(l.Trades, l.Paths), chart.Chart{X: axis, Y: pnl, Series: []chart.Series{zero, steps}}, notes...)
}

func ladderAxis(factor study.Factor) (title string, axis chart.Axis) {
	switch factor {
	case study.Spot:
		return "Spot", chart.Axis{Label: "move of the spot", Unit: chart.Percent}
	case study.Vol:
		return "Vol", chart.Axis{Label: "added to every vol", Unit: chart.Percent}
	case study.Correlation:
		return "Correlation", chart.Axis{Label: "added to every correlation", Unit: chart.Percent}
	case study.Domestic:
		return "Domestic rates", chart.Axis{Label: "added to every zero rate", Unit: chart.BasisPoints}
	default:
		return "Foreign rates", chart.Axis{Label: "added to every zero rate", Unit: chart.BasisPoints}
	}
}
