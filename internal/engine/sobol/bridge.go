package sobol

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// MostKnots is the most nodes of a path that Sobol points place. Between them the path is filled in from Philox.
const MostKnots = 32

// Bridge is the knots of a Brownian bridge over some nodes, the last node first and then by halves.
type Bridge struct {
	Knots []program.Knot
	times []float64 // of point 0, which is today, and then of each knot
	order []int     // the points, by time
}

// NewBridge takes rising nodes after today.
func NewBridge(nodes []float64) *Bridge {
	b := &Bridge{times: []float64{0, nodes[len(nodes)-1]}, Knots: []program.Knot{{}}}
	for gaps := [][2]int{{0, 1}}; len(gaps) > 0 && len(b.Knots) < MostKnots; gaps = gaps[1:] {
		left, right := gaps[0][0], gaps[0][1]
		if t := nearest(nodes, (b.times[left]+b.times[right])/2); b.times[left] < t && t < b.times[right] {
			b.Knots = append(b.Knots, program.Knot{Left: left, Right: right})
			gaps, b.times = append(gaps, [2]int{left, len(b.times)}, [2]int{len(b.times), right}), append(b.times, t)
		}
	}
	for i := range b.times {
		b.order = append(b.order, i)
	}
	slices.SortFunc(b.order, func(i, j int) int { return cmp.Compare(b.times[i], b.times[j]) })
	return b.withWeights()
}

// On returns the bridge over other nodes that is most like this one, so that the same points give nearly the same paths.
func (b *Bridge) On(nodes []float64) *Bridge {
	moved := &Bridge{Knots: slices.Clone(b.Knots), times: make([]float64, len(b.times)), order: b.order}
	for i, point := range b.order[1:] {
		moved.times[point] = nearest(nodes, b.times[point])
		if point == 1 {
			moved.times[point] = nodes[len(nodes)-1]
		}
		if moved.times[point] <= moved.times[b.order[i]] {
			return NewBridge(nodes)
		}
	}
	return moved.withWeights()
}

func (b *Bridge) withWeights() *Bridge {
	b.Knots[0].Deviation = math.Sqrt(b.times[1])
	for i := 1; i < len(b.Knots); i++ {
		from, t, to := b.times[b.Knots[i].Left], b.times[i+1], b.times[b.Knots[i].Right]
		b.Knots[i].Knot = param.Knot{
			Left:      (to - t) / (to - from),
			Right:     (t - from) / (to - from),
			Deviation: math.Sqrt((to - t) * (t - from) / (to - from)),
		}
	}
	return b
}

func nearest(nodes []float64, t float64) float64 {
	i, _ := slices.BinarySearch(nodes, t)
	if i == len(nodes) || i > 0 && t-nodes[i-1] < nodes[i]-t {
		i--
	}
	return nodes[i]
}

// Fill returns how the step between two neighbouring nodes leans towards the next knot, and which point that is.
func (b *Bridge) Fill(from, to float64) (fill param.Fill, point int) {
	point = b.order[slices.IndexFunc(b.order, func(i int) bool { return b.times[i] >= to })]
	root, left := math.Sqrt(to-from), b.times[point]-from
	return param.Fill{Pull: root / left, Own: math.Sqrt((b.times[point] - to) / left), Root: root}, point
}

// Paces returns none if the volatility does not move, or if a stretch is so short that the clock could lose it.
func (b *Bridge) Paces(reversion, volOfVol float64) (paces []program.Pace) {
	for i, to := range b.order[1:] {
		from := b.order[i]
		length, middle := b.times[to]-b.times[from], float64((b.times[from]+b.times[to])/2)
		if volOfVol == 0 || length < 1e-4*b.times[1] {
			return nil
		}
		paces = append(paces, program.Pace{From: from, To: to, Pace: param.Pace{
			Length: length, Decay: kernels.Exp(-reversion * length), Loading: volOfVol * numeric.Growth(-reversion*length),
			Shift: volOfVol * volOfVol * middle * numeric.Growth(-2*reversion*middle),
		}})
	}
	return paces
}
