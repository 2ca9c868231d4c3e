package joint

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// extremes are the highest and the lowest level of a source. The zero value has seen nothing.
type extremes struct{ high, low term }

func (w *writer) joined(a, b extremes) extremes {
	return extremes{w.further(1, a.high, b.high), w.further(-1, a.low, b.low)}
}

// weigh returns a part's share in its basket's level, given a level of its asset.
func (s *stride) weigh(b Basket, part Part, level program.Slot) term {
	inLogs := s.isLog(b)
	if spot := s.spotAt(part.Asset, level, inLogs); !inLogs || b.Kind == Product {
		return spot.times(part.Weight)
	}
	return s.spotAt(part.Asset, level, true).plus(kernels.Log(part.Weight))
}

// levelOf takes the shares of the parts at a time.
func (s *stride) levelOf(b Basket, time float64, share func(Part) term) (level term) {
	shares := make([]term, len(b.Parts))
	for i, part := range b.Parts {
		shares[i] = share(part)
	}
	if b.Carry != nil {
		return s.sum(shares...).plus(kernels.Log(b.Carry(time)))
	}
	if !b.picksOne() {
		return s.sum(shares...)
	}
	side := 1.0
	if b.Kind == Worst {
		side = -1
	}
	for _, share := range shares {
		level = s.further(side, level, share)
	}
	return level
}

func (s *stride) levelAtEnd(b Basket) term {
	return s.levelOf(b, s.To, func(p Part) term { return s.weigh(b, p, s.assets[p.Asset].after[0]) })
}

// widened joins to some extremes those of a source over the stride.
func (s *stride) widened(b Basket, seen extremes) extremes {
	if !b.picksOne() {
		before := s.levelOf(b, s.From, func(p Part) term { return s.weigh(b, p, s.assets[p.Asset].before[0]) })
		variance, lean := s.spanOf(b)
		level := moved{
			before: []program.Slot{s.slotOf(before)}, after: []program.Slot{s.slotOf(s.levelAtEnd(b))},
			variance: s.slotOf(variance), lean: s.slotOf(lean), floor: math.Inf(-1),
		}
		return s.bridge(level, b.Parts[0].Asset, seen)
	}
	if first := b.Parts[0].Asset; b.IsOneAsset() && s.Assets[first].Scale == 1 {
		return s.bridge(s.assets[first], first, seen)
	}
	// The low of a worst-of is the worst of its assets' lows. Its high is taken as the worst of their highs, which is too
	// high only in a step where the lead changes.
	side := func(upper bool) term {
		return s.levelOf(b, s.To, func(p Part) term {
			own := s.bridge(s.assets[p.Asset], p.Asset, extremes{})
			if upper == (p.Weight > 0) {
				return s.weigh(b, p, own.high.slot)
			}
			return s.weigh(b, p, own.low.slot)
		})
	}
	return s.joined(seen, extremes{side(true), side(false)})
}

func (s *stride) bridge(m moved, asset int, seen extremes) extremes {
	seen = s.orNone(seen)
	op := program.JointOp("bridge", []float64{m.floor}, nil, nil, nil)
	out := s.results(op, 0, 2, m.before[0], m.after[0], m.variance, m.lean, s.extremeShock(asset), s.slotOf(seen.high), s.slotOf(seen.low))
	return extremes{plain(out[0]), plain(out[1])}
}

// orNone gives extremes that have seen nothing their infinite levels.
func (w *writer) orNone(seen extremes) extremes {
	if seen == (extremes{}) {
		return extremes{plain(w.constant(math.Inf(-1))), plain(w.constant(math.Inf(1)))}
	}
	return seen
}

// spanOf returns the variance and the lean of a sum or a product over the stride. Each part's lean counts by the square
// of its correlation with the whole, which is taken to be the same for all.
func (s *stride) spanOf(b Basket) (variance, lean term) {
	inLogs := s.isLog(b)
	var deviations, leans, sizes, squares []term
	for _, part := range b.Parts {
		own := s.root(s.varianceOf(part.Asset, s.assets[part.Asset], inLogs))
		deviations, sizes = append(deviations, own.times(part.Weight)), append(sizes, own.times(math.Abs(part.Weight)))
		leans = append(leans, s.leanOf(part.Asset, inLogs).times(part.Weight))
	}
	for motion := range s.Assets {
		loadings := make([]float64, len(b.Parts))
		for i, part := range b.Parts {
			if motion < len(s.rows[part.Asset]) {
				loadings[i] = s.rows[part.Asset][motion]
			}
		}
		loading := s.weighted(loadings, func(i int) term { return deviations[i] })
		squares = append(squares, s.binary(program.Multiply, loading, loading))
	}
	variance, size := s.sum(squares...), s.sum(sizes...)
	return variance, s.binary(program.Multiply, s.sum(leans...),
		s.binary(program.Divide, variance, s.binary(program.Multiply, size, size).plus(least)))
}

// leanOf restates an asset's for its spot or for the logarithm. They differ by a quarter of the logarithm's variance.
func (s *stride) leanOf(asset int, inLogs bool) term {
	a, m := s.Assets[asset], s.assets[asset]
	switch {
	case inLogs && !a.dynamics.LogLevel:
		return s.sum(s.binary(program.Divide, plain(m.lean), plain(m.before[0]).plus(least)), s.varianceOf(asset, m, true).times(-0.25))
	case !inLogs && a.dynamics.LogLevel:
		return s.binary(program.Multiply, s.sum(plain(m.lean), plain(m.variance).times(0.25)), s.spotAt(asset, m.before[0], false))
	case inLogs:
		return plain(m.lean)
	}
	return plain(m.lean).times(a.Scale)
}

// golden is the golden section of a word. Its multiples are evenly spread.
const golden = 0x9E3779B97F4A7C15

// extremeShock returns the exponential behind an asset's extremes. Between their ends, the paths of two assets are as
// correlated as ever. So in that share of the steps an asset has the exponential of the earlier one that it is most like.
// That is exact at correlations of 0 and 1, and costs nothing.
func (s *stride) extremeShock(asset int) program.Slot {
	threshold := float64((s.draw+1)*golden>>11) / (1 << 53)
	for asset > 0 {
		earlier := s.likeness[asset][:asset]
		if slices.Max(earlier) <= threshold {
			break
		}
		asset = slices.Index(earlier, slices.Max(earlier))
	}
	return s.exponential(asset)
}
