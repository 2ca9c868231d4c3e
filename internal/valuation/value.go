package valuation

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// valued is a position in one call of Value.
type valued struct {
	*position
	on         *underlying
	standing   *contract // as its past has left it
	conversion *currency.Conversion
	doubts     Doubts
	place      int // in the report
	pool       int // as in a task
	measures   []measure
	estimates  []estimate     // by measure, or the price alone if that failed
	missing    []int          // the places of the measures that are not remembered
	heavyTails map[int]string // by the place of the measure
}

// noteTail keeps the warning of a measure, and gives the trade that of the first.
func (v *valued) noteTail(place int, message string) {
	if message == "" {
		return
	}
	if v.heavyTails == nil {
		v.heavyTails = map[int]string{}
	}
	v.heavyTails[place] = message
	v.doubts.heavyTail = v.heavyTails[slices.Min(slices.Collect(maps.Keys(v.heavyTails)))]
}

// settle drops the other figures if the price has failed, and the spreads unless totals need them.
func (v *valued) settle(withSpread bool) {
	if v.estimates[0].err != nil {
		v.estimates = v.estimates[:1]
	}
	for k := 0; !withSpread && k < len(v.estimates); k++ {
		v.estimates[k].spread = nil
	}
}

func (v *valued) valuation(priceAlone bool) Valuation {
	shown := v.estimates
	if priceAlone {
		shown = shown[:1]
	}
	valuation := Valuation{ID: v.id, Underlying: v.underlying, Figures: figuresOf(v.measures, shown), Paths: v.estimates[0].pathsRun}
	if v.estimates[0].err == nil {
		valuation.Expired, valuation.Warnings = v.doubts.expired, v.doubts.Warnings()
	}
	return valuation
}

// memo is a position's figures on one state of its underlying.
type memo struct {
	mutex sync.Mutex
	on    *underlying
	kept  []remembered
}

type remembered struct {
	measure
	estimate
	withSpread bool
	heavyTail  string
}

// mostRemembered bounds a memo, should every call bring new scenarios.
const mostRemembered = 256

func (v *valued) recall(withSpread bool) {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	v.estimates = make([]estimate, len(v.measures))
	for i, m := range v.measures {
		k := slices.IndexFunc(v.memo.kept, func(r remembered) bool { return r.measure == m && (r.withSpread || !withSpread) })
		if k < 0 || v.memo.on != v.on || v.pool > 0 && i > 0 {
			v.missing = append(v.missing, i)
		} else {
			v.estimates[i] = v.memo.kept[k].estimate
			v.noteTail(i, v.memo.kept[k].heavyTail)
		}
	}
}

// remember keeps no errors, since they may be the simulator's.
func (v *valued) remember(withSpread bool) {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	if v.memo.on != v.on || len(v.memo.kept) > max(mostRemembered, 2*len(v.measures)) {
		v.memo.on, v.memo.kept = v.on, nil
	}

	for _, i := range v.missing {
		if i < len(v.estimates) && v.estimates[i].err == nil && (v.pool == 0 || i == 0) {
			v.memo.kept = append(v.memo.kept, remembered{v.measures[i], v.estimates[i], withSpread, v.heavyTails[i]})
		}
	}
}

// mostTasks bounds the memory of one run. The cut changes no result.
const mostTasks = 1 << 17

// value fills in the estimates. Their spreads are kept only if totals need them.
func (e engine) value(ctx context.Context, book []*valued, withSpread bool, shown progress) error {
	var order []*underlying
	byUnderlying, work := map[*underlying][]*valued{}, 0
	for _, v := range book {
		if v.estimates == nil {
			v.recall(withSpread)
		}
		if len(v.missing) == 0 {
			continue
		}
		if byUnderlying[v.on] == nil {
			order = append(order, v.on)
		}
		byUnderlying[v.on], work = append(byUnderlying[v.on], v), work+1
	}
	done := 0
	for _, u := range order {
		b, positions := newBumper(ctx, e, u), byUnderlying[u]
		slices.SortFunc(positions, func(a, b *valued) int { return cmp.Compare(a.contract.Expiry, b.contract.Expiry) })
		for part := range slices.Chunk(positions, max(1, mostTasks/(2*len(positions[0].measures)-1))) {
			if err := b.value(part, withSpread, shown.part(float64(done)/float64(work), float64(done+len(part))/float64(work))); err != nil {
				return err
			}
			done += len(part)
		}
	}
	return ctx.Err()
}

func (b *bumper) value(positions []*valued, withSpread bool, shown progress) error {
	prices := make([]*task, len(positions))
	for i, v := range positions {
		prices[i] = b.newTask(v.standing, v.notional, b.today)
		prices[i].pool = v.pool
	}
	if b.survey != nil {
		b.survey.meet(positions, prices)
	}
	// A target settles each trade's paths first. Without one, the other figures join the price's own run.
	alone := len(positions[0].measures) == 1
	if alone || b.HasTarget() {
		share := 1 / float64(len(positions[0].measures))
		if err := b.runToTarget(b.ctx, prices, shown.part(0, share)); err != nil {
			return err
		}
		shown = shown.part(share, 1)
	}
	if !alone {
		if err := b.valueRisks(positions, prices, shown); err != nil {
			return err
		}
	}
	if b.draft != nil {
		if err := b.draft.endSheet(positions, prices); err != nil {
			return err
		}
	}
	for i, v := range positions {
		v.estimates[0] = prices[i].estimate
		if b.draft == nil {
			v.noteTail(0, heavyTail(prices[i].forwards))
		}
		v.settle(withSpread)
		v.remember(withSpread)
	}
	return nil
}

func (b *bumper) valueRisks(positions []*valued, prices []*task, shown progress) error {
	type pending struct {
		*valued
		place int // of the measure
		terms []term
	}
	var tasks []*task
	var sums []pending
	for i, v := range positions {
		sheet := b.newWorksheet(prices[i])
		for _, k := range v.missing {
			if err := b.ctx.Err(); err != nil {
				return err
			}
			if k == 0 {
				continue
			}
			terms, err := sheet.formula(v.measures[k])
			v.estimates[k].err = err
			if err == nil {
				sums = append(sums, pending{v, k, terms})
			}
		}
		tasks = append(tasks, sheet.tasks...)
	}
	if err := b.run(b.ctx, tasks, shown); err != nil {
		return err
	}
	for _, sum := range sums {
		result := &sum.estimates[sum.place]
		*result = difference(sum.terms...)
		if b.draft != nil {
			b.draft.terms[result] = sum.terms
		} else {
			sum.noteTail(sum.place, heavyTail(forwardsIn(sum.terms)))
		}
	}
	return nil
}
