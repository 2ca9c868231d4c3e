package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// CompareOptions say what to set side by side.
type CompareOptions struct {
	Methods []string
	PDE     opinion.PDEOptions
	// Fitted, if set, is given each rival once it is fitted to an underlying.
	Fitted func(name string, rival *Underlying)
}

// QuickPDE is the most work for a PDE that has not been asked for by name: a few seconds of one core.
const QuickPDE = 1e8

const slowPDEWarning = "pde is left out where it would take more than a few seconds a trade; " +
	"to have it, name it, as in --methods formula,pde,vanna-volga"

// comparer fills in a comparison, one underlying and one model at a time.
type comparer struct {
	*Run
	CompareOptions
	simulator sim.Simulator
	table     result.Comparison
	remarks   remarks
	fitted    map[string]bool // the rivals that fit some underlying
	misfits   []misfit

	jointRivals []jointRival
}

// misfit is why a shared rival does not fit one underlying.
type misfit struct {
	name string
	err  error
}

// Compare prices each trade by every method that applies, under the job's own model and then under each rival.
func (r *Run) Compare(ctx context.Context, simulator sim.Simulator, o CompareOptions) (result.Comparison, error) {
	c := comparer{Run: r, CompareOptions: o, simulator: simulator, fitted: map[string]bool{}}
	c.table = result.Comparison{Trades: make([]result.Compared, len(r.Spec.Trades)), Options: r.Options}
	if err := r.finish(ctx, simulator); err != nil {
		return c.table, err
	}
	for place, joint := range r.JointRowsOn() {
		if err := c.compareOn(ctx, place, len(joint) > 0); err != nil {
			return c.table, err
		}
	}
	for _, rival := range append([]jointRival{{}}, c.jointRivals...) {
		if err := c.compareJoint(ctx, rival); err != nil {
			return c.table, err
		}
	}
	for _, m := range c.misfits {
		if !c.fitted[m.name] {
			return c.table, Unusable{fmt.Errorf("%s fits none of the underlyings: %w", m.name, m.err)}
		}
	}
	c.table.Backend = simulator.Name()
	r.pending = slices.Concat(r.pending, c.remarks.warnings(), c.table.Disagreements())
	return c.table, nil
}

// compareOn also keeps the rivals of an underlying that joint trades need.
func (c *comparer) compareOn(ctx context.Context, place int, isNeeded bool) error {
	u, rows := c.Underlyings[place], c.RowsOn(place)
	for _, i := range rows {
		c.table.Trades[i].ID, c.table.Trades[i].Underlying = c.Spec.Trades[i].ID, u.Name
	}
	ofModels := slices.DeleteFunc(slices.Clone(c.Methods), func(m string) bool { return m == VannaVolga })
	own := u.modelName()
	if err := c.add(ctx, u, rows, own, ofModels); err != nil {
		return err
	}
	rows = slices.DeleteFunc(rows, func(i int) bool { return c.table.Trades[i].Err() != nil })
	if len(rows) == 0 && !isNeeded {
		return nil
	}
	for i := range u.Rivals {
		rival := &u.Rivals[i]
		if rival.Usual && rival.Name == own {
			continue
		}
		other, err := c.fitRival(ctx, u, rival)
		if err == nil && other != nil {
			if isNeeded {
				c.keepForJoint(rival.Name, place, other)
			}
			err = c.add(ctx, other, rows, rival.Name, ofModels)
		}
		if err != nil {
			return err
		}
	}
	if !slices.Contains(c.Methods, VannaVolga) {
		return nil
	}
	quiet := *u // since the surface's warnings are the model's too
	return c.add(ctx, &quiet, rows, "", []string{VannaVolga})
}

// modelName is the type of the job's model. It says whose it is if that could be taken for a rival's.
func (u *Underlying) modelName() string {
	name := u.Stated.Type
	if u.expiries == nil && u.Quotes != nil {
		name += " (given)"
	}
	if slices.ContainsFunc(u.Rivals, func(r spec.Rival) bool { return r.Name == name && !r.Usual }) {
		name += " (job's)"
	}
	return name
}

func (u *Underlying) startRival(rival *spec.Rival) (*Underlying, error) {
	if rival.Err != nil {
		return nil, rival.Err
	}
	return start(u.Underlying, &rival.Model, u.SmilesFor(&rival.Model))
}

// fitRival returns nil for one that is left out.
func (c *comparer) fitRival(ctx context.Context, u *Underlying, rival *spec.Rival) (*Underlying, error) {
	other, err := u.startRival(rival)
	if err != nil {
		err = Unusable{err}
	} else if u.horizon > 0 { // or no trade needs the model
		err = other.finish(ctx, c.simulator, c.progress("calibrating "+rival.Name))
	}
	if errors.As(err, &Unusable{}) && (rival.Usual || rival.Shared) {
		why := warning.Warning{Code: warning.LeftOut, Message: err.Error()}
		c.remarks.add(rival.Name, remark{leftOut: true, underlying: u.Name, Warning: why})
		if rival.Shared {
			c.misfits = append(c.misfits, misfit{rival.Name, err})
		}
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	c.fitted[rival.Name] = true
	c.remarks.addAll(rival.Name, slices.Concat(rival.Warnings, other.takeWarnings()))
	if c.Fitted != nil {
		c.Fitted(rival.Name, other)
	}
	return other, nil
}

// add prices some rows under a model, by each method.
func (c *comparer) add(ctx context.Context, u *Underlying, rows []int, model string, methods []string) (err error) {
	if len(rows) == 0 {
		return nil
	}
	b := c.book().under(u, rows)
	for _, method := range methods {
		var prices result.Prices
		var warnings []warning.Warning
		o := c.Options
		o.Progress = c.progress(model + " " + method)
		if method == Simulation {
			prices, warnings, err = b.simulate(ctx, c.simulator, o, valuation.Request{})
		} else { // whose notes go in the rows
			prices, _, err = pathlessPricer{book: b, method: method, pde: c.PDE, progress: o.Progress}.run(ctx)
		}
		if err != nil {
			return err
		}
		c.remarks.addAll(model, warnings)
		for k, t := range prices.Trades {
			c.addOpinion(&c.table.Trades[rows[k]], result.Opinion{
				Model: model, Method: method, Estimate: t.Price, Paths: t.Paths, GridError: t.GridError, Note: t.Note,
			})
		}
	}
	return nil
}

func (c *comparer) addOpinion(to *result.Compared, o result.Opinion) {
	failedBefore := slices.ContainsFunc(to.Opinions, func(p result.Opinion) bool { return p.Model == o.Model && p.Err != nil })
	switch {
	case errors.Is(o.Err, pde.ErrTooSlow):
		c.remarks.add(o.Model, remark{Warning: warning.Warning{Code: warning.LeftOut, Message: slowPDEWarning}})
	case errors.Is(o.Err, errors.ErrUnsupported):
	case o.Err == nil || o.Method == Simulation || !failedBefore:
		to.Opinions = append(to.Opinions, o)
	}
}
