package page

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

func (c Comparison) opinions(_ context.Context, run Run) section {
	s := section{ID: "opinions", Title: "Models and methods", Lead: "A dot is a simulation, with two standard errors either side. " +
		"A ring is another method, with its grid's error if it has one. The line is the simulation of the job's model."}
	return run.eachBook(s, func(u study.Underlying) group {
		trades, g := featured(u)
		for _, t := range trades {
			opinions := c.Trades[t.Row].Opinions
			g.add(t.ID, t.Type, ranking(chart.Axis{Label: priceLabel("price", u.Currency)}, c.rows(u, opinions), opinions[0].Value))
		}
		return g
	})
}

func (c Comparison) rows(u study.Underlying, opinions []result.Opinion) (rows []row) {
	for _, o := range opinions {
		r := row{
			label:  strings.TrimSpace(o.Model + " " + o.Method),
			mark:   chart.Rings,
			colour: ink,
			value:  o.Value,
			error:  *cmp.Or(o.GridError, new(0.0)),
		}
		if o.Method == c.Simulation {
			r.mark, r.error = chart.Dots, errorWidth*o.StdErr
		}
		if place := slices.IndexFunc(modelsOf(u), func(m study.Model) bool { return m.Name == o.Model }); place >= 0 {
			r.colour = modelColour(place)
		}
		if o.Err == nil { // else the table says why
			rows = append(rows, r)
		}
	}
	return rows
}

func modelsOf(u study.Underlying) []study.Model { return append([]study.Model{u.Model}, u.Rivals...) }

func priceLabel(what, currency string) string {
	if currency == "" {
		return what
	}
	return what + ", " + short(currency)
}
