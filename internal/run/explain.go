package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// Explain splits the change in value from an older run's job to this one's, on this one's paths. It takes over the
// other's warnings. With predicts it also gives what the old Greeks make of the moves.
func (r *Run) Explain(ctx context.Context, simulator sim.Simulator, old *Run, predicts bool) (result.Explanation, error) {
	if err := cmp.Or(r.Spec.CheckFollows(old.Spec), valuation.Request{Totals: true}.Check(r.Options)); err != nil {
		return result.Explanation{}, Unusable{err}
	}
	carried, err := r.Spec.Carry(old.Spec)
	if err != nil {
		return result.Explanation{}, Unusable{err}
	}
	r.warnOfSettings(old)
	plan := &valuation.Attribution{Options: r.Options, Predicts: predicts, OldTotals: old.Spec.Request, NewTotals: r.Spec.Request}
	plan.NewTotals.Totals = r.hasTotals() && old.hasTotals()
	for _, c := range carried {
		plan.Holdings = append(plan.Holdings, r.holdingOf(old, c))
	}
	old.Phase = r.Phase
	if err := cmp.Or(old.finish(ctx, simulator), r.finish(ctx, simulator)); err != nil {
		return result.Explanation{}, err
	}
	if err := r.laySteps(ctx, simulator, old, plan); err != nil {
		return result.Explanation{}, err
	}
	plan.Options.Progress = r.progress("explaining")
	explained, err := valuation.Explain(ctx, simulator, plan)
	if err != nil {
		return result.Explanation{}, err
	}
	e := result.Explanation{
		From: old.Spec.Underlyings[0].ValuationDate(), To: r.Spec.Underlyings[0].ValuationDate(),
		Currency: r.Spec.Currency, Backend: simulator.Name(), Options: r.Options,
	}
	r.pending = append(r.pending, old.TakeWarnings()...)
	r.addChanges(&e, old, carried, explained.Trades)
	for _, total := range explained.Totals {
		c := result.ChangeOf(total.Change)
		c.Label, c.Value, c.Trades, c.Failed = total.Label, total.Value, total.Trades, total.Failed
		e.Totals = append(e.Totals, c)
	}
	r.pending = append(r.pending, pathWarnings(r.Options, valuation.Request{Totals: true})...)
	return e, nil
}

// hasTotals is true unasked of a book that has only one currency.
func (r *Run) hasTotals() bool {
	return r.Spec.Request.Totals || len(r.Underlyings) == 1 && !r.Spec.HasJoint()
}

func (r *Run) warnOfSettings(old *Run) {
	if was, now := old.Options, r.Options; fmt.Sprint(was) != fmt.Sprint(now) {
		r.pending = append(r.pending, warning.New(warning.UnusedInput,
			"simulation: the jobs' settings differ, and both are valued with the new one's, so that they have the same random numbers"))
	}
}

// holdingOf also lets the models reach as far as the old trades need.
func (r *Run) holdingOf(old *Run, c spec.Carried) valuation.Holding {
	h, forms := valuation.Holding{Amended: c.Amended || c.Rescripted}, map[*spec.Trade]*valuation.Position{nil: nil}
	form := func(s *spec.Spec, t *spec.Trade) *valuation.Position {
		if _, known := forms[t]; !known {
			forms[t] = new(s.Position(t))
		}
		return forms[t]
	}
	if h.Old, h.New = form(old.Spec, c.Old), form(r.Spec, c.New); c.Old != nil {
		h.Joint = c.Old.Joint != nil
		for _, place := range c.Old.Assets() {
			h.OldAssets = append(h.OldAssets, old.Underlyings[place].Name)
		}
	}
	switch {
	case c.Old == nil || c.Old.Err != nil || c.New != nil && c.New.Err != nil:
	case c.Aged == nil:
		h.Unaged = errors.New("the job has no such underlying or basket")
	case c.Aged.Err != nil:
		h.Unaged = c.Aged.Err
	default:
		h.Aged, h.Updated = form(r.Spec, c.Aged), form(r.Spec, c.Updated)
		for _, place := range c.Aged.Assets() {
			u := r.Underlyings[place]
			if h.Assets = append(h.Assets, u.Name); c.Aged.Expiry > 0 || c.Old.Expiry > 0 {
				u.horizon = max(u.horizon, c.Aged.Expiry, timegrid.UsualStep)
			}
		}
	}
	return h
}

func (r *Run) addChanges(e *result.Explanation, old *Run, carried []spec.Carried, changes []valuation.TradeChange) {
	inOld, inNew := old.rowFinder(), r.rowFinder()
	cautions := []recipe.Caution{
		{Code: warning.Unsplit}, {Code: warning.Restruck, Message: restruckWarning},
		{Code: warning.History, Message: revivedWarning},
	}
	for i, c := range carried {
		own := changes[i]
		change := result.ChangeOf(own.Change)
		for _, v := range []*valuation.Valuation{inOld.locate(c.Old, own.InOld), inNew.locate(c.New, own.InNew)} {
			if v != nil {
				change.ID, change.Underlying = v.ID, v.Underlying
				change.Change.Err = cmp.Or(v.Price.Err, change.Change.Err)
			}
		}
		job, t := r, c.New
		switch {
		case c.New == nil:
			job, t, change.Status = old, c.Old, result.Removed
		case c.Old == nil:
			change.Status = result.New
		case c.Amended, c.Rescripted && own.Parts[valuation.ByTrades].Value != 0:
			change.Status = result.Amended
		}
		change.Currency = job.Spec.CurrencyOf(t)
		for _, event := range own.Events {
			change.Events = append(change.Events, r.eventOf(cmp.Or(c.Aged, t), event))
			if event.Kind == valuation.Revived {
				cautions[2].Rows = append(cautions[2].Rows, i)
			}
		}
		if own.Unsplit != nil {
			cautions[0].Rows = append(cautions[0].Rows, i)
			cautions[0].Own = append(cautions[0].Own, fmt.Sprintf("its change is not split, since on the new date: %v", own.Unsplit))
		} else if c.Restruck {
			cautions[1].Rows = append(cautions[1].Rows, i)
		}
		e.Trades = append(e.Trades, change)
	}
	name := func(i int) (place, id string) {
		t := cmp.Or(carried[i].New, carried[i].Old)
		return t.Place().String(), t.ID
	}
	ofNew := inNew.cautions(r.Options).warnings()
	r.pending = slices.Concat(r.pending, inOld.warningsBesides(ofNew, r.Options), ofNew, recipe.Warnings(cautions, name))
}

const (
	restruckWarning = "its times are tenors or years, which count from each job's valuation date, so the new job has " +
		"it with later dates; that part of the change is under trades. Write dates to keep a trade as it is"
	revivedWarning = "the old job has it as hit, ended or paid, and the new one does not; set barrier_hit, or add the fixing to the history"
)

func (r *Run) eventOf(t *spec.Trade, e valuation.Event) result.Event {
	event := result.Event{Kind: e.Kind, Amount: e.Amount}
	if calendar := r.Underlyings[t.Underlying].Calendar; !math.IsNaN(e.Time) && !calendar.Today.IsZero() {
		event.Date = calendar.Date(e.Time).Format(time.DateOnly)
	}
	return event
}

// rowFinder gathers a job's own valuations, which come in another order.
type rowFinder struct {
	book
	rows   map[*spec.Trade]int
	valued []valuation.Valuation
}

func (r *Run) rowFinder() *rowFinder {
	f := &rowFinder{r.book(), map[*spec.Trade]int{}, make([]valuation.Valuation, len(r.Spec.Trades))}
	for i := range f.trades {
		f.rows[&f.trades[i]] = i
	}
	return f
}

func (f *rowFinder) locate(t *spec.Trade, v *valuation.Valuation) *valuation.Valuation {
	if t == nil {
		return nil
	}
	row := f.rows[t]
	f.valued[row] = f.located(row, *v)
	return &f.valued[row]
}

func (f *rowFinder) cautions(o valuation.Options) *warningFinder {
	return f.warningFinder(f.allRows(), func(i int) *valuation.Valuation { return &f.valued[i] }).ofTheResults(o)
}

// warningsBesides leaves out a kind that the other job has given for the same trade.
func (f *rowFinder) warningsBesides(others []warning.Warning, o valuation.Options) []warning.Warning {
	given := map[[2]string]bool{}
	for _, w := range others {
		given[[2]string{w.Code, w.Trade}] = true
	}
	found := f.cautions(o)
	for i, c := range found.cautions {
		kept := recipe.Caution{Code: c.Code}
		for k, row := range c.Rows {
			if !given[[2]string{c.Code, f.trades[row].ID}] {
				kept.Rows, kept.Own = append(kept.Rows, row), append(kept.Own, c.MessageOf(k))
			}
		}
		found.cautions[i] = kept
	}
	return found.warnings()
}
