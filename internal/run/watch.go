package run

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// Watch lists a book's coming dates and near levels. It fits no model. The result's warnings are its own, and not the spec's.
func Watch(ctx context.Context, s *spec.Spec, limits valuation.WatchLimits) (result.Watchlist, error) {
	b, list := book{trades: s.Trades}, result.Watchlist{WatchLimits: limits}
	var markets []valuation.WatchedMarket
	for _, stated := range s.Underlyings {
		u := &Underlying{Underlying: stated}
		b.underlyings, list.Today = append(b.underlyings, u), cmp.Or(list.Today, u.ValuationDate())
		markets = append(markets, valuation.WatchedMarket{
			Underlying: valuation.Underlying{Name: u.Name, Market: u.Market, Base: u.Base, Currency: u.Currency, Clock: u.clock()},
			Deviation:  deviationOf(stated), RateDeviation: rateDeviationOf(stated),
		})
	}
	positions := make([]valuation.Position, len(s.Trades))
	for i := range positions {
		positions[i] = s.Trades[i].PositionOn(b.on(i).Name)
		positions[i].ID = strconv.Itoa(i)
	}
	var err error
	if list.Trades, err = valuation.Watchlist(ctx, markets, s.Web, positions, limits); err != nil {
		return list, err
	}
	for i := range list.Trades {
		t := &list.Trades[i]
		if t.Valuation = b.located(i, t.Valuation); t.Price.Err != nil {
			t.Alerts = nil
		}
		for k := range t.Alerts {
			list.Alerts = append(list.Alerts, result.Alert{Alert: &t.Alerts[k], Trade: t, Type: s.Trades[i].Type, Notional: s.Trades[i].Notional})
		}
	}
	sortAlerts(list.Alerts)
	found := b.warningFinder(b.allRows(), func(i int) *valuation.Valuation { return &list.Trades[i].Valuation }).ofTheTrades()
	found.add(warning.History, "the market lacks a past fixing that the price needs", func(i int) bool {
		return slices.ContainsFunc(list.Trades[i].Alerts, func(a valuation.Alert) bool { return a.Kind == valuation.AlertMissing })
	})
	list.Warnings = found.warnings()
	return list, nil
}

// sortAlerts puts missing fixings with today's, since they are today's work, and the nearest levels of a day first.
func sortAlerts(alerts []result.Alert) {
	ranks := map[string]int{}
	for rank, kind := range valuation.AlertKinds() {
		ranks[kind] = rank
	}
	distance := func(a result.Alert) float64 { return math.Abs(*cmp.Or(a.Distance, new(0.0))) }
	slices.SortStableFunc(alerts, func(a, b result.Alert) int {
		return cmp.Or(cmp.Compare(max(0, a.Days), max(0, b.Days)), cmp.Compare(ranks[a.Kind], ranks[b.Kind]),
			cmp.Compare(distance(a), distance(b)))
	})
}

// deviationOf goes by the vols at the money, or else by a model whose parameters are given. It is nil if there are neither.
func deviationOf(u *spec.Underlying) func(t float64) float64 {
	if !u.HasSpot {
		return nil
	}
	if q := u.Quotes; q != nil && len(q.Smiles.List) > 0 && q.Smiles.Legs == nil {
		return quotedDeviation(q.Smiles.List, func(market.Smile) float64 { return u.Market.Spot })
	}
	if u.Model.Given == nil {
		return nil
	}
	known := map[float64]float64{}
	return func(t float64) float64 {
		if _, met := known[t]; !met {
			if process, err := u.Model.Given.Process(u.Market, t); err == nil {
				known[t] = process.Gauge().Deviation(u.Market.Spot, t)
			}
		}
		return known[t]
	}
}

// rateDeviationOf goes by the quotes of the nearest tenor, or else by a short rate whose parameters are given.
func rateDeviationOf(u *spec.Underlying) func(t, tenor float64) float64 {
	if q := u.Quotes; q != nil && len(q.Smiles.Legs) > 0 {
		byMonths, deviations := map[float64][]market.Smile{}, map[float64]func(float64) float64{}
		for i, leg := range q.Smiles.Legs {
			months := math.Round(12 * (leg.Maturity - leg.Start))
			byMonths[months] = append(byMonths[months], q.Smiles.List[i])
		}
		for months, smiles := range byMonths {
			deviations[months] = quotedDeviation(smiles, market.Smile.Forward)
		}
		tenors := slices.Sorted(maps.Keys(byMonths))
		return func(t, tenor float64) float64 {
			nearer := func(a, b float64) int { return cmp.Compare(math.Abs(a/12-tenor), math.Abs(b/12-tenor)) }
			return deviations[slices.MinFunc(tenors, nearer)](t)
		}
	}
	about := descriptor.Of(u.Model.Given)
	given := cmp.Or(about.ShortRate, about.DomesticRate)
	if given == nil {
		return nil
	}
	model := given.Formulas()
	return func(t, tenor float64) float64 {
		return math.Sqrt(model.Over(0, t).Variance) * model.Memory(tenor) / tenor
	}
}

// quotedDeviation shares the variance between two expiries out by any day weights, and keeps the vol flat beyond the last.
func quotedDeviation(smiles []market.Smile, level func(market.Smile) float64) func(t float64) float64 {
	smiles = slices.SortedFunc(slices.Values(smiles), func(a, b market.Smile) int { return cmp.Compare(a.Expiry(), b.Expiry()) })
	rate := func(s market.Smile) float64 {
		if s.VolType().Normal {
			return numeric.Square(s.ATM().Vol)
		}
		return numeric.Square(s.ATM().Vol * (level(s) + s.VolType().Shift))
	}
	return func(t float64) float64 {
		i, _ := slices.BinarySearchFunc(smiles, t, func(s market.Smile, t float64) int { return cmp.Compare(s.Expiry(), t) })
		if i == len(smiles) {
			return math.Sqrt(rate(smiles[i-1]) * t)
		}
		from, before, next := 0.0, 0.0, smiles[i]
		if i > 0 {
			from, before = smiles[i-1].Expiry(), float64(rate(smiles[i-1])*smiles[i-1].Expiry())
		}
		share := (next.Weights().Even(t, from, next.Expiry()) - from) / (next.Expiry() - from)
		return math.Sqrt(numeric.Lerp(before, float64(rate(next)*next.Expiry()), share))
	}
}
