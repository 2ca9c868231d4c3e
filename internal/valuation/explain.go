package valuation

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/sim"
)

// Cause is one of the parts of a change in value.
type Cause int

// The causes, in the order in which they are shown.
const (
	ByTime Cause = iota
	BySpot
	ByVol
	ByRates
	ByCorrelation
	ByBarriers
	ByModel
	ByCash
	ByTrades
	ByNoise
	ByConversion
	ByOther
	causes
)

// CauseNames are those of the output.
var CauseNames = [causes]string{
	"time", "spot", "vol", "rates", "correlation", "barriers", "model", "cash", "trades", "noise", "conversion", "other",
}

// Markets are all that a book is valued on.
type Markets struct {
	Underlyings map[string]*Underlying
	Web         *linkage.Web
}

// Step moves the markets towards the new job's. What it does not change keeps its address.
type Step struct {
	Cause Cause
	Markets
}

// Holding is a trade on its way from one job to another. Forms that mean the same have one address.
type Holding struct {
	Old, New *Position // nil in a job that lacks it
	// Aged has the old terms on the new date, and Updated the new job's word on its past too. They are nil if the new job
	// has no market for it, and then Unaged may say why.
	Aged, Updated  *Position
	Unaged         error
	Amended, Joint bool
	OldAssets      []string
	Assets         []string // of those two
}

// Attribution is the steps from an old job to a new one. Each part of a trade's change is the difference between two
// valuations on the same random numbers, so the parts add up.
type Attribution struct {
	Options  Options
	Holdings []Holding
	Old, New Markets
	// Steps lead to the new markets: in time, in the spots, and then in any others.
	Steps []Step
	Moves map[string]*Moves // by the old underlying's name
	// Predicts asks for what the old job's Greeks make of the moves.
	Predicts bool
	// These have the totals' currency, fixed rates and labels.
	OldTotals, NewTotals Request
}

// stagePrice is a trade's value after one step.
type stagePrice struct {
	estimate
	fate      fate
	standing  *contract
	payments  []float64 // that were brought forward
	reopened  bool      // the old job had it as paid, and it is still owed
	expiry    float64
	valuation *Valuation
	task      *task
}

// attributed is a holding, with its parts so far.
type attributed struct {
	*Holding
	old, last, end stagePrice
	form           *Position  // of the last price
	nodes          *[]float64 // that it has on the way, besides its models'
	guide          *task      // whose random numbers it follows
	unpaid         bool       // a payment has been taken back
	ratesApart     bool       // its time has been booked, and the rest of that step is due to the rates that were set
	oldRate, rate  float64    // into the currency of the totals
	parts          [causes]estimate
	predicted      *prediction
	events         []Event
	unsplit        error // why its change cannot be split
}

type attributor struct {
	*Attribution
	ctx       context.Context
	simulator sim.Simulator
	all       []*attributed
	shown     progress
}

// Explain splits the change in each holding, and in the totals.
func Explain(ctx context.Context, simulator sim.Simulator, plan *Attribution) (*Explanation, error) {
	j := &attributor{Attribution: plan, ctx: ctx, simulator: simulator}
	for i := range plan.Holdings {
		h := &plan.Holdings[i]
		j.all = append(j.all, &attributed{Holding: h, form: h.Aged, unsplit: h.Unaged})
	}
	legs := []func() error{j.valueOld, j.valueNew, j.align}
	for i := range plan.Steps {
		legs = append(legs, func() error { return j.take(i) })
	}
	legs = append(legs, j.pay, j.amend, j.convert)
	for i, leg := range legs {
		j.shown = progress(plan.Options.Progress).part(float64(i)/float64(len(legs)), float64(i+1)/float64(len(legs)))
		if err := leg(); err != nil {
			return nil, err
		}
	}
	for _, t := range j.all {
		t.finish()
	}
	return j.explanation(), nil
}

func (j *attributor) those(counts func(*attributed) bool) []*attributed {
	return slices.DeleteFunc(slices.Clone(j.all), func(t *attributed) bool { return !counts(t) })
}

func (t *attributed) canSplit() bool { return t.form != nil && t.unsplit == nil && t.old.err == nil }

// reach books the way to a price.
func (t *attributed) reach(p stagePrice, cause Cause) {
	if p.err != nil {
		t.unsplit = p.err
		return
	}
	t.parts[cause] = t.parts[cause].plus(1, gap(t.last.estimate, p.estimate))
	t.last, t.last.task, t.last.valuation = p, nil, nil
}

// valueNew gives every trade the new job's own price.
func (j *attributor) valueNew() error {
	held := j.those(func(t *attributed) bool { return t.New != nil })
	prices, err := j.value(valuing{Markets: j.New, trades: held, form: (*attributed).newForm, ownNumbers: true})
	for i, p := range prices {
		held[i].end = p
	}
	return err
}

func (t *attributed) oldForm() *Position { return t.Old }
func (t *attributed) newForm() *Position { return t.New }

// finish books what is left. For a trade that is held, that is what the new job's own grid makes of it. A change with a single
// cause needs no common grid, so that cause takes it whole.
func (t *attributed) finish() {
	var moved []Cause
	for cause, part := range t.parts {
		if part.value != 0 && Cause(cause) != ByCash && Cause(cause) != ByNoise {
			moved = append(moved, Cause(cause))
		}
	}
	cause := ByNoise
	switch {
	case t.New == nil || t.Old == nil || !t.canSplit() && t.Amended:
		cause = ByTrades
	case !t.canSplit() || moved == nil:
		cause = ByOther
	case len(moved) == 1:
		cause = moved[0]
		t.parts[cause], t.parts[ByNoise] = t.parts[cause].plus(1, t.parts[ByNoise]), estimate{}
	}
	if t.unsplit != nil {
		t.last, t.parts, t.predicted, t.events = t.old, [causes]estimate{}, nil, nil
	}
	t.reach(t.end, cause)
}
