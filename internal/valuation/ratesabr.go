package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// seedStride parts the seeds of the instalments of one trade.
const seedStride = 0x9E3779B97F4A7C15

// forwardRate is all that sets the paths of one rate apart from another's.
type forwardRate struct{ today, expiry, tenor float64 }

// placeRateOptions splits a trade into its options, each a vanilla on a rate that is a spot with no carry.
func (p *planner) placeRateOptions(t *task, s *trade.Strip, model *models.RateSABR) error {
	if s.Knock.Barrier.Exists() || s.Instalments[0].Swap.Side == 0 {
		return fault.In("type", "this trade needs the model hull-white, since sabr moves each rate on its own")
	}
	for place, c := range s.Instalments {
		leg := c.Swap.Leg
		rate, annuity := t.world.market.Domestic.Swap(leg)
		key := forwardRate{rate, leg.Start, leg.Tenor()}
		if t.world.rates[key] == nil {
			sabr, err := model.At(key.expiry, key.tenor)
			if err != nil {
				return err
			}
			t.world.rates[key] = newWorld(market.Market{Spot: rate}, sabr)
			t.world.rates[key].err = sabr.Check(market.Market{Spot: rate})
		}
		option := vanilla(c.Swap.Side, c.Swap.Rate, c.Time)
		part := &task{
			contract: &option, notional: annuity * t.notional, world: t.world.rates[key], view: plainView,
			paths: t.paths, seed: t.seed + uint64(place)*seedStride, controlled: t.controlled, delicate: t.delicate,
		}
		t.diary.followRateOption(part, c)
		if t.base != nil && place < len(t.base.parts) {
			part.base, part.sameGrid = t.base.parts[place], t.sameGrid
		}
		if err := p.place(part); err != nil {
			part.estimate = estimate{err: err}
		}
		t.parts, t.forwards = append(t.parts, part), append(t.forwards, part.forwards...)
	}
	if s.Known != nil {
		known := estimate{value: s.KnownValue(t.world.market.Domestic)}
		t.parts = append(t.parts, &task{estimate: known.times(t.notional)})
	}
	return nil
}
