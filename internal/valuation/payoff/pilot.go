package payoff

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/kernels"
)

// Law is roughly that of the paths at a time: a source's forward and variance, and the variance of the short rate's factor.
type Law func(of Source, t float64) (forward, variance, factorVariance float64)

const pilotPaths = 64

// pilot is a crude path on the host. It only sizes ramps, so it needs no model.
type pilot struct {
	times          []float64
	law            [][3]float64
	state          uint64
	spots, factors []float64
}

func newPilot(of Source, times []float64, law Law) *pilot {
	p := &pilot{times: times, state: uint64(of) << 48, spots: make([]float64, len(times)), factors: make([]float64, len(times))}
	for _, t := range times {
		forward, variance, factorVariance := law(of, t)
		p.law = append(p.law, [3]float64{forward, variance, factorVariance})
	}
	return p
}

// shock is nearly normal: the sum of four uniforms from SplitMix64 (Steele, Lea and Flood 2014).
func (p *pilot) shock() float64 {
	p.state += 0x9e3779b97f4a7c15
	z := (p.state ^ p.state>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	z ^= z >> 31
	return (float64(z&0xffff+z>>16&0xffff+z>>32&0xffff+z>>48) - 2*0xffff) / 37837
}

func (p *pilot) draw() {
	var walk, factor float64
	before := [3]float64{}
	for i, now := range p.law {
		walk += float64(p.shock() * math.Sqrt(max(0, now[1]-before[1])))
		factor += float64(p.shock() * math.Sqrt(max(0, now[2]-before[2])))
		p.spots[i], p.factors[i], before = now[0]+walk, factor, now
		if last := p.law[len(p.law)-1]; last[0] > math.Sqrt(last[1]) && now[0] > 0 {
			p.spots[i] = now[0] * kernels.Exp(walk/now[0])
		}
	}
}

func (p *pilot) leaf(n *node) float64 {
	i, _ := slices.BinarySearch(p.times, n.time)
	switch n.kind {
	case spotLeaf:
		return p.spots[i]
	case factorLeaf:
		return p.factors[i]
	default:
	}
	first, _ := slices.BinarySearch(p.times, n.other)
	sign, stride := 1.0, 1
	if n.kind == lowLeaf {
		sign = -1
	}
	for stride*32 < i-first {
		stride *= 2
	}
	// Each stretch has an extreme of its own beyond its ends, so only windows that overlap can have the same.
	best := math.Inf(-1)
	for k := i; k > first; k = (k - 1) / stride * stride {
		beyond := math.Sqrt(max(0, p.law[k][1]-p.law[k-1][1]))
		best = max(best, float64(sign*(p.spots[k]+p.spots[k-1])/2)+beyond)
	}
	return sign * best
}

// sizeByPilot gives each trigger its width, or nothing if another node is ever the same number.
// That is so of a running total or a running extreme, which may stay within a ramp from date to date.
func (b *Bound) sizeByPilot(triggers []trigger, law Law, spots, share float64) {
	o, live := b.Outline(), b.live()
	times, pilots := Merged([]float64{0}, o.Spots, o.Rates, o.Opens, o.Closes), map[Source]*pilot{}
	for i := range b.nodes {
		if n := &b.nodes[i]; live[i] && n.kind.isLeaf() && pilots[n.source] == nil {
			pilots[n.source] = newPilot(n.source, times, law)
		}
	}
	values, gaps := make([]float64, len(b.nodes)), make([][pilotPaths]float64, len(triggers))
	lingers, seen := make([]bool, len(triggers)), make(map[uint64]int, len(triggers))
	for path := range pilotPaths {
		for _, p := range pilots { // each has numbers of its own, so their order cannot matter
			p.draw()
		}
		for i := range b.nodes {
			if n := &b.nodes[i]; live[i] && n.kind.isLeaf() {
				values[i] = pilots[n.source].leaf(n)
			} else if live[i] {
				values[i] = n.kind.apply(n.a.at(values[n.a.node]), n.b.at(values[n.b.node]), n.c.at(values[n.c.node]))
			}
		}
		clear(seen)
		for k, t := range triggers {
			gaps[k][path] = values[t.node] - t.level
			rounded := math.Float64bits(math.Abs(gaps[k][path])) >> 12
			if earlier, met := seen[rounded]; met && !math.IsNaN(gaps[k][path]) {
				lingers[k], lingers[earlier] = true, true
			}
			seen[rounded] = k
		}
	}
	for k := range triggers {
		const quartileRange = 1.349
		slices.Sort(gaps[k][:])
		deviation := (gaps[k][pilotPaths*3/4] - gaps[k][pilotPaths/4]) / quartileRange
		switch {
		case lingers[k] || !(deviation < math.MaxFloat64):
		case b.nodes[triggers[k].node].source != 0:
			triggers[k].width = share * deviation
		case b.nodes[triggers[k].node].kind <= lowLeaf && deviation > 0:
			triggers[k].width = min(spots, deviation/2) // since an early fixing has little spread
		case b.nodes[triggers[k].node].kind <= lowLeaf:
			triggers[k].width = spots
		default:
			triggers[k].width = share * deviation
		}
	}
}
