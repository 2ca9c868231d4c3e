package valuation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/market"
)

// jointMove is a change to each of several assets, and to their correlations.
type jointMove struct {
	assets       map[int]move  // of those that move
	correlations *joint.Mixing // nil leaves them
	err          error
	movesSpot    bool // of a scenario
}

// apartKey names a move of one asset or two, or of their correlation, or a scenario.
type apartKey struct {
	first, second int
	moves         [2]move
	correlation   float64
	scenario      *Scenario
}

// on returns the bumper of an underlying. All the joint ones share those of their assets, and so the moved worlds.
func (b *bumper) on(u *underlying) *bumper {
	if b.underlying == u {
		return b
	}
	if b.others[u] == nil {
		own := newBumper(b.ctx, b.engine, u)
		if u.joint != nil {
			own.joinAssets(b)
		}
		b.others[u] = own
	}
	return b.others[u]
}

func (b *bumper) joinAssets(desk *bumper) {
	for _, asset := range b.underlying.joint.assets {
		b.assets = append(b.assets, desk.on(asset))
		b.weighted = b.weighted || desk.on(asset).weighted
	}
	b.desk, b.apart = desk.desk, map[apartKey]*jointMove{}
	b.today = b.jointWorldAfter(move{})
	b.worlds[move{}] = b.today
}

// scalesPaths reports whether an asset's paths serve for any spot.
func (b *bumper) scalesPaths() bool {
	if b.scales == nil {
		call := vanilla(market.Call, 0, 1)
		b.scales = new(b.isProportional(&task{contract: &call}))
	}
	return *b.scales
}

func (b *bumper) jointWorld(m move) *world {
	if m.spot == 0 {
		m.sticky = StickyDelta
	}
	if b.worlds[m] == nil {
		b.worlds[m] = b.jointWorldAfter(m)
	}
	return b.worlds[m]
}

func (b *bumper) jointWorldAfter(m move) *world {
	u, moves := b.underlying.joint, b.spread(m)
	assets, scales, correlations := make([]*world, len(moves)), make([]float64, len(moves)), u.Mixing
	var err error
	for i, own := range b.assets {
		if scales[i] = 1; moves[i].spot != 0 && own.scalesPaths() {
			spot := own.today.market.Spot
			scales[i], moves[i].scaled = (spot+moves[i].spot)/spot, true
		}
		if assets[i] = own.world(moves[i]); assets[i].err != nil && err == nil {
			err = fmt.Errorf("%s: %w", fault.Excerpt(u.Assets[i]), assets[i].err)
		}
	}
	if m.joint != nil {
		correlations, err = cmp.Or(m.joint.correlations, correlations), cmp.Or(err, m.joint.err)
	}
	w := u.worldOf(b.underlying.about, assets, scales, correlations)
	w.dated, w.err = b.underlying.Market, cmp.Or(err, fault.Finite("spot", w.market.Spot))
	return w
}

// spread restates a move of the whole for each asset. docs/baskets.md says what each Greek moves.
func (b *bumper) spread(m move) []move {
	u, moves := b.underlying.joint, make([]move, len(b.assets))
	if m.joint != nil {
		for i, own := range m.joint.assets {
			moves[i] = own
		}
		return moves
	}
	for i, asset := range u.assets {
		moves[i] = move{vol: m.vol, roll: m.roll, byDate: m.byDate && asset.about.Later != nil, sticky: m.sticky}
		moves[i].addToCurveOf(asset, u.Currency, m.domestic)
		if u.Sources[0].Kind == joint.Product && u.Base != u.Currency {
			moves[i].addToCurveOf(asset, u.Base, m.foreign)
		}
	}
	for _, part := range u.Sources[0].Parts {
		if asset := u.assets[part.Asset]; u.Sources[0].Kind != joint.Product && (asset.Base == "" || asset.Base != u.Currency) {
			moves[part.Asset].foreign = m.foreign
		}
	}
	for asset, shift := range b.spotShifts(m.spot) {
		moves[asset].spot = shift
	}
	return moves
}

// addToCurveOf moves that of a currency, if an asset has one.
func (m *move) addToCurveOf(asset *underlying, currency string, shift float64) {
	switch currency {
	case asset.Currency:
		m.domestic += shift
	case asset.Base:
		m.foreign += shift
	}
}

// spotShifts are those of the assets that add so much to the underlying's level. A cross moves its first leg, and a sum
// the assets that it is long of. Otherwise all move in proportion.
func (b *bumper) spotShifts(shift float64) map[int]float64 {
	u := b.underlying.joint
	basket, level, spot := u.Sources[0], b.underlying.Market.Spot, u.today.joint.spotOf
	switch first := basket.Parts[0]; {
	case shift == 0:
		return nil
	case basket.Kind == joint.Product && first.Weight < 0:
		return map[int]float64{first.Asset: -spot(first.Asset) * shift / (level + shift)}
	case basket.Kind == joint.Product:
		return map[int]float64{first.Asset: spot(first.Asset) * shift / level}
	case len(basket.Parts) == 1:
		return map[int]float64{first.Asset: shift / first.Weight}
	}
	isShort := func(p joint.Part) bool { return p.Weight*spot(p.Asset) <= 0 }
	if long := slices.DeleteFunc(slices.Clone(basket.Parts), isShort); basket.Kind == joint.Sum && len(long) > 0 {
		basket.Parts = long
	}
	shifts := map[int]float64{}
	for _, part := range basket.Parts {
		shifts[part.Asset] = spot(part.Asset) * shift / basket.Level(spot)
	}
	return shifts
}

// jointHeadroom is how far the level can move before the spot of an asset is too low.
func (b *bumper) jointHeadroom() float64 {
	const probe = 1e-6
	size, room := probe*cmp.Or(math.Abs(b.today.market.Spot), 1), math.Inf(1)
	for asset, shift := range b.spotShifts(size) { // a minimum has no order
		room = min(room, b.assets[asset].fallingRoom()*math.Abs(size/shift))
	}
	return room
}

// moveApart returns that of a key, once.
func (b *bumper) moveApart(key apartKey) move {
	if b.apart[key] == nil {
		m := &jointMove{assets: map[int]move{}}
		m.assets[key.second] = key.moves[1]
		m.assets[key.first] = key.moves[0]
		b.apart[key] = m
	}
	return move{joint: b.apart[key]}
}

// scenarioMove also reports whether any spot moves.
func (b *bumper) scenarioMove(s *Scenario, sticky Sticky) (_ move, movesSpot bool) {
	key, names := apartKey{scenario: s}, b.underlying.joint.Assets
	if b.apart[key] == nil {
		m := &jointMove{assets: map[int]move{}}
		for i, own := range b.assets {
			if shocked := own.moveOf(s.on(names[i]), sticky); shocked != (move{sticky: sticky}) {
				m.assets[i], m.movesSpot = shocked, m.movesSpot || shocked.spot != 0
			}
		}
		if len(s.Correlations) > 0 {
			m.correlations, m.err = b.correlationsPlus(func(i, k int) float64 { return s.onPair(names[i], names[k]) })
		}
		b.apart[key] = m
	}
	m := b.apart[key]
	if len(m.assets)+len(s.Correlations) == 0 {
		return move{}, false
	}
	return move{joint: m, days: m.assets[0].days}, m.movesSpot
}
