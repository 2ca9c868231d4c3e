package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// CompareOptions say what to set side by side.
type CompareOptions struct {
	Rivals  Rivals
	Methods []string
	PDE     pricing.PDEOptions
	// Phase returns the reporter of progress for a piece of the work.
	Phase func(name string) func(share float64)
	// Fitted, if set, is given each rival once it is fitted to an underlying.
	Fitted func(underlying string, rival study.Model)
}

// QuickPDE is the most work for a PDE that has not been asked for by name: a few seconds of one core.
const QuickPDE = 1e8

const slowPDEWarning = "pde is left out where it would take more than a few seconds a trade; to have it, name it, as in --methods formula,pde,vanna-volga"

// comparer fills in a comparison, one underlying and one model at a time.
type comparer struct {
	CompareOptions
	simulator sim.Simulator
	table     report.Comparison
	remarks   remarks
	fitted    map[string]bool // the rivals that fit some underlying
	misfits   []misfit
}

// misfit is why a shared rival does not fit one underlying.
type misfit struct {
	name string
	err  error
}

// Compare prices each trade by every method that applies, under the job's own model and then under each rival.
func (b *Book) Compare(ctx context.Context, simulator sim.Simulator, o CompareOptions) (report.Comparison, []warning.Warning, error) {
	c := comparer{CompareOptions: o, simulator: simulator, fitted: map[string]bool{}}
	c.table.Trades = make([]report.Compared, len(b.trades))
	for _, u := range b.job.underlyings() {
		if rows := b.rowsOn(u); len(rows) > 0 {
			u.Options = b.job.Options
			if err := c.compareOn(ctx, b, u, rows); err != nil {
				return c.table, nil, err
			}
		}
	}
	for _, m := range c.misfits {
		if !c.fitted[m.name] {
			return c.table, nil, Unusable{fmt.Errorf("%s fits none of the underlyings: %w", m.name, m.err)}
		}
	}
	c.table.Backend, c.table.Options = simulator.Name(), b.job.Options
	return c.table, append(c.remarks.warnings(), c.table.Disagreements()...), nil
}

func (c *comparer) compareOn(ctx context.Context, b *Book, u *Job, rows []int) error {
	for _, i := range rows {
		c.table.Trades[i].ID, c.table.Trades[i].Underlying = b.trades[i].ID, u.name
	}
	ownMethods := slices.DeleteFunc(slices.Clone(c.Methods), func(m string) bool { return m == VannaVolga })
	own := u.modelName(c.Rivals[u])
	if err := c.add(ctx, b.under(u, rows), rows, own, ownMethods); err != nil {
		return err
	}
	rows = slices.DeleteFunc(rows, func(i int) bool { return c.table.Trades[i].Err() != nil })
	if len(rows) == 0 {
		return nil
	}
	for _, rival := range c.Rivals[u] {
		if !rival.suits(u) || rival.usual && rival.name == own {
			continue
		}
		other, err := u.refitAs(ctx, c.simulator, rival, c.Phase("calibrating "+rival.name))
		if _, unusable := errors.AsType[Unusable](err); unusable && (rival.usual || rival.shared) {
			if c.remarks.add(rival.name, remark{leftOut: true, underlying: u.name, Warning: warning.Warning{Code: warning.LeftOut, Message: err.Error()}}); rival.shared {
				c.misfits = append(c.misfits, misfit{rival.name, err})
			}
			continue
		}
		if err == nil {
			c.fitted[rival.name] = true
			c.remarks.addAll(rival.name, other.Warnings)
			if c.Fitted != nil {
				c.Fitted(u.name, other.studied(rival.name))
			}
			err = c.add(ctx, b.under(other, rows), rows, rival.name, ownMethods)
		}
		if err != nil {
			return err
		}
	}
	if !slices.Contains(c.Methods, VannaVolga) {
		return nil
	}
	return c.add(ctx, b.under(u, rows), rows, "", []string{VannaVolga})
}

// add prices a book, whose trades are some rows of the comparison, by each method.
func (c *comparer) add(ctx context.Context, b *Book, rows []int, model string, methods []string) (err error) {
	for _, method := range methods {
		var prices report.Prices
		var warnings []warning.Warning
		fresh := b.under(b.job, nil)
		if fresh.job.Options.Progress = c.Phase(model + " " + method); method == Simulation {
			prices, warnings, err = fresh.Price(ctx, c.simulator)
		} else {
			prices, _, err = fresh.PriceBy(ctx, method, c.PDE) // whose notes go in the rows
		}
		if err != nil {
			return err
		}
		c.remarks.addAll(model, warnings)
		for k, t := range prices.Trades {
			if errors.Is(t.Price.Err, pde.ErrTooSlow) {
				c.remarks.add(model, remark{Warning: warning.Warning{Code: warning.LeftOut, Message: slowPDEWarning}})
				continue
			}
			trade := &c.table.Trades[rows[k]]
			repeats := t.Price.Err != nil && method != Simulation && slices.ContainsFunc(trade.Opinions, func(o report.Opinion) bool { return o.Model == model && o.Err != nil })
			if !repeats && !errors.Is(t.Price.Err, errors.ErrUnsupported) {
				trade.Opinions = append(trade.Opinions, report.Opinion{Model: model, Method: method, Estimate: t.Price, Paths: t.Paths, GridError: t.GridError, Note: t.Note})
			}
		}
	}
	return nil
}

// under returns some rows, or all for nil, as a book of their own on a copy of one underlying's job.
// Its errors do not reach the original.
func (b *Book) under(u *Job, rows []int) *Book {
	j := *u
	j.Asks, j.parts, j.conversion = Asks{}, nil, 0
	part := &Book{job: &j, trades: b.trades, readers: slices.Clone(b.readers), labels: b.labels}
	if rows != nil {
		part.trades, part.readers, part.labels = pick(b.trades, rows), pick(b.readers, rows), pick(b.labels, rows)
	}
	for i := range part.readers {
		part.readers[i].Record, part.readers[i].job = new(*part.readers[i].Record), &j
	}
	return part
}
