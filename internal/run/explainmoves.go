package run

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/kernels"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/nudge"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// movesOf measures each move across the step that makes it. The stages are in stepOrder.
//
// The sum of a risk to each quote times its move is one derivative, in the direction of those moves. So it gives the old
// underlying that direction as its only quote, and those of the curves as its only tenors.
func movesOf(n *spec.Succession, was *Underlying, stages []*Underlying, priced *valuation.Underlying) *valuation.Moves {
	m := &valuation.Moves{
		Years: n.Years, Days: n.Days, Settlement: was.Market.Settlement, RateFixings: n.Differ&spec.RateFixings != 0,
		Spot: n.New.Market.Spot - n.StillSpot(),
	}
	if was.Stated.Fit != nil && was.HasSpot && was.Quotes.Table.ByStrike != nil {
		m.Sticky = valuation.StickyStrike
	}
	if priced.Tenors = []valuation.Tenor{}; priced.Vols != nil {
		priced.Vols.Quotes = nil
	}
	before, after := stages[1], stages[2]
	switch {
	case before == after:
	case was.Stated.Fit != nil && n.New.Quotes != nil:
		m.Vol = volMove(before.Smiles.List, after.Smiles.List, m.Sticky == valuation.StickyStrike)
		if shares, size := direction(quoteMoves(n, m.Vol)); size > 0 {
			along, quotes := *was, *was.Quotes
			along.Underlying, quotes.Table.Along = new(*was.Underlying), shares
			along.Quotes = &quotes
			priced.Vols = along.movableVols()
			priced.Vols.Quotes, m.Quotes = priced.Vols.Quotes[:1], []float64{size}
		}
	case was.About.VolLevel != nil && after.About.VolLevel != nil:
		move := after.About.VolLevel(after.Market).Lowest - before.About.VolLevel(before.Market).Lowest
		m.Vol = func(float64, *float64) float64 { return move }
		m.Parameters = parameterMoves(was, after)
	}
	if before, after := stages[2], stages[3]; before != after {
		priced.Tenors, m.Tenors = curveMoves(was.Market, before.Market, after.Market)
	}
	return m
}

// direction scales some moves so that the largest is 1, and returns the size of that.
func direction(moves []float64) (shares []float64, size float64) {
	for _, move := range moves {
		size = max(size, math.Abs(move))
	}
	for i := 0; size > 0 && i < len(moves); i++ {
		shares = append(shares, moves[i]/size)
	}
	return shares, size
}

// quoteMoves returns that of each old quote. If the new table has other rows, those by strike are read from its smiles, and
// of those by delta only the at-the-money vols move.
func quoteMoves(n *spec.Succession, volMove func(expiry float64, strike *float64) float64) (moves []float64) {
	was := n.Old.Quotes.Table
	if n.SameQuotes() {
		return differences(was.Values(), n.New.Quotes.Table.Values())
	}
	if was.Flat != nil {
		return []float64{volMove(1, nil)}
	}
	for _, q := range was.ByDelta {
		moves = append(append(moves, volMove(q.Expiry, nil)), make([]float64, 2*len(q.Wings))...)
	}
	for _, q := range was.ByStrike {
		moves = append(moves, volMove(q.Expiry, &q.Strike))
	}
	return moves
}

func differences(was, now []float64) []float64 {
	moves := make([]float64, len(was))
	for i := range was {
		moves[i] = now[i] - was[i]
	}
	return moves
}

// parameterMoves returns nil unless both models have the same ones.
func parameterMoves(was, now *Underlying) []float64 {
	a := nudge.New(was.Market, descriptor.Fit{Model: was.Fit.Model}, 1, nil, nil)
	b := nudge.New(now.Market, descriptor.Fit{Model: now.Fit.Model}, 1, nil, nil)
	if !slices.EqualFunc(a.Parameters(), b.Parameters(), func(p, q nudge.Parameter) bool { return p.Name == q.Name }) || a.Values() == nil {
		return nil
	}
	return differences(a.Values(), b.Values())
}

// volMove is at the money unless the vols are by strike. It is straight between the quotes, and flat beyond them.
func volMove(was, now []market.Smile, byStrike bool) func(expiry float64, strike *float64) float64 {
	inOrder := func(smiles []market.Smile) []market.Smile {
		return slices.SortedStableFunc(slices.Values(smiles), func(a, b market.Smile) int { return cmp.Compare(a.Expiry(), b.Expiry()) })
	}
	was, now = inOrder(was), inOrder(now)
	return func(expiry float64, strike *float64) float64 {
		volOf := func(s market.Smile) float64 {
			if !byStrike {
				return s.ATM().Vol
			}
			return across(s.Quotes(), *cmp.Or(strike, new(s.Forward())),
				func(q market.Quote) float64 { return q.Strike }, func(q market.Quote) float64 { return q.Vol })
		}
		return across(now, expiry, market.Smile.Expiry, volOf) - across(was, expiry, market.Smile.Expiry, volOf)
	}
}

func across[T any](items []T, x float64, at, value func(T) float64) float64 {
	i, _ := slices.BinarySearchFunc(items, x, func(item T, x float64) int { return cmp.Compare(at(item), x) })
	if i == 0 || i == len(items) {
		return value(items[max(0, i-1)])
	}
	return numeric.Lerp(value(items[i-1]), value(items[i]), (x-at(items[i-1]))/(at(items[i])-at(items[i-1])))
}

// curveMoves returns a tenor for each curve of today's that changes from one market to another, and the size of its move.
func curveMoves(today, from, to market.Market) (tenors []valuation.Tenor, sizes []float64) {
	tenors = []valuation.Tenor{} // since nil stands for the rows of the curves
	add := func(t valuation.Tenor, was, now *market.Curve, moved func(shifts []market.Pillar) (*market.Curve, error)) {
		times, moves := maturitiesOf(was, now), []float64{}
		for _, t := range times {
			moves = append(moves, kernels.Log(was.Discount(t)/now.Discount(t))/t)
		}
		shares, size := direction(moves)
		t.Maturity, t.PerRate = "all", 1
		t.Moved = func(shift float64) (*market.Curve, error) {
			shifts := make([]market.Pillar, len(times))
			for i, time := range times {
				shifts[i] = market.Pillar{Maturity: time, Value: shift * shares[i]}
			}
			return moved(shifts)
		}
		if size > 0 {
			tenors, sizes = append(tenors, t), append(sizes, size)
		}
	}
	add(valuation.Tenor{Foreign: true}, from.Foreign, to.Foreign, today.Foreign.ShiftedByTenor)
	rates := today.Domestic.Projection()
	if rates == nil {
		add(valuation.Tenor{}, from.Domestic, to.Domestic, today.Domestic.ShiftedByTenor)
		return tenors, sizes
	}
	add(valuation.Tenor{}, from.Domestic, to.Domestic, func(shifts []market.Pillar) (*market.Curve, error) {
		moved, err := today.Domestic.ShiftedByTenor(shifts)
		return moved.WithProjection(rates), err
	})
	projection := func(m market.Market) *market.Curve { return cmp.Or(m.Domestic.Projection(), m.Domestic) }
	add(valuation.Tenor{Projection: true}, projection(from), projection(to), func(shifts []market.Pillar) (*market.Curve, error) {
		moved, err := rates.ShiftedByTenor(shifts)
		return today.Domestic.WithProjection(moved), err
	})
	return tenors, sizes
}

// maturitiesOf returns those of some curves' pillars, where they may bend, and others each a fiftieth further out.
func maturitiesOf(curves ...*market.Curve) (times []float64) {
	const longest = 100
	for t := 1.0 / 365; t < longest; t *= 1.02 {
		times = append(times, t)
	}
	for _, curve := range curves {
		for _, pillar := range curve.Tenors() {
			if pillar.Maturity > 0 && pillar.Maturity < longest {
				times = append(times, pillar.Maturity)
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(times)))
}
