package valuation

import (
	"cmp"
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

// Journey is the way from an old job to a new one. Each part of a trade's change is the difference between two
// valuations on the same random numbers, so the parts add up.
type Journey struct {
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

// point is a trade's value at one place on the way.
type point struct {
	estimate
	fate      fate
	standing  *contract
	payments  []float64 // that were brought forward
	reopened  bool      // the old job had it as paid, and it is still owed
	expiry    float64
	valuation *Valuation
	task      *task
}

// traveller is a holding under way.
type traveller struct {
	*Holding
	old, last, end point
	form           *Position  // of the last point
	nodes          *[]float64 // that it has on the way, besides its models'
	guide          *task      // whose random numbers it follows
	unpaid         bool       // a payment has been taken back
	ratesApart     bool       // its time has been booked, and the rest of that step is due to the rates that were set
	oldRate, rate  float64    // into the currency of the totals
	parts          [causes]estimate
	predicted      *prediction
	events         []Event
	lost           error // why its change cannot be split
}

type journey struct {
	*Journey
	ctx       context.Context
	simulator sim.Simulator
	all       []*traveller
	shown     progress
}

// Explain splits the change in each holding, and in the totals.
func Explain(ctx context.Context, simulator sim.Simulator, plan *Journey) (*Explanation, error) {
	j := &journey{Journey: plan, ctx: ctx, simulator: simulator}
	for i := range plan.Holdings {
		h := &plan.Holdings[i]
		j.all = append(j.all, &traveller{Holding: h, form: h.Aged, lost: h.Unaged})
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

func (j *journey) those(counts func(*traveller) bool) []*traveller {
	return slices.DeleteFunc(slices.Clone(j.all), func(t *traveller) bool { return !counts(t) })
}

func (t *traveller) isUnderWay() bool { return t.form != nil && t.lost == nil && t.old.err == nil }

// reach books the way to a point.
func (t *traveller) reach(p point, cause Cause) {
	if p.err != nil {
		t.lost = p.err
		return
	}
	t.parts[cause] = t.parts[cause].plus(1, gap(t.last.estimate, p.estimate))
	t.last, t.last.task, t.last.valuation = p, nil, nil
}

// take values again the trades that a step touches.
func (j *journey) take(place int) error {
	step, before := j.Steps[place], j.Old
	if place > 0 {
		before = j.Steps[place-1].Markets
	}
	form := func(t *traveller) *Position {
		if step.Cause == ByTime {
			return t.Aged
		}
		return t.Updated
	}
	touched := j.those(func(t *traveller) bool {
		return t.isUnderWay() && (form(t) != t.form || t.differs(before, step.Markets))
	})
	points, err := j.value(valuing{Markets: step.Markets, travellers: touched, form: form, settle: j.withPayments})
	if err == nil && step.Cause == ByTime {
		err = j.setRatesApart(touched, points)
	}
	if err == nil && step.Cause == BySpot {
		err = j.setHitsApart(before, touched, points)
	}
	if err != nil {
		return err
	}
	for i, t := range touched {
		cause := step.Cause
		if cause == ByTime && t.ratesApart {
			cause = ByRates
		}
		// What only the still spot has hit is no hit.
		if now := points[i].fate; cause != ByTime && now.differs(t.last.fate) && now.differs(t.old.fate) {
			cause = ByBarriers
		}
		t.form = form(t)
		t.reach(points[i], cause)
	}
	return nil
}

func (t *traveller) differs(a, b Markets) bool {
	moved := func(name string) bool { return a.Underlyings[name] != b.Underlyings[name] }
	return t.Joint && a.Web != b.Web || slices.ContainsFunc(t.Assets, moved)
}

// setHitsApart values a trade as the hit has left it, but on the spot of before. The move of that spot then acts on what is left.
func (j *journey) setHitsApart(before Markets, touched []*traveller, moved []point) error {
	var hit []*traveller
	left := map[*traveller]point{}
	for i, t := range touched {
		p := moved[i]
		isNew, isRedated := p.fate.hits > t.last.fate.hits, p.fate.hits > 0 && p.fate.hits == t.last.fate.hits && t.Updated != t.Aged
		if p.err == nil && !p.fate.ended && (isNew || isRedated) {
			hit, left[t] = append(hit, t), p
		}
	}
	points, err := j.value(valuing{
		Markets: before, travellers: hit, form: func(t *traveller) *Position { return t.Updated },
		settle: func(t *traveller, v *valued, p *point) error {
			v.standing, p.fate = left[t].standing, left[t].fate
			return nil
		},
	})
	for i := range points {
		t, cause := hit[i], ByBarriers
		if t.unpaid = left[t].reopened && t.old.fate.hits > 0; t.unpaid {
			cause = ByCash
		}
		t.reach(points[i], cause)
	}
	return err
}

// setRatesApart is for the trades whose rates have been set in the meantime. Time alone would have set those from the old curve.
func (j *journey) setRatesApart(touched []*traveller, aged []point) error {
	byDays := map[int][]*traveller{}
	for i, t := range touched {
		if m := j.Moves[t.OldAssets[0]]; aged[i].err == nil && m != nil && m.setsRateOf(t.old.standing) {
			byDays[m.Days] = append(byDays[m.Days], t)
		}
	}
	for days, some := range byDays { // which are the same for every underlying
		_, err := j.value(valuing{
			Markets: j.Old, travellers: some, form: (*traveller).oldForm, ownNumbers: true,
			request: Request{Scenarios: []Scenario{{Shocks: map[string]Shock{"": {Days: days}}}}},
			visit: func(t *traveller, v *valued) {
				if len(v.estimates) > 1 && v.estimates[1].err == nil {
					t.reach(point{estimate: t.last.plus(1, v.estimates[1]), fate: t.last.fate}, ByTime)
					t.ratesApart = true
				}
			},
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// pay takes out of each trade what it has paid in the meantime.
func (j *journey) pay() error {
	paying := j.those(func(t *traveller) bool { return t.isUnderWay() && t.last.payments != nil })
	points, err := j.value(valuing{
		Markets: j.Steps[len(j.Steps)-1].Markets, travellers: paying, form: func(t *traveller) *Position { return t.form }, settle: j.asCarried,
	})
	for _, t := range j.those((*traveller).isUnderWay) {
		t.noteFate()
	}
	for _, t := range j.those(func(t *traveller) bool { return t.lost != nil && t.New == nil && t.old.err == nil }) {
		j.redeem(t)
	}
	for i, p := range points {
		t, before := paying[i], paying[i].last
		t.reach(p, ByCash)
		if paid := gap(p.estimate, before.estimate).value; t.lost == nil && paid != 0 {
			t.parts[ByCash].spread, t.parts[ByCash].stdErr = nil, 0 // which is only rounding
			t.events = append(t.events, Event{Kind: Paid, Time: slices.Max(before.payments), Amount: paid})
		}
	}
	return err
}

// amend gives each trade its new terms, and its basket its new weights.
func (j *journey) amend() error {
	last := j.Steps[len(j.Steps)-1].Markets
	amended := j.those(func(t *traveller) bool {
		return t.isUnderWay() && t.New != nil && (t.form != t.New || t.Joint && last.Web != j.New.Web)
	})
	points, err := j.value(valuing{Markets: j.New, travellers: amended, form: (*traveller).newForm, newTerms: true})
	for i, p := range points {
		amended[i].reach(p, ByTrades)
	}
	return err
}

// valueNew gives every trade the new job's own price.
func (j *journey) valueNew() error {
	held := j.those(func(t *traveller) bool { return t.New != nil })
	points, err := j.value(valuing{Markets: j.New, travellers: held, form: (*traveller).newForm, ownNumbers: true})
	for i, p := range points {
		held[i].end = p
	}
	return err
}

func (t *traveller) oldForm() *Position { return t.Old }
func (t *traveller) newForm() *Position { return t.New }

// finish books what is left. For a trade that is held, that is what the new job's own grid makes of it. A change with a single
// cause needs no common grid, so that cause takes it whole.
func (t *traveller) finish() {
	var moved []Cause
	for cause, part := range t.parts {
		if part.value != 0 && Cause(cause) != ByCash && Cause(cause) != ByNoise {
			moved = append(moved, Cause(cause))
		}
	}
	cause := ByNoise
	switch {
	case t.New == nil || t.Old == nil || !t.isUnderWay() && t.Amended:
		cause = ByTrades
	case !t.isUnderWay() || moved == nil:
		cause = ByOther
	case len(moved) == 1:
		cause = moved[0]
		t.parts[cause], t.parts[ByNoise] = t.parts[cause].plus(1, t.parts[ByNoise]), estimate{}
	}
	if t.lost != nil {
		t.last, t.parts, t.predicted, t.events = t.old, [causes]estimate{}, nil, nil
	}
	t.reach(t.end, cause)
}

// gap returns the second less the first.
func gap(from, to estimate) estimate {
	return difference(term{-1, &task{estimate: from}}, term{1, &task{estimate: to}})
}

// plus leaves both as they are.
func (e estimate) plus(weight float64, other estimate) estimate {
	if err := cmp.Or(e.err, other.err); err != nil {
		return estimate{err: err}
	}
	sum := estimate{value: e.value + float64(weight*other.value), spread: (*spread)(nil).plus(1, e.spread).plus(weight, other.spread)}
	if sum.stdErr = sum.spread.length(); sum.stdErr == 0 {
		sum.spread = nil
	}
	return sum.checked()
}
