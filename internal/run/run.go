// Package run takes a [spec.Spec] to results. The command, the grid and package job all come through it.
package run

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/sim"
)

// Run is a spec on its way to results. It holds the models as they are fitted, and serves one goroutine.
type Run struct {
	Spec        *spec.Spec
	Underlyings []*Underlying
	// Options are the spec's, unless a calibration has raised the paths.
	Options valuation.Options
	// Phase, if set, returns the function that shows the progress of a part of the work.
	Phase func(name string) func(share float64)
	// Spools is that of the [valuation.Pricer].
	Spools bool

	pending, taken []warning.Warning
	warm           *warmPricer // nil unless it is a session's
}

// Unusable marks an error that is the input's fault, and that only the run could find.
type Unusable struct{ error }

func (u Unusable) Unwrap() []error { return []error{u.error, fault.ErrBadInput} }

// Open reads a job and starts a run of it. Any error is the input's fault, and comes with the warnings so far.
func Open(path string, o spec.Overrides) (*Run, []warning.Warning, error) {
	s, err := spec.Read(path, o)
	if s == nil {
		return nil, nil, err
	}
	if err != nil {
		return nil, s.Warnings, err
	}
	r, err := Start(s)
	return r, r.TakeWarnings(), err
}

// Start fits each model as far as that needs no paths. An underlying whose fit fails is left broken.
func Start(s *spec.Spec) (*Run, error) {
	r := &Run{Spec: s, Options: s.Options, pending: slices.Clone(s.Warnings)}
	var errs []error
	for _, stated := range s.Underlyings {
		u := &Underlying{Underlying: stated, broken: true}
		if !stated.Broken {
			var err error
			u, err = start(stated, &stated.Model, stated.SmilesFor(&stated.Model))
			errs = append(errs, err)
		}
		r.Underlyings, r.pending = append(r.Underlyings, u), append(r.pending, u.takeWarnings()...)
	}
	return r, fault.Mark(fault.Join(errs...), fault.ErrBadInput)
}

// TakeWarnings returns those that have not been taken before.
func (r *Run) TakeWarnings() []warning.Warning {
	var warnings []warning.Warning
	for _, u := range r.Underlyings {
		warnings = append(warnings, u.takeWarnings()...)
	}
	warnings, r.pending = append(warnings, r.pending...), nil
	r.taken = append(r.taken, warnings...)
	return warnings
}

func (r *Run) progress(phase string) func(share float64) {
	if r.Phase == nil {
		return nil
	}
	return r.Phase(phase)
}

// finish does the part of each calibration that needs paths.
func (r *Run) finish(ctx context.Context, simulator sim.Simulator) error {
	for _, u := range r.Underlyings {
		if err := r.finishOne(ctx, simulator, u); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) finishOne(ctx context.Context, simulator sim.Simulator, u *Underlying) error {
	if r.Spec.Named && u.horizon == 0 { // so no trade needs its model
		return nil
	}
	return u.finish(ctx, simulator, r.progress("calibrating"))
}

// book is some of the spec's trades, with the underlying of each.
type book struct {
	trades      []spec.Trade
	underlyings []*Underlying // by a trade's place for it
	web         *linkage.Web
	spools      bool
	warm        *warmPricer
}

func (r *Run) book() book { return book{r.Spec.Trades, r.Underlyings, r.Spec.Web, r.Spools, r.warm} }

func (b book) on(i int) *Underlying { return b.underlyings[b.trades[i].Underlying] }

// RowsOn returns the places of the trades on an underlying, but for those that are joint.
func (r *Run) RowsOn(underlying int) []int { return r.book().rowsOn(underlying) }

func (b book) rowsOn(underlying int) (rows []int) {
	for i := range b.trades {
		if b.trades[i].Underlying == underlying && !b.isJoint(i) {
			rows = append(rows, i)
		}
	}
	return rows
}

// under returns some rows as a book of their own, on one underlying.
func (b book) under(u *Underlying, rows []int) book {
	part := book{trades: make([]spec.Trade, len(rows)), underlyings: []*Underlying{u}}
	for k, i := range rows {
		part.trades[k] = b.trades[i]
		part.trades[k].Underlying = 0
	}
	return part
}

func (b book) plainTrades(rows []int) []valuation.Trade {
	trades := make([]valuation.Trade, len(rows))
	for k, i := range rows {
		trades[k] = b.trades[i].Trade
	}
	return trades
}
