package valuation

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// valuer takes a book through the engine a batch at a time, so that its memory is that of one batch and of the results.
type valuer struct {
	engine
	ledger     *ledger // nil unless there are totals to add up
	byTrade    bool    // each trade's own figures are wanted
	remembers  bool
	batchBytes int
	spool      *spool // nil to keep every figure in memory

	shown      progress
	work, done float64 // in figures
}

// value fills in the figures, and leaves each trade with the estimate of its price.
func (e *valuer) value(ctx context.Context, book []*valued) error {
	var order []*underlying
	byUnderlying := map[*underlying][]*valued{}
	for _, v := range book {
		if v.estimates == nil && e.follower != nil {
			e.follower.settled(v)
		}
		if v.estimates != nil || e.recallsWhole(v) {
			continue
		}
		u := v.on
		if v.isJoint {
			u = nil
		} else if byUnderlying[u] == nil {
			order = append(order, u)
		}
		byUnderlying[u], e.work = append(byUnderlying[u], v), e.work+float64(max(1, len(v.asked.forTrade(v).measures)-1))
	}
	if byUnderlying[nil] != nil { // the joint trades, which share their assets' paths
		order = append(order, nil)
	}
	for _, u := range order {
		positions := byUnderlying[u]
		// This is the order of the totals' sums too, however the book is cut.
		slices.SortFunc(positions, func(a, b *valued) int {
			if a.isJoint && a.on != b.on {
				if order := slices.Compare(a.on.joint.Assets, b.on.joint.Assets); order != 0 {
					return order
				}
			}
			return cmp.Or(cmp.Compare(a.contract.Expiry, b.contract.Expiry), cmp.Compare(a.place, b.place))
		})
		b, asked := newBumper(ctx, e.engine, u), positions[0].asked
		for _, p := range asked.cut(e.batchBytes/len(positions), u != nil && b.spotsShare(positions[0])) {
			if err := e.valuePass(b, positions, p); err != nil {
				return err
			}
			b = newBumper(ctx, e.engine, u) // which frees the moved worlds
		}
	}
	return ctx.Err()
}

// recallsWhole ends a trade that has nothing to be simulated, unless it must wait for its turn in the totals.
func (e *valuer) recallsWhole(v *valued) bool {
	if !e.remembers || v.isJoint || e.ledger != nil && len(v.asked.measures) > 1 {
		return false
	}
	if !v.recall(*v.asked, e.ledger != nil) {
		v.estimates, v.missing = nil, nil
		return false
	}
	e.endBatch(v)
	return true
}

// spotsShare goes by one trade, since a wrong guess costs only time.
func (b *bumper) spotsShare(v *valued) bool {
	last := v.asked.measures[len(v.asked.measures)-1]
	return last.kind == scenarioMeasure && last.sticky == StickyDelta &&
		b.newWorksheet(b.newTask(v.standing, v.notional, b.today)).proportional
}

func (e *valuer) valuePass(b *bumper, positions []*valued, p pass) error {
	most := max(1, e.batchBytes/p.bytesFor(positions[0]))
	batches := (len(positions) + most - 1) / most
	most = (len(positions) + batches - 1) / batches // so that they are even
	for len(positions) > 0 {
		var unknown []*valued
		size, woven, from := 0, 0, e.done/e.work
		for ; size < len(positions) && len(unknown) < most && woven < e.batchBytes; size++ {
			v := positions[size]
			if !v.recall(p.forTrade(v), e.ledger != nil) {
				unknown, woven = append(unknown, v), woven+v.wovenBytes()
			}
			e.done += float64(max(1, len(v.measures)-1))
		}
		if len(unknown) > 0 {
			if err := b.value(unknown, e.shown.part(from, e.done/e.work)); err != nil {
				return err
			}
		}
		for _, v := range positions[:size] {
			e.endBatch(v)
		}
		if err := e.spool.failure(); err != nil {
			return err
		}
		positions = positions[size:]
		maps.DeleteFunc(b.others, func(u *underlying, _ *bumper) bool { return u.joint != nil }) // which frees their worlds
	}
	return nil
}

func (e *valuer) endBatch(v *valued) {
	if e.follower != nil {
		e.follower.figured(v)
	}
	withSpread := e.ledger != nil || e.remembers && e.byBlock // so that totals can follow without more paths
	if v.settle(withSpread); e.remembers && len(v.missing) > 0 {
		v.remember(withSpread)
	}
	if e.byTrade {
		v.keepFigures(e.spool)
	}
	e.ledger.add(v)
	v.endBatch()
}

func (b *bumper) value(positions []*valued, shown progress) error {
	prices := make([]*task, len(positions))
	var unsettled []*task
	for i, v := range positions {
		prices[i] = b.newTask(v.standing, v.notional, b.on(v.on).today)
		prices[i].pool, prices[i].paths = v.pool, cmp.Or(v.paths, prices[i].paths)
		if b.follower != nil {
			b.follower.planned(v, prices[i])
		}
		if v.paths == 0 {
			unsettled = append(unsettled, prices[i])
		}
	}
	if b.survey != nil {
		b.survey.meet(positions, prices)
	}
	// A target settles each trade's paths first. Without one, the other figures join the price's own run.
	alone := !slices.ContainsFunc(positions, func(v *valued) bool { return len(v.measures) > 1 })
	if alone || b.HasTarget() && len(unsettled) > 0 {
		share := 1 / float64(len(positions[0].measures))
		if err := b.runToTarget(b.ctx, unsettled, shown.part(0, share)); err != nil {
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
		v.estimates[0], v.paths = prices[i].estimate, prices[i].paths
		if b.draft == nil {
			v.noteTail(0, heavyTail(prices[i].forwards))
		}
		if b.dualBound && v.gap == nil && prices[i].err == nil && hasExercise(v.standing) {
			v.gap = b.exerciseGap(b.ctx, prices[i])
		}
	}
	return b.ctx.Err()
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
		sheet := b.on(v.on).newWorksheet(prices[i])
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
		if *result = difference(sum.terms...); result.spread != nil && *result.spread == (spread{}) {
			result.spread = nil // as for all but one trade of a pool
		}
		if b.draft != nil {
			b.draft.terms[result] = sum.terms
		} else {
			sum.noteTail(sum.place, heavyTail(forwardsIn(sum.terms)))
		}
	}
	return nil
}
