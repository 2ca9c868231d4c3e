package valuation

import (
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/market"
)

// passageOfSource gives the level of a source a drop on each ex-date of its assets.
func (b *bumper) passageOfSource(m move, source int) *passage {
	j, moves := b.today.joint, b.spread(m)
	var assets []*passage
	var exDates []float64
	for i, own := range b.assets {
		assets = append(assets, own.passageOf(moves[i]))
	}
	for _, part := range j.Sources[source].Parts {
		for _, d := range assets[part.Asset].dividends {
			exDates = append(exDates, d.ExDate)
		}
	}
	levelAt := func(t float64) float64 {
		return j.Sources[source].Level(func(i int) float64 { return assets[i].spotAt(t) })
	}
	today := *b.today
	today.market.Spot = j.sourceAsMarket(source).Spot
	today.market.History = b.underlying.joint.pasts[source].history(j.Sources[source], func(i int) float64 { return assets[i].spot })
	p := &passage{today: &today, years: assets[0].years, spot: levelAt(-1)}
	for _, t := range payoff.Merged(exDates) {
		p.dividends = append(p.dividends, market.Dividend{ExDate: t, Cash: p.spotAt(t) - levelAt(t)})
	}
	return p
}

// sourcesAfter returns a moved world in which each source that a script names has the history of the last day.
func (b *bumper) sourcesAfter(m move, moved *jointWorld, own *passage, c *contract) (_ *jointWorld, err error) {
	later := *moved
	later.pasts = slices.Clone(moved.pasts)
	for _, source := range slices.Sorted(maps.Values(moved.Named)) {
		p := b.passageOfSource(m, source)
		p.lead = own.lead
		if later.pasts[source], err = p.history(c); err != nil {
			return nil, err
		}
	}
	return &later, nil
}
