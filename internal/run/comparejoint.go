package run

import (
	"context"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// jointRival is a rival's name, and its fit to each underlying that a joint trade needs.
type jointRival struct {
	name string
	fits map[int]*Underlying // by place
}

func (c *comparer) keepForJoint(name string, place int, fit *Underlying) {
	i := slices.IndexFunc(c.jointRivals, func(r jointRival) bool { return r.name == name })
	if i < 0 {
		i, c.jointRivals = len(c.jointRivals), append(c.jointRivals, jointRival{name, map[int]*Underlying{}})
	}
	c.jointRivals[i].fits[place] = fit
}

// compareJoint simulates the joint trades with each asset under the rival of one name, if it has that.
func (c *comparer) compareJoint(ctx context.Context, rival jointRival) error {
	b, rows := c.book(), []int(nil)
	b.trades, b.underlyings = nil, slices.Clone(b.underlyings)
	for place, fit := range rival.fits {
		b.underlyings[place] = fit
	}
	for _, i := range c.book().jointRows() {
		t := c.Spec.Trades[i]
		differs := slices.ContainsFunc(t.Joint.Assets, func(place int) bool { return rival.fits[place] != nil })
		if rival.name == "" || differs && c.table.Trades[i].Err() == nil {
			rows, b.trades = append(rows, i), append(b.trades, t)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	o := c.Options
	o.Progress = c.progress(strings.TrimSpace(rival.name + " " + Simulation))
	prices, warnings, err := b.simulate(ctx, c.simulator, o, valuation.Request{})
	if err != nil {
		return err
	}
	models := map[string]string{} // by trade
	for k, t := range prices.Trades {
		opinion, to := result.Opinion{Method: Simulation, Estimate: t.Price, Paths: t.Paths}, &c.table.Trades[rows[k]]
		opinion.Model, opinion.Note = c.jointModel(&b.trades[k], rival)
		to.ID, to.Underlying, models[t.ID] = t.ID, t.Underlying, opinion.Model
		if rival.name == "" {
			to.Opinions = append(to.Opinions, opinion)
		} else {
			c.addOpinion(to, opinion)
		}
	}
	for _, w := range warnings {
		if model, ofTrade := models[w.Trade]; ofTrade {
			c.remarks.add(model, remark{Warning: w})
		} else {
			c.remarks.add(models[prices.Trades[0].ID], remark{Warning: w})
		}
	}
	return nil
}

// jointModel names a trade's models. The note has the assets that lack the rival.
func (c *comparer) jointModel(t *spec.Trade, rival jointRival) (name, note string) {
	var own, lacking []string
	for _, place := range t.Joint.Assets {
		u := c.Underlyings[place]
		if own = append(own, u.modelName()); rival.fits[place] == nil && u.modelName() != rival.name {
			lacking = append(lacking, u.Name)
		}
	}
	switch {
	case own == nil:
		return c.Underlyings[t.Underlying].modelName(), ""
	case rival.name == "":
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(own))), " + "), ""
	case lacking != nil:
		note = "with the job's model for " + strings.Join(lacking, ", ")
	}
	return rival.name, note
}
