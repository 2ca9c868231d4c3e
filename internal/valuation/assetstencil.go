package valuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// stencilIn returns that of one asset's spot. It keeps clear of where the payoff's kinks lie for that asset, and is
// narrower where another asset moves so like it that the price turns on the gap between them.
func (w *worksheet) stencilIn(asset int, sticky Sticky) (stencil, error) {
	if known, sized := w.assetStencils[asset]; sized {
		return known.stencil, known.err
	}
	j, c := w.today.joint, w.price.contract
	whole := w.price.payoffShape(w.desk)
	shape := payoffShape{time: whole.time, corridor: math.Inf(1), nearest: math.Inf(1)}
	for source, basket := range j.Sources {
		i := slices.IndexFunc(basket.Parts, func(p joint.Part) bool { return p.Asset == asset })
		if i < 0 || source > 0 && !isScript(c) {
			continue
		}
		of := whole
		if source > 0 {
			of = payoffShape{corridor: math.Inf(1), nearest: math.Inf(1)}
			of.addScript(w.desk.bind(w.price, true), payoff.Source(source))
		}
		shape.addRestated(of, basket, basket.Parts[i], j.spotOf)
	}
	likeness := 0.0
	for other, rho := range j.Mixing.Correlations[asset] {
		if other != asset && j.Reads(other) {
			likeness = max(likeness, math.Abs(rho))
		}
	}
	const narrowest = 0.01
	own, share := w.assets[asset], max(narrowest, min(1, math.Sqrt(2*(1-likeness))))
	s, err := own.stencilOn(shape, c, share, own.scalesPaths() && own.keepsModel(sticky))
	if w.assetStencils == nil {
		w.assetStencils = map[int]sizedStencil{}
	}
	w.assetStencils[asset] = sizedStencil{s, err}
	return s, err
}

// addRestated takes the shape of a payoff in a basket's level to the spot of one part, with the others where they are.
func (t *payoffShape) addRestated(of payoffShape, b joint.Basket, part joint.Part, spotOf func(int) float64) {
	spot, level, perLevel := spotOf(part.Asset), b.Level(spotOf), 1/part.Weight
	switch b.Kind {
	case joint.Worst, joint.Best:
		level = part.Weight * spot
	case joint.Product:
		perLevel = part.Weight * spot / level
	case joint.Sum:
	}
	for _, k := range of.kinks {
		k.level, k.tie = spot+float64((k.level-level)*perLevel), k.tie*math.Copysign(1, perLevel)
		t.kinks = append(t.kinks, k)
	}
	t.corridor, t.nearest = min(t.corridor, of.corridor*math.Abs(perLevel)), min(t.nearest, of.nearest*math.Abs(perLevel))
}

// acrossTwoSpots is the product of a slope of second order in each. That is a quarter as wide as a stencil, and on its side.
func (w *worksheet) acrossTwoSpots(first, second int, sticky Sticky) (terms []term, err error) {
	type point struct{ shift, weight float64 }
	slopeIn := func(asset int) []point {
		s, bad := w.stencilIn(asset, sticky)
		if err = cmp.Or(err, bad); err != nil {
			return nil
		}
		h := float64(s.step / 2)
		if s.shape.first < 0 {
			return []point{{-h, -0.5 / h}, {h, 0.5 / h}}
		}
		return []point{{0, -1.5 / h}, {h, 2 / h}, {2 * h, -0.5 / h}}
	}
	for _, x := range slopeIn(first) {
		for _, y := range slopeIn(second) {
			terms = append(terms, term{x.weight * y.weight, w.atSpots(first, second, x.shift, y.shift, sticky)})
		}
	}
	return terms, err
}
