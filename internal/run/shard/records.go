package shard

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// This file is the layout of the records, which can only grow under a new version.
// The first shard has the book, and then the tagged records. The others have only the runs.
const (
	runTag = 1 + iota
	sheetTag
	underlyingTag
	endTag // before the name of the backend
	rosterTag
)

// run is what the shares of one call of Sum have in common.
type run struct {
	Digest  uint64 // of the program and its random numbers
	Paths   int64
	Outputs int
	ByBlock bool
}

// span is the paths of a run that a shard has. If there are any, each output follows: the sum of its squares, and then
// that of its values, or if the run is by block, one for each of blocksOf.
type span struct{ First, Count int64 }

func (c *codec) tag(tag int) int {
	c.integer(&tag)
	return tag
}

func (c *codec) run(r *run, s *span) {
	c.word(&r.Digest)
	count(c, &r.Paths)
	c.integer(&r.Outputs)
	c.flag(&r.ByBlock)
	count(c, &s.First)
	count(c, &s.Count)
}

func (c *codec) book(b *recipe.Book) {
	count(c, &b.Paths)
	c.word(&b.Seed)
	c.flag(&b.Sobol)
	c.flag(&b.Antithetic)
	c.flag(&b.Controls)
	if c.version >= 3 {
		c.flag(&b.Single)
	}
	c.integer(&b.Underlyings)
	if c.version >= 5 {
		c.flag(&b.Joint)
		c.flag(&b.CrossGamma)
	}
	list(c, &b.Scenarios, c.text)
	c.flag(&b.Totals)
	if c.version >= 4 {
		c.flag(&b.TotalsAlone)
	}
	list(c, &b.TotalsBy, c.text)
	c.text(&b.Currency)
	if c.version >= 6 {
		optional(c, &b.Desk, c.desk)
		list(c, &b.Confidences, c.number)
	}
	list(c, &b.Warnings, c.warning)
	list(c, &b.LastWarnings, c.warning)
}

func (c *codec) desk(d *recipe.Desk) {
	c.flag(&d.Exposures)
	list(c, &d.Assets, func(a *recipe.Asset) {
		c.text(&a.Name)
		c.text(&a.Base)
		c.text(&a.Currency)
		c.number(&a.Spot)
		c.flag(&a.HasSpot)
		c.number(&a.VolPoint)
		list(c, &a.TenorPoints, c.number)
	})
}

// warning is not about a trade, since those are cautions.
func (c *codec) warning(w *warning.Warning) {
	c.text(&w.Message)
	c.code(&w.Code)
	if c.version >= 5 {
		c.text(&w.Refit.Underlying)
		c.text(&w.Refit.Move)
	}
}

func (c *codec) code(code *string) {
	if c.version < 2 {
		*code = warning.Uncoded
	} else {
		c.text(code)
	}
}

func (c *codec) roster(r *recipe.Roster) {
	c.text(&r.Name)
	c.conversion(&r.Conversion)
	list(c, &r.Order, c.integer)
	list(c, &r.Labels, func(labels *[]string) { list(c, labels, c.text) })
	if c.version < 5 {
		return
	}
	for i := range r.Buckets {
		list(c, &r.Buckets[i], c.text)
	}
	list(c, &r.Homes, func(h *recipe.Home) {
		c.text(&h.Name)
		c.text(&h.Currency)
		c.conversion(&h.Conversion)
		if c.version >= 6 {
			c.number(&h.Level)
		}
	})
}

func (c *codec) conversion(v *currency.Conversion) {
	c.number(&v.Rate)
	if c.version >= 2 {
		list(c, &v.InScenarios, c.number)
		c.number(&v.Slope)
		c.number(&v.Curve)
	}
	if c.version >= 5 {
		list(c, &v.Legs, func(leg *currency.Leg) {
			c.text(&leg.Name)
			c.number(&leg.Slope)
			c.number(&leg.Curve)
		})
	}
}

func (c *codec) sheet(s *recipe.Sheet) {
	list(c, &s.Greeks, c.integer)
	c.integer(&s.Quotes)
	if c.version >= 4 {
		c.integer(&s.Tenors)
		c.integer(&s.Parameters)
	}
	c.integer(&s.Scenarios)
	list(c, &s.Cells, c.cell)
	list(c, &s.Trades, func(t *recipe.Trade) {
		c.integer(&t.Row)
		c.integer(&t.Price)
		list(c, &t.Figures, func(f *recipe.Figure) {
			list(c, &f.Terms, c.weighted)
			c.text(&f.Error)
		})
		if c.version >= 2 {
			list(c, &t.Forwards, c.weighted)
		}
		if c.version >= 5 {
			list(c, &t.Risks, c.risk)
		}
	})
}

func (c *codec) risk(r *recipe.Risk) {
	c.text(&r.Name)
	c.text(&r.Asset)
	c.text(&r.With)
	c.integer(&r.Place)
}

func (c *codec) cell(cell *recipe.Cell) {
	count(c, &cell.Source)
	c.integer(&cell.Output)
	c.number(&cell.Number)
	c.text(&cell.Error)
	list(c, &cell.Controls, c.weighted)
	list(c, &cell.Parts, c.integer)
}

func (c *codec) weighted(w *recipe.Weighted) {
	c.integer(&w.Cell)
	c.number(&w.Number)
}

func (c *codec) underlying(u *recipe.Underlying) {
	c.text(&u.Name)
	if c.version < 4 {
		c.conversion(&u.Conversion)
	}
	list(c, &u.Quotes, func(q *recipe.Quote) {
		c.text(&q.Expiry)
		c.text(&q.Name)
	})
	if c.version >= 4 {
		list(c, &u.Tenors, func(t *recipe.Tenor) {
			c.text(&t.Curve)
			c.text(&t.Maturity)
		})
		list(c, &u.Parameters, c.text)
	}
	list(c, &u.Warnings, c.warning)
	list(c, &u.Rows, c.row)
	list(c, &u.Cautions, func(caution *recipe.Caution) {
		c.text(&caution.Message)
		list(c, &caution.Rows, c.integer)
		c.flag(&caution.IfExact)
		c.code(&caution.Code)
		if c.version >= 2 {
			list(c, &caution.Own, c.text)
		}
	})
}

func (c *codec) row(r *recipe.Row) {
	c.integer(&r.Index)
	c.text(&r.ID)
	c.text(&r.Place)
	c.text(&r.Underlying)
	if c.version < 4 {
		list(c, &r.Labels, c.text)
	}
	c.text(&r.Error)
	c.flag(&r.Expired)
	list(c, &r.Styles, func(s *recipe.Style) {
		c.text(&s.Name)
		c.number(&s.Divisor)
	})
	if c.version >= 5 {
		optional(c, &r.Gap, c.gap)
	}
}

func (c *codec) gap(gap *recipe.Gap) {
	c.number(&gap.Value)
	c.number(&gap.StdErr)
	c.text(&gap.Error)
}
