package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Table writes a block for each trade. Notes are numbered, and stand once at the foot.
func (c Comparison) Table(w io.Writer) error {
	var out strings.Builder
	var notes []string
	for _, t := range c.Trades {
		title := strings.TrimSpace(t.ID + " " + t.Underlying)
		rows := [][]string{{title, "method", "price", "error", "vs its mc", "vs " + t.Opinions[0].Model, ""}}
		for i, o := range t.Opinions {
			price, uncertainty := roundedOpinion(o, t.Opinions[0].StdErr)
			fromOwn, fromJob := t.Gaps(i)
			row := []string{"  " + cmp.Or(o.Model, "-"), o.Method, price, uncertainty, inStdErrs(fromOwn), inPercent(fromJob), inStdErrs(fromJob)}
			if o.Err != nil {
				row = append(row, o.Err.Error())
			} else if o.Note != "" {
				if !slices.Contains(notes, o.Note) {
					notes = append(notes, o.Note)
				}
				row = append(row, fmt.Sprintf("[%d]", 1+slices.Index(notes, o.Note)))
			}
			rows = append(rows, row)
		}
		for line := range strings.Lines(columns(rows)) {
			out.WriteString(strings.TrimRight(line, " \n") + "\n")
		}
		out.WriteString("\n")
	}
	for i, note := range notes {
		fmt.Fprintf(&out, "[%d] %s\n", i+1, Printable(note))
	}
	_, err := fmt.Fprintf(w, "%sbackend %s, %s, seed %d, engine %s\n",
		&out, c.Backend, sampling(c.Options.Paths, c.Options), c.Options.Seed, valuation.EngineVersion())
	return err
}

// roundedOpinion gives a price the digits that its error allows. One with no error has five, or more to match the job's own.
func roundedOpinion(o result.Opinion, jobStdErr float64) (price, uncertainty string) {
	shown := o.Estimate
	if o.GridError != nil {
		shown.StdErr = *o.GridError
	}
	price, uncertainty = rounded(shown)
	switch size := math.Abs(o.Value); {
	case o.Err != nil || shown.StdErr > 0 || jobStdErr == 0:
	case size < 1e-6 && size < jobStdErr:
		price = strconv.FormatFloat(o.Value, 'g', 5, 64)
	default:
		price, _ = rounded(valuation.Estimate{Value: o.Value, StdErr: min(jobStdErr, size/1000)})
	}
	return price, uncertainty
}

func inStdErrs(g *result.Gap) string {
	if g == nil || g.StdErrs == nil {
		return ""
	}
	return strconv.FormatFloat(*g.StdErrs, 'f', 1, 64) + " se"
}

func inPercent(g *result.Gap) string {
	if g == nil || g.Percent == nil {
		return ""
	}
	return fmt.Sprintf("%+.2f%%", *g.Percent)
}

type jsonOpinion struct {
	Model     string      `json:"model,omitempty"`
	Method    string      `json:"method"`
	Price     *float64    `json:"price,omitempty"`
	StdErr    *float64    `json:"stderr,omitempty"`
	GridError *float64    `json:"grid_error,omitempty"`
	FromOwn   *result.Gap `json:"vs_mc,omitempty"`
	FromJob   *result.Gap `json:"vs_job,omitempty"`
	Note      string      `json:"note,omitempty"`
	Error     string      `json:"error,omitempty"`
}

// JSON writes a list of prices for each trade.
func (c Comparison) JSON(w io.Writer) error {
	type trade struct {
		ID         string        `json:"id"`
		Underlying string        `json:"underlying,omitempty"`
		Prices     []jsonOpinion `json:"prices"`
	}
	trades := make([]trade, len(c.Trades))
	for k, t := range c.Trades {
		trades[k] = trade{ID: t.ID, Underlying: t.Underlying}
		for i, o := range t.Opinions {
			price := toJSON(o.Estimate)
			fromOwn, fromJob := t.Gaps(i)
			trades[k].Prices = append(trades[k].Prices, jsonOpinion{
				o.Model, o.Method, price.Value, price.StdErr, o.GridError, fromOwn, fromJob, o.Note, price.Error,
			})
		}
	}
	return writeJSON(w, struct {
		Results  []trade           `json:"results"`
		Warnings []warning.Warning `json:"warnings"`
		Run      jsonRun           `json:"run"`
	}{trades, listed(c.Warnings), runOf(c.Backend, c.Options.Paths, c.Options)})
}

// CSV writes a row for each price.
func (c Comparison) CSV(w io.Writer) error { return writeCSV(w, c.Frames()[0]) }

// Frames has the rows of the CSV.
func (c Comparison) Frames() []frame.Frame {
	var rows [][]frame.Cell
	for _, t := range c.Trades {
		for i, o := range t.Opinions {
			fromOwn, fromJob := t.Gaps(i)
			fromOwn, fromJob = cmp.Or(fromOwn, &result.Gap{}), cmp.Or(fromJob, &result.Gap{})
			rows = append(rows, append(appendFigure(cellsOf(t.ID, t.Underlying, o.Model, o.Method), o.Estimate), cellsOf(
				o.GridError, fromOwn.StdErrs, fromJob.Percent, fromJob.StdErrs, o.Note, toJSON(o.Estimate).Error, valuation.EngineVersion())...))
		}
	}
	opinions := listedFrame("opinions", rows, textColumns("id", "underlying", "model", "method"),
		numberColumns("price", "stderr", "grid_error", "vs_mc_stderrs", "vs_job_percent", "vs_job_stderrs"),
		textColumns("note", "error", "engine"))
	return []frame.Frame{opinions, runOf(c.Backend, c.Options.Paths, c.Options).frame()}
}

// Failure counts the trades that have no price under the job's own model, and is nil if there are none.
func (c Comparison) Failure() error { return Prices(result.Comparison(c).Own()).Failure() }
