package valuation

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// The kinds of alert, in the order in which those of one day are listed.
const (
	AlertHit      = "hit"  // a barrier or a trigger, today
	AlertPast     = "past" // the spot is beyond a level that has yet to be tested
	AlertNear     = "near"
	AlertExpiry   = "expiry"
	AlertExercise = "exercise"
	AlertCall     = "call"
	AlertFixing   = "fixing"
	AlertObserved = "observation"
	AlertOpens    = "window-opens"
	AlertCloses   = "window-closes"
	AlertPayment  = "payment"
	AlertMissing  = "missing-fixing"
)

// AlertKinds lists them in that order.
func AlertKinds() []string {
	return []string{
		AlertHit, AlertPast, AlertNear, AlertExpiry, AlertExercise, AlertCall, AlertFixing, AlertObserved, AlertOpens, AlertCloses,
		AlertPayment, AlertMissing,
	}
}

// Alert is a date or a level of a trade. The date of a level is that of its next test.
type Alert struct {
	Kind string
	When
	Days    int    // from today
	Trigger string // what a level or a barrier's date does
	Of      string // the asset or the rate, if it is not the trade's underlying
	// These are nil unless they apply, and are known.
	Level, Spot *float64
	Distance    *float64 // from the spot to the level, as a share of the spot
	Deviations  *float64 // the same, in those of the spot up to the test, or over a day if that is longer
	Amount      *float64 // of a payment that is fixed
}

// Watched is a position's alerts. Its Valuation has only its names, any error and its warnings.
type Watched struct {
	Valuation
	Alerts []Alert
}

// WatchedMarket is an underlying that needs no model.
type WatchedMarket struct {
	Underlying
	// Deviation, if set, returns the standard deviation of the spot by a time, or zero if that is not known.
	Deviation func(t float64) float64
	// RateDeviation is the same for a rate whose tenor is so many years.
	RateDeviation func(t, tenor float64) float64
}

// WatchLimits say how far a watch list looks.
type WatchLimits struct {
	Days       int
	Within     float64  // a share of the spot
	RateWithin *float64 // if set, takes its place for a level on a rate, and is a difference of rates
	Deviations float64  // of the spot, within which a level is listed if it is tested in those days
}

// Watchlist returns the alerts of each position, whose IDs must differ.
func Watchlist(ctx context.Context, markets []WatchedMarket, web *linkage.Web, book []Position, l WatchLimits) ([]Watched, error) {
	p := &Pricer{Web: web, underlyings: map[string]*underlying{}}
	watched := map[*underlying]WatchedMarket{}
	for _, m := range markets {
		u := &underlying{Underlying: m.Underlying, about: descriptor.Of(nil)}
		p.underlyings[m.Name], watched[u] = u, m
	}
	for _, given := range book {
		c, err := given.contract()
		p.positions = append(p.positions,
			&position{id: given.ID, underlying: given.Underlying, quanto: given.Quanto, notional: given.Notional, contract: &c, err: err})
	}
	held, _ := p.held(nil)
	all, desk := make([]Watched, len(held)), new(scriptDesk)
	for i, v := range held {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w := watchman{WatchLimits: l, valued: v, desk: desk, markets: watched}
		err := w.watch()
		all[i] = Watched{Valuation{ID: v.id, Underlying: v.underlying, Figures: Figures{Price: Estimate{Err: err}}}, w.alerts}
		if err == nil {
			all[i].Currency, all[i].Warnings = v.on.Currency, v.doubts.Warnings()
		}
	}
	return all, nil
}

// watchman finds one position's alerts.
type watchman struct {
	WatchLimits
	*valued
	task     *task
	calendar Calendar
	desk     *scriptDesk
	markets  map[*underlying]WatchedMarket
	alerts   []Alert
	lacks    bool // a fixing, so its state is not known
}

func (w *watchman) watch() (err error) {
	if w.estimates != nil {
		err = w.estimates[0].err
	}
	missing, lacks := errors.AsType[*fault.NoFixing](err)
	if err != nil && !lacks {
		return err
	}
	w.calendar, w.task = w.on.calendar(), unitTask(w.standing, w.on.settled())
	if w.task.notional = w.notional; lacks {
		w.task.contract, err = w.contract, nil
		w.missAll(missing)
	}
	switch c := w.task.contract; {
	case c.Strip != nil:
		w.watchStrip()
	case c.LastPayment(w.task.world.dated) < -tolerance:
	case isScript(c):
		w.watchScript()
	case c.Path != nil:
		w.watchFixings()
	default:
		err = w.watchOption()
	}
	slices.SortStableFunc(w.alerts, func(a, b Alert) int { return cmp.Compare(a.Days, b.Days) })
	return err
}

func (w *watchman) daysTo(t float64) int {
	if w.calendar == nil {
		return int(math.Round(365 * t))
	}
	return int(math.Round(w.calendar.Day(t).Sub(w.calendar.Day(0)).Hours() / 24))
}

// isSoon counts all of today, though its cut may have passed.
func (w *watchman) isSoon(t float64) bool {
	return t > -2*day && t < float64(w.Days+2)/365 && w.daysTo(t) >= 0 && w.daysTo(t) <= w.Days
}

func (w *watchman) add(t float64, a Alert) {
	a.When, a.Days = on(t).in(w.calendar), w.daysTo(t)
	w.alerts = append(w.alerts, a)
}

// dates adds those that are soon, each day once.
func (w *watchman) dates(kind, trigger string, times ...float64) {
	last := -1
	for _, t := range times {
		if w.isSoon(t) && w.daysTo(t) != last {
			w.add(t, Alert{Kind: kind, Trigger: trigger})
			last = w.daysTo(t)
		}
	}
}

// payment adds one whose amount is fixed.
func (w *watchman) payment(t, amount float64) {
	if amount != 0 && t >= -tolerance && w.isSoon(t) {
		w.add(t, Alert{Kind: AlertPayment, Amount: &amount})
	}
}

func (w *watchman) miss(missing *fault.NoFixing) {
	if w.lacks = true; w.isJoint {
		missing, _ = errors.AsType[*fault.NoFixing](w.on.joint.nameMissing(missing))
	}
	of := missing.Assets
	if missing.OfRate {
		of = cmp.Or(missing.Tenor, "floating") + " rate"
	}
	w.add(missing.Time, Alert{Kind: AlertMissing, Of: of})
}

// missAll takes the first that a trade's past was found to lack. A barrier may lack later ones too.
func (w *watchman) missAll(first *fault.NoFixing) {
	w.miss(first)
	for _, t := range w.contract.Barrier.Times {
		if _, fixed := w.task.world.market.History.At(t); !fixed && t > first.Time && t < -tolerance {
			w.miss(&fault.NoFixing{Time: t})
		}
	}
}
