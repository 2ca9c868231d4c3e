package valuation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/market"
)

// longestClosure is the most that a market is taken to stay shut for while others trade.
const longestClosure = 10.5 / 365

// past is that of a source, on the clock of the trade's underlying.
type past struct {
	fixed    []market.Fixing
	settled  *market.History // of those
	open     []openDay
	standIns []standIn
}

// openDay is one on which some assets have fixed, and the others still may. Those count at their spots.
type openDay struct {
	time  float64
	spots map[int]float64
}

// standIn is a day on which an asset does not count at a fixing of its own.
type standIn struct {
	time  float64
	asset int
}

func (p past) history(b joint.Basket, spot func(asset int) float64) *market.History {
	if p.open == nil {
		return p.settled
	}
	fixings := slices.Clip(p.fixed)
	for _, day := range p.open {
		fixings = append(fixings, market.Fixing{Time: day.time, Spot: b.Level(func(asset int) float64 {
			if fixing, fixed := day.spots[asset]; fixed {
				return fixing
			}
			return spot(asset)
		})})
	}
	h, _ := market.NewHistory(fixings) // a level that is not finite fails the world
	return h
}

func (u *jointUnderlying) lead() *underlying { return u.assets[u.Sources[0].Parts[0].Asset] }

// onClockOf restates the time of a date, from one underlying's cut to another's.
func onClockOf(t float64, from, to *underlying) float64 {
	if from.Clock == nil || to.Clock == nil {
		return t
	}
	date := from.Clock.Date(t)
	return t + (to.Clock.YearsTo(date) - from.Clock.YearsTo(date))
}

// fixingDays returns the times of the dates on which any part has a fixing, and of today.
func (u *jointUnderlying) fixingDays(b joint.Basket) (times []float64) {
	if clock := u.lead().Clock; clock != nil {
		times = append(times, clock.YearsTo(clock.Date(0)))
	}
	for _, part := range b.Parts {
		asset := u.assets[part.Asset]
		h := asset.Market.History
		for t, found := h.FirstOutside(0, 0, -fault.Horizon, 0); found; t, found = h.FirstOutside(0, 0, t+moment, 0) {
			times = append(times, onClockOf(t, asset, u.lead()))
		}
	}
	slices.Sort(times)
	return slices.CompactFunc(times, func(x, y float64) bool { return math.Abs(x-y) < moment })
}

// pastOf matches the assets' fixings by date. Their markets have different holidays, and a barrier may have been hit on
// one, so an asset's last fixing stands in for a few days.
func (u *jointUnderlying) pastOf(b joint.Basket) (p past) {
	latest := map[int]market.Fixing{}
	for _, t := range u.fixingDays(b) {
		day, open, known := openDay{t, map[int]float64{}}, 0, true
		var stale []standIn
		for _, part := range b.Parts {
			own := onClockOf(t, u.lead(), u.assets[part.Asset])
			spot, fixed := u.assets[part.Asset].Market.History.At(own)
			switch last, has := latest[part.Asset]; {
			case fixed && t > tolerance: // the trade's own cut is still to come
				p.standIns, known = append(p.standIns, standIn{t, part.Asset}), false
			case fixed:
				day.spots[part.Asset], latest[part.Asset] = spot, market.Fixing{Time: t, Spot: spot}
			case own >= -tolerance:
				open++
			case has && t-last.Time < longestClosure:
				day.spots[part.Asset], stale = last.Spot, append(stale, standIn{t, part.Asset})
			default:
				known = false
			}
		}
		level := b.Level(func(asset int) float64 { return day.spots[asset] })
		switch {
		case !known || t > tolerance || len(stale) == len(b.Parts) || open == len(b.Parts) && t >= -tolerance:
			continue
		case open > 0:
			p.open = append(p.open, day)
		case fault.Finite("", level) == nil:
			p.fixed = append(p.fixed, market.Fixing{Time: t, Spot: level})
		}
		p.standIns = append(p.standIns, stale...)
	}
	p.settled, _ = market.NewHistory(p.fixed) // whose times come from sound ones
	return p
}

// standInDoubt is empty unless one falls on a date of the trade's own.
func (u *jointUnderlying) standInDoubt(c *contract) string {
	var dates []float64
	for _, p := range u.pasts {
		for _, s := range p.standIns {
			if dates == nil {
				dates = slices.Sorted(slices.Values(append(earlierDates(c), c.Expiry)))
			}
			i, _ := slices.BinarySearch(dates, s.time-moment)
			switch name := fault.Excerpt(u.Assets[s.asset]); {
			case i == len(dates) || dates[i] > s.time+moment || !u.Reads(s.asset):
			case s.time > tolerance:
				return fmt.Sprintf("%s has fixed today, but the trade's cut is that of %s and is still to come, so the fixing is not used",
					name, fault.Excerpt(u.lead().Name))
			default:
				return fmt.Sprintf("%s has no fixing for %.0f days ago, which is one of the trade's dates, so its last one before that is taken",
					name, -365*s.time)
			}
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
		if _, fixed := asset.Market.History.At(onClockOf(missing.Time, u.lead(), asset)); !fixed && u.Reads(i) {
			lacking = append(lacking, u.Assets[i])
		}
	}
	return &fault.NoFixing{Time: missing.Time, Assets: fault.Excerpt(strings.Join(lacking, ", "))}
}
