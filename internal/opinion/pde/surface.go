package pde

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
)

// volSurface is a local vol: a table, or if that is nil a constant.
type volSurface struct {
	table    *leverage.Function
	constant float64
}

// variances gives the mean local variance between two times at each x. A step may span many slices.
func (v volSurface) variances(out, x []float64, from, to float64) {
	if v.table == nil {
		fill(out, v.constant*v.constant)
		return
	}
	clear(out)
	all := v.table.Slices
	for i, start := sort.Search(len(all)-1, func(i int) bool { return all[i].End > from }), from; start < to; i++ {
		end := to
		if i < len(all)-1 {
			end = min(to, all[i].End)
		}
		addVariances(out, x, &all[i], (end-start)/(to-from))
		start = end
	}
}

// addVariances reads a slice linearly between its nodes, and flat from the last but one at each end.
func addVariances(out, x []float64, s *leverage.Slice, weight float64) {
	density := (param.Nodes - 1) / (s.High - s.Low)
	for i := range out {
		position := (x[i] - s.Low) * density
		if position < 1 {
			position = 1
		} else if position > param.Nodes-2 {
			position = param.Nodes - 2
		}
		cell := int(position)
		vol := s.Values[cell] + (position-float64(cell))*(s.Values[cell+1]-s.Values[cell])
		out[i] += weight * vol * vol
	}
}

// cellVariances is variances for the inner nodes of a mesh. A second difference sees the harmonic mean of the variance
// around its node, so taking that keeps the convergence regular where the table is rougher than the mesh.
type cellVariances struct {
	surface           volSurface
	samples           int // in each cell
	points, variances []float64
}

func (c *cellVariances) at(out, x []float64, from, to float64) {
	if c.surface.table == nil {
		c.surface.variances(out, x, from, to)
		return
	}
	c.points = c.points[:0]
	share := 1 / float64(c.samples)
	for i, left := range x[:len(x)-1] {
		for j := range c.samples {
			c.points = append(c.points, left+(x[i+1]-left)*(float64(j)+0.5)*share)
		}
	}
	c.variances = slices.Grow(c.variances[:0], len(c.points))[:len(c.points)]
	c.surface.variances(c.variances, c.points, from, to)
	clear(out)
	for i := range len(x) - 1 {
		for j, variance := range c.variances[i*c.samples:][:c.samples] {
			along, inverse := (float64(j)+0.5)*share, (x[i+1]-x[i])*share/(variance+1e-100)
			out[i] += (1 - along) * inverse
			out[i+1] += along * inverse
		}
	}
	for i := range out {
		out[i] = (x[min(i+1, len(x)-1)] - x[max(i-1, 0)]) / (2 * out[i])
	}
}

// cones follows each edge outwards at the highest vol on the way to it, which overstates its reach.
func (v volSurface) cones(expiry float64, dates []float64) coneTable {
	return tabulateCone(expiry, dates, func(c cone, from, to float64) cone {
		var s [9]float64
		v.variances(s[:], []float64{c.low, c.low * 0.6, c.low * 0.3, -c.deviation, 0, c.deviation, c.high * 0.3, c.high * 0.6, c.high}, from, to)
		gain := cone{
			low:       -reach * math.Sqrt(slices.Max(s[:6])),
			high:      reach * math.Sqrt(slices.Max(s[3:])),
			deviation: math.Sqrt((s[3] + 2*s[4] + s[5]) / 4),
		}
		return c.widened(gain.times(math.Sqrt(to - from)))
	})
}

// jumps returns the ends of the slices, before the expiry, at which the vol changes most.
func (v volSurface) jumps(expiry float64, most int) (dates []float64) {
	if v.table == nil {
		return nil
	}
	type jump struct{ date, size float64 }
	var jumps []jump
	all := v.table.Slices
	for i := 0; i < len(all)-1 && all[i].End < expiry; i++ {
		var x, change [7]float64
		for j := range x {
			x[j] = all[i].Node(param.Nodes/2 + (j-3)*param.Nodes/16)
		}
		addVariances(change[:], x[:], &all[i], -1)
		addVariances(change[:], x[:], &all[i+1], 1)
		jumps = append(jumps, jump{all[i].End, math.Sqrt(all[i].End) * max(slices.Max(change[:]), -slices.Min(change[:]))})
	}
	slices.SortStableFunc(jumps, func(a, b jump) int { return cmp.Compare(b.size, a.size) })
	for _, j := range jumps[:min(most, len(jumps))] {
		dates = append(dates, j.date)
	}
	return dates
}

func fill(values []float64, with float64) {
	for i := range values {
		values[i] = with
	}
}
