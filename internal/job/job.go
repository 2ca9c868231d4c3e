// Package job turns a job file and its tables into a market, a model and trades. docs/job-file.md is its manual.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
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
	Warnings []string

	root           *Job   // the file's own
	parts          []*Job // its underlyings, if it names any
	name, currency string
	conversion     float64
	pathsGiven     bool
	files          *files
	quotes         quoteList

	top         *input.Record
	calendar    input.Calendar
	vols        *volTable
	conventions market.Conventions
	smile       *calibrate.SurfaceFit // of the quotes, once vanna-volga has needed it
	modelType   string                // unless it is a saved one
	coterminal  float64               // when the swaps that the model is fitted to end, if that is given
	hasSpot     bool
	fromHistory bool    // the model's sigma is estimated
	fitted      *fitted // nil if every parameter is given
	horizon     float64 // the latest time that the command needs the model for
	fitWarnings []string
	unfinished  func(context.Context, sim.Simulator) error
	warned      map[string]bool
}

func parse(from *files, path string, data []byte, savedModel string) (*Job, error) {
	top, err := input.ParseYAML(path, data)
	if err != nil {
		return nil, err
	}
	j := &Job{top: top, warned: map[string]bool{}, files: from}
	j.root = j
	top.Allow("valuation_date", "market", "model", "underlyings", "trades", "simulation", "scenarios", "totals", "compare")
	if top.Has("valuation_date") {
		if j.calendar.Today, err = input.ParseDate(top.Text("valuation_date")); err != nil {
			top.Fail(fault.In("valuation_date", "%v", err))
		}
	}
	if err := cmp.Or(top.Err(), j.readSimulation(top.Section("simulation"))); err != nil {
		return nil, err
	}
	if top.Has("underlyings") {
		err = j.readUnderlyings(savedModel)
	} else if err = j.readUnderlying(savedModel); err != nil {
		err = j.withNegativeStrike(err)
	}
	if err == nil {
		err = j.readAsks()
	}
	if err != nil {
		return nil, err
	}
	return j, nil
}

// table returns the rows of a field that is a list, or that names a file beside the job.
func (j *Job) table(r *input.Record, name string, columns []string) ([]*input.Record, error) {
	if r.Nested(name) {
		rows := r.Rows(name, columns)
		return rows, r.Err()
	}
	path, data, err := j.readBeside(r, name)
	if err != nil {
		return nil, err
	}
	return j.parseTable(path, data, columns)
}

// tableOfEither is table for one that is read with more columns only if it turns out to need them.
// Until then a file's columns of those names are unknown ones, which are passed over with a warning.
func (j *Job) tableOfEither(r *input.Record, name string, columns, more []string, needsMore func([]*input.Record) bool) ([]*input.Record, error) {
	if r.Nested(name) {
		return j.table(r, name, slices.Concat(columns, more))
	}
	path, data, err := j.readBeside(r, name)
	if err != nil {
		return nil, err
	}
	if rows, warnings, err := input.ParseCSV(path, data, columns); err == nil && !needsMore(rows) {
		j.Warnings = append(j.Warnings, warnings...)
		return rows, nil
	}
	return j.parseTable(path, data, slices.Concat(columns, more))
}

// readBeside reads the file that a field names, relative to the job.
func (j *Job) readBeside(r *input.Record, name string) (path string, data []byte, err error) {
	if path = r.Text(name); r.Err() != nil {
		return "", nil, r.Err()
	}
	return j.readNamed(r, name, path)
}

func (j *Job) readNamed(r *input.Record, field, name string) (path string, data []byte, err error) {
	if path = name; !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(r.File), path)
	}
	if data, err = j.files.read(path); err != nil {
		return "", nil, r.Locate(fault.In(field, "%v", err))
	}
	return path, data, nil
}

func (j *Job) parseTable(path string, data []byte, columns []string, optional ...string) ([]*input.Record, error) {
	rows, warnings, err := input.ParseCSV(path, data, columns, optional...)
	j.Warnings = append(j.Warnings, warnings...)
	return rows, err
}

// locateRow places an error about one of a list of rows. Any other error goes to the field that holds the table.
func locateRow(err error, rows []*input.Record, owner *input.Record, name string) error {
	if row, ok := errors.AsType[*fault.Row](err); ok {
		return rows[row.Index].Locate(row.Err)
	}
	if err == nil {
		return nil
	}
	return owner.Locate(fault.In(name, "%v", err))
}

// plausible is the sizes of a bare number above which it is likely, and then certain, to be a percentage.
type plausible struct{ doubtful, absurd float64 }

var (
	plausibleRate = plausible{0.2, 1}
	plausibleVol  = plausible{1, 2}
)

// fraction reads a rate or a volatility. A percent sign vouches for any size.
func (j *Job) fraction(r *input.Record, name string, limits plausible) float64 {
	x, text := r.Number(name), input.Excerpt(r.Text(name))
	switch size := math.Abs(x); {
	case strings.HasSuffix(text, "%"):
	case size > limits.absurd:
		r.Fail(fault.In(name, "%s would be %.6g%%; write %[1]s%% or %.6[3]g, or %.6[2]g%% if that is meant", text, 100*x, x/100))
	case size > limits.doubtful && !j.warned[r.File+name]:
		j.warned[r.File+name] = true
		j.warn(r, name, "%s is read as %.6g%%; a percent sign would make the meaning plain", text, 100*x)
	}
	return x
}

func (j *Job) warn(r *input.Record, name, format string, args ...any) {
	j.Warnings = append(j.Warnings, fmt.Sprint(r.Locate(fault.In(name, format, args...))))
}

// TakeWarnings returns the warnings that have not been taken before.
func (j *Job) TakeWarnings() (warnings []string) {
	for _, part := range j.parts {
		warnings = append(warnings, part.TakeWarnings()...)
	}
	warnings, j.Warnings = append(warnings, j.Warnings...), nil
	return warnings
}
