// Package job turns a job file and its tables into a market, a model and trades. docs/job-file.md is its manual.
package job

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Job is a checked job file, with its model calibrated as far as that needs no paths.
// A file with several underlyings has a Job for each, and its own has no market or model.
type Job struct {
	Market   market.Market
	Model    models.Model
	Options  pricing.Options
	Asks     Asks
	Warnings []warning.Warning

	root                 *Job   // the file's own
	parts                []*Job // its underlyings, if it names any
	name, currency, base string
	conversion           float64
	pathsGiven           bool
	files                *files
	formats              input.Formats
	formatted            *input.Record // the files that have a format of their own
	quotes               quoteList

	top         *input.Record
	calendar    input.Calendar
	vols        *volTable
	conventions market.Conventions
	smile       *calibrate.SurfaceFit // of the quotes, once vanna-volga has needed it
	modelType   string                // unless it is a saved one
	coterminal  float64               // when the swaps that the model is fitted to end, if that is given
	hasSpot     bool
	broken      bool         // the market or the model has an error, so nothing is worked out from them
	standIn     models.Model // to check trades with, until the fit is finished
	fromHistory bool         // the model's sigma is estimated
	fitted      *fitted      // nil if every parameter is given
	horizon     float64      // the latest time that the command needs the model for
	fitWarnings []warning.Warning
	unfinished  func(context.Context, sim.Simulator) error
	warned      map[string]bool
}

// parse reads on past an error as far as it can. What it then returns is good only for checking the trades.
func parse(from *files, path string, data []byte, savedModel string) (*Job, error) {
	top, err := input.ParseYAML(path, data)
	if err != nil {
		return nil, err
	}
	j := &Job{top: top, warned: map[string]bool{}, files: from}
	j.root = j
	top.Allow("valuation_date", "market", "model", "underlyings", "trades", "simulation", "scenarios", "totals", "compare", "formats")
	errs := []error{j.readFormats()}
	if top.Has("valuation_date") {
		j.calendar.Today = j.calendar.DateIn(top, "valuation_date")
	}
	j.calendar.Blocked = top.ErrIn("valuation_date") != nil
	errs = append(errs, j.readSimulation(top.Section("simulation")))
	if top.Has("underlyings") {
		err = j.readUnderlyings(savedModel)
	} else {
		err = j.withNegativeStrike(j.readUnderlying(savedModel))
	}
	errs = append(errs, err, j.readAsks())
	return j, input.Join(top.Err(), input.Join(errs...))
}

// refuse keeps an error, if there is one, that is in a field's own value.
func refuse(r *input.Record, err error) {
	if field, named := errors.AsType[*fault.Field](err); named {
		r.Refuse(field.Name, "%s", field.Reason)
	}
	r.Fail(err)
}

// plausible is the sizes of a bare number above which it is likely, and then certain, to be a percentage.
type plausible struct{ doubtful, absurd float64 }

var (
	plausibleRate = plausible{0.2, 1}
	plausibleVol  = plausible{1, 2}
)

// fraction reads a rate or a volatility. A percent sign, or bp, vouches for any size.
func (j *Job) fraction(r *input.Record, name string, limits plausible) float64 {
	x, text := r.Number(name), input.Excerpt(r.Text(name))
	switch size := math.Abs(x); {
	case strings.HasSuffix(text, "%") || strings.HasSuffix(text, "bp"):
	case size > limits.absurd:
		r.Refuse(name, "%s would be %.6g%%; write %[1]s%% or %.6[3]g, or %.6[2]g%% if that is meant", text, 100*x, x/100)
	case size > limits.doubtful && !j.warned[r.File+name]:
		j.warned[r.File+name] = true
		j.warn(warning.DoubtfulUnit, r, name, "%s is read as %.6g%%; a percent sign would make the meaning plain", text, 100*x)
	}
	return x
}

func (j *Job) warn(code string, r *input.Record, name, format string, args ...any) {
	j.Warnings = append(j.Warnings, warning.New(code, "%v", r.Locate(fault.In(name, format, args...))))
}

// TakeWarnings returns the warnings that have not been taken before.
func (j *Job) TakeWarnings() (warnings []warning.Warning) {
	for _, part := range j.parts {
		warnings = append(warnings, part.TakeWarnings()...)
	}
	warnings, j.Warnings = append(warnings, j.Warnings...), nil
	return warnings
}
