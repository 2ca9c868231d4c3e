package pde

import (
	"math"
	"slices"
)

// focus draws nodes to a point. Their density falls as the inverse of the distance, from about a width away.
type focus struct{ at, width float64 }

// layout is a mesh of x at one time, for any number of nodes.
type layout struct {
	low, high float64
	onBarrier [2]bool // whether the low and the high edge are barriers
	foci      []focus
}

// place fills in the nodes, at equal steps of the sum over the foci of asinh((x - at) / width).
func (l layout) place(nodes []float64) {
	total := 0.0
	for _, f := range l.foci {
		total += math.Asinh((l.high-f.at)/f.width) - math.Asinh((l.low-f.at)/f.width)
	}
	share := total / float64(len(nodes)-1)
	width := func(x float64) float64 {
		density := 0.0
		for _, f := range l.foci {
			density += 1 / math.Sqrt(f.width*f.width+(x-f.at)*(x-f.at))
		}
		return share / density
	}
	// Each cell's width is that at its middle, as the last cell's width predicts it. That is smooth and of second order,
	// like the scheme, and a stretch takes up what it misses the far edge by.
	nodes[0] = 0
	last := width(l.low)
	for i := 1; i < len(nodes); i++ {
		last = width(l.low + nodes[i-1] + last/2)
		nodes[i] = nodes[i-1] + last
	}
	stretch := (l.high - l.low) / nodes[len(nodes)-1]
	for i, x := range nodes {
		nodes[i] = l.low + x*stretch
	}
	nodes[len(nodes)-1] = l.high
}

// field is a function of x whose value is a plane. It adds that value, times a weight, to out.
type field func(out []float64, x, weight float64)

// interpolated is the cubic through the four nearest nodes, held flat beyond the edges.
func interpolated(nodes, values []float64) field {
	plane := len(values) / len(nodes)
	return func(out []float64, x, weight float64) {
		x = min(max(x, nodes[0]), nodes[len(nodes)-1])
		first, _ := slices.BinarySearch(nodes, x)
		first = min(max(first-2, 0), len(nodes)-4)
		near := nodes[first : first+4]
		for i, own := range near {
			lagrange := weight
			for j, other := range near {
				if j != i {
					lagrange *= (x - other) / (own - other)
				}
			}
			addScaled(out, values[(first+i)*plane:], lagrange)
		}
	}
}

func addScaled(out, values []float64, weight float64) {
	for i, v := range values[:len(out)] {
		out[i] += weight * v
	}
}

// project puts a field on a mesh. The two nodes beside a kink or a jump take its mean under their hat functions. That
// keeps its mass and its centre, so the leading error does not depend on where in the cell it falls.
func project(values, nodes []float64, f field, breaks []float64) {
	const gaussPoint = 0.21132486540518713 // (1 - 1/√3) / 2
	plane := len(values) / len(nodes)
	clear(values)
	var cuts []float64
	for i, x := range nodes {
		out, left, right := values[i*plane:][:plane], nodes[max(i-1, 0)], nodes[min(i+1, len(nodes)-1)]
		cuts = append(cuts[:0], left, x, right)
		for _, b := range breaks {
			if left < b && b < right {
				cuts = append(cuts, b)
			}
		}
		if len(cuts) == 3 || x == left || x == right {
			f(out, x, 1)
			continue
		}
		slices.Sort(cuts)
		for j, from := range cuts[:len(cuts)-1] {
			length := cuts[j+1] - from
			for _, y := range [...]float64{from + gaussPoint*length, from + (1-gaussPoint)*length} {
				hat := min((y-left)/(x-left), (right-y)/(right-x))
				f(out, y, hat*length/(right-left))
			}
		}
	}
}
