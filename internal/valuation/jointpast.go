package valuation

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/market"
)

// longestClosure is the most that a market is taken to stay shut for while others trade.
const longestClosure = 10.5 / 365

// standIn is a day on which an asset of a basket has no fixing, so that its last one counts.
type standIn struct {
	time  float64
	asset int
}

func fixingTimes(h *market.History) (times []float64) {
	for t, found := h.FirstOutside(0, 0, -fault.Horizon, 0); found; t, found = h.FirstOutside(0, 0, t+moment, 0) {
		times = append(times, t)
	}
	return times
}

// historyOf makes a basket's from those of its assets. Their markets have different holidays, and a barrier may have been
// hit on one, so an asset's last fixing stands in for a few days. Today's level is fixed only once all of them are.
func historyOf(b joint.Basket, of func(asset int) *market.History) (h *market.History, standIns []standIn) {
	if b.IsOneAsset() {
		return of(b.Parts[0].Asset), nil
	}
	var times []float64
	for _, part := range b.Parts {
		times = append(times, fixingTimes(of(part.Asset))...)
	}
	slices.Sort(times)
	var fixings []market.Fixing
	latest := map[int]market.Fixing{}
	for _, t := range slices.CompactFunc(times, func(x, y float64) bool { return math.Abs(x-y) < moment }) {
		known, stale := true, len(standIns)
		for _, part := range b.Parts {
			if spot, fixed := of(part.Asset).At(t); fixed {
				latest[part.Asset] = market.Fixing{Time: t, Spot: spot}
			} else if last, has := latest[part.Asset]; has && t-last.Time < longestClosure && t < -tolerance {
				standIns = append(standIns, standIn{t, part.Asset})
			} else {
				known = false
			}
		}
		if level := b.Level(func(asset int) float64 { return latest[asset].Spot }); known && fault.Finite("", level) == nil {
			fixings = append(fixings, market.Fixing{Time: t, Spot: level})
		} else {
			standIns = standIns[:stale]
		}
	}
	h, _ = market.NewHistory(fixings) // whose times come from sound ones
	return h, standIns
}

// standInDoubt is empty unless one falls on a date of the trade's own.
func (u *jointUnderlying) standInDoubt(c *contract) string {
	if len(u.standIns) == 0 {
		return ""
	}
	dates := slices.Sorted(slices.Values(append(earlierDates(c), c.Expiry)))
	for _, s := range u.standIns {
		if i, _ := slices.BinarySearch(dates, s.time-moment); i < len(dates) && dates[i] < s.time+moment {
			return fmt.Sprintf("%s has no fixing for %.6g days ago, which is one of the trade's dates, so its last one before that is taken",
				fault.Excerpt(u.Assets[s.asset]), -365*s.time)
		}
	}
	return ""
}

// nameMissing says which asset lacks the fixing that an error is about.
func (u *jointUnderlying) nameMissing(err error) error {
	missing, is := errors.AsType[*fault.NoFixing](err)
	if !is {
		return err
	}
	var lacking []string
	for i, asset := range u.assets {
		if _, fixed := asset.Market.History.At(missing.Time); !fixed && u.Reads(i) {
			lacking = append(lacking, u.Assets[i])
		}
	}
	return &fault.NoFixing{Time: missing.Time, Assets: fault.Excerpt(strings.Join(lacking, ", "))}
}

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
	p := &passage{today: b.today, years: assets[0].years, spot: levelAt(-1)}
	if source != 0 {
		p.today = &world{market: j.sourceAsMarket(source)}
	}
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
