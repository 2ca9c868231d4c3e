package job

import (
	"context"
	"fmt"
	"maps"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// quoteList names the vol quotes as they are read, and for a refit moves them.
type quoteList struct {
	names  []report.QuoteName
	lowest float64 // of the levels; zero until there is one
	moved  int     // a place among the names, or pricing.AllVols
	shift  float64
}

// spread is for a risk reversal or a strangle, which a move of the whole surface leaves alone.
func (q *quoteList) spread(expiry, name string, value float64) float64 {
	if q.names = append(q.names, report.QuoteName{Expiry: expiry, Quote: name}); q.moved == len(q.names)-1 {
		return value + q.shift
	}
	return value
}

func (q *quoteList) level(expiry, name string, vol float64) float64 {
	if q.lowest == 0 || vol < q.lowest {
		q.lowest = vol
	}
	if q.moved == pricing.AllVols {
		vol += q.shift
	}
	return q.spread(expiry, name, vol)
}

// movableVols returns nil unless the job calibrates the model itself.
func (j *Job) movableVols() *pricing.Vols {
	if j.fitted == nil || j.fitted.saved {
		return nil
	}
	vols := &pricing.Vols{Typical: math.Abs(j.quotes.lowest), Refit: j.refit}
	for _, name := range j.quotes.names {
		vols.Quotes = append(vols.Quotes, name.String())
	}
	return vols
}

// reread returns a job with the same market and no model, whose quotes are read again and may be moved.
func (j *Job) reread(quotes quoteList) (*Job, error) {
	again := &Job{
		Market: j.Market, root: j.root, top: j.top.Afresh(), calendar: j.calendar, hasSpot: j.hasSpot, horizon: j.horizon,
		warned: maps.Clone(j.warned), files: j.files, quotes: quotes,
	}
	return again, again.readQuotes(again.top.Section("market"))
}

// refit reads the quotes and the model again. The command calls it on one goroutine.
func (j *Job) refit(ctx context.Context, simulator sim.Simulator, quote int, shift float64) (models.Model, error) {
	moved, err := j.reread(quoteList{moved: quote, shift: shift})
	if err == nil {
		err = moved.readModel("")
	}
	if err == nil && j.unfinished == nil { // else no trade needs the model
		err = moved.Finish(ctx, simulator)
	}
	what := "every vol"
	if quote != pricing.AllVols {
		what = input.Excerpt(j.quotes.names[quote].String())
	}
	if err != nil {
		return nil, fmt.Errorf("with %s moved by %.3g: %w", what, shift, err)
	}
	if len(moved.fitWarnings) > len(j.fitWarnings) {
		last := moved.fitWarnings[len(moved.fitWarnings)-1]
		j.Warnings = append(j.Warnings, warning.New(last.Code, "with %s moved by %.3g, the fit has more warnings, such as: %s", what, shift, last.Message))
	}
	return moved.Model, nil
}
