package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Comparison is a book's prices by several models and methods.
type Comparison struct {
	Trades   []Compared
	Backend  string
	Options  valuation.Options
	Warnings []warning.Warning // of the whole run
}

// Compared is one trade's prices. The first is the simulation of the job's model, and each other model's comes before
// its other methods.
type Compared struct {
	ID, Underlying string
	Opinions       []Opinion
}

// Opinion is a price by one model and method. Vanna-volga has no model.
type Opinion struct {
	Model, Method string
	valuation.Estimate
	Paths     int64 // of a simulation
	GridError *float64
	Note      string
}

// Err is why the job's own model gives the trade no price.
func (c Compared) Err() error { return c.Opinions[0].Err }

// Gap is how far a price is from a simulated one. A figure is nil where it would divide by zero.
type Gap struct {
	Difference float64  `json:"difference"`
	Percent    *float64 `json:"percent,omitempty"`
	StdErrs    *float64 `json:"stderrs,omitempty"`
}

func ratio(a, b float64) *float64 {
	if r := a/b + 0; !math.IsNaN(r) && !math.IsInf(r, 0) {
		return &r
	}
	return nil
}

// between takes the errors to be independent. Two simulations share a seed, so it overstates theirs.
func between(o, base Opinion) *Gap {
	difference := o.Value - base.Value
	if o.Err != nil || base.Err != nil || math.IsInf(difference, 0) {
		return nil
	}
	stdErr := math.Hypot(o.StdErr, base.StdErr) //nolint:forbidigo // a second opinion promises no bits
	return &Gap{difference, ratio(100*difference, math.Abs(base.Value)), ratio(difference, stdErr)}
}

// Gaps sets an opinion beside its own model's simulation, and beside the job's. Either is nil for that simulation itself.
func (c Compared) Gaps(i int) (fromOwn, fromJob *Gap) {
	o := c.Opinions[i]
	if own := slices.IndexFunc(c.Opinions, func(p Opinion) bool { return p.Model == o.Model }); own < i {
		fromOwn = between(o, c.Opinions[own])
	}
	if i > 0 {
		fromJob = between(o, c.Opinions[0])
	}
	return fromOwn, fromJob
}

// Disagreements names the trades on which an exact method and the simulation of one model are further apart than
// 4 standard errors, the grid's error, and the 0.2% that is allowed for the simulation's time step.
func (c Comparison) Disagreements() (warnings []warning.Warning) {
	for _, t := range c.Trades {
		for i, o := range t.Opinions {
			g, _ := t.Gaps(i)
			if g == nil || g.StdErrs == nil || o.Note != "" {
				continue
			}
			allowed := float64(4*math.Abs(g.Difference / *g.StdErrs)) + float64(0.002*math.Abs(o.Value))
			if o.GridError != nil {
				allowed += *o.GridError
			}
			if math.Abs(g.Difference) > allowed {
				text := fmt.Sprintf("%s: under %s, %s and mc are %.1f standard errors apart", t.ID, o.Model, o.Method, math.Abs(*g.StdErrs))
				warnings = append(warnings, warning.Warning{Code: warning.Disagreement, Message: text, Trade: t.ID})
			}
		}
	}
	return warnings
}

// Own returns the simulated prices of the job's own model.
func (c Comparison) Own() Prices {
	own := Prices{Backend: c.Backend, Options: c.Options}
	for _, t := range c.Trades {
		o := t.Opinions[0]
		own.Trades = append(own.Trades, Trade{Valuation: valuation.Valuation{
			ID:         t.ID,
			Underlying: t.Underlying,
			Figures:    valuation.Figures{Price: o.Estimate},
			Paths:      o.Paths,
		}})
	}
	return own
}
