package payoff

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
)

// fewMotions each have their square hedged too.
const fewMotions = 4

// risesOver returns numbers whose mean is zero, given the path up to the first time. They are the motions' rises, and if
// those are few their squares less their means, which hedge the gamma. A basket has its own in their place.
func (s *Schedule) risesOver(from, to float64, p Paths, rivals []rival) (rises []Value) {
	for m := range p.Motions {
		rise := s.Reading(m, joint.Brownian, to)
		if from > 0 {
			rise = s.Subtract(rise, s.Reading(m, joint.Brownian, from))
		}
		rises = append(rises, rise)
	}
	span := p.Seen(to) - p.Seen(from)
	if members := s.membersAt(from, p, rivals); members != nil {
		scale := 0.0
		if rivals != nil { // each counts by its chance of leading, some way between the next date and the last
			scale = 0.75 * spreadOf(members, p.Loadings) * math.Sqrt(math.Sqrt(span*(p.Seen(s.end)-p.Seen(from))))
		}
		return s.basketRises(members, s.chances(members, scale), rises, p.Loadings, span)
	}
	for m := 0; m < p.Motions && p.Motions <= fewMotions; m++ {
		rises = append(rises, s.Multiply(rises[m], rises[m]).affine(1, -span))
	}
	return rises
}

// member is an asset of a basket, at a time.
type member struct {
	asset           int
	level, exposure Value   // the second is the first's change for a unit of the asset's own motion
	deviation       float64 // of the level, over a year
}

// membersAt returns the rivals, or the parts of a sum. It returns nil unless those are several plain assets.
func (s *Schedule) membersAt(t float64, p Paths, parts []rival) (members []member) {
	if underlying := p.Sources[0]; parts == nil && underlying.Kind == joint.Sum && len(underlying.Parts) > 1 {
		parts = partsOf(underlying, 1)
	}
	for _, r := range parts {
		if !p.Sources[r.source].IsOneAsset() {
			return nil
		}
		today, _, _ := p.Law(r.source, 0)
		forward, variance, _ := p.Law(r.source, p.Seen(s.end))
		spot, deviation := Constant(today), float64(math.Sqrt(variance/p.Seen(s.end))*r.scale)
		if t > 0 {
			spot = s.SpotOf(r.source, t)
		}
		m := member{p.Sources[r.source].Parts[0].Asset, spot.affine(r.scale, r.shift), Constant(deviation), math.Abs(deviation)}
		if today > 0 && forward > 0 {
			m.exposure = spot.affine(deviation/today, 0)
		}
		members = append(members, m)
	}
	return members
}

// basketRises returns roughly the rise of a basket's level, and its square less its mean. So a hedge has few weights to
// fit, however many assets there are.
func (s *Schedule) basketRises(members []member, shares, motions []Value, loadings [][]float64, span float64) []Value {
	var rise, variance Value
	for m, motion := range motions[:len(loadings)] {
		var loading Value
		for i, a := range members {
			if row := loadings[a.asset]; m < len(row) {
				loading = s.Add(loading, s.Multiply(shares[i], a.exposure).affine(row[m], 0))
			}
		}
		rise, variance = s.Add(rise, s.Multiply(loading, motion)), s.Add(variance, s.Multiply(loading, loading))
	}
	return []Value{rise, s.Add(s.Multiply(rise, rise), variance.affine(-span, 0))}
}

// spreadOf returns the typical deviation over a year of the gap between two members, over the root of two.
func spreadOf(members []member, loadings [][]float64) float64 {
	total := 0.0
	for i, a := range members {
		b := members[(i+1)%len(members)]
		correlation := 0.0
		for m := range min(len(loadings[a.asset]), len(loadings[b.asset])) {
			correlation += float64(loadings[a.asset][m] * loadings[b.asset][m])
		}
		total += numeric.Square(a.deviation-b.deviation) + float64(2*(1-correlation)*a.deviation*b.deviation)
	}
	return math.Sqrt(max(0, total) / float64(2*len(members)))
}

// chances are logistic in the gaps between the levels, on a scale. With no scale each is 1.
func (s *Schedule) chances(members []member, scale float64) []Value {
	chances, top, total := make([]Value, len(members)), members[0].level, False
	for i, m := range members {
		chances[i], top = True, s.Max(top, m.level)
	}
	if !(scale > 0) {
		return chances
	}
	for i, m := range members {
		chances[i] = s.Exp(s.Subtract(m.level, top).affine(1/scale, 0))
		total = s.Add(total, chances[i])
	}
	for i := range chances {
		chances[i] = s.Multiply(chances[i], s.Divide(True, total))
	}
	return chances
}
