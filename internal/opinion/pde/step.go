package pde

// step is one step back in time, on a mesh of x that moves evenly during it.
type step struct {
	from, to             float64
	x, velocity          []float64 // of the nodes, half way
	onBarrier            [2]bool   // whether the first and the last node are barriers
	rebateFrom, rebateTo []float64 // the plane of values on a barrier
	rough                bool      // the values have just had a kink or a jump put in
}

// edgeRow is the equation on the first or the last node. A far edge takes the value to be linear in the spot, which
// leaves only the drift that does not come from the spot's own variance.
func (s *step) edgeRow(node int, drift float64) stencil {
	switch {
	case s.onBarrier[min(node, 1)]:
		return stencil{}
	case node == 0:
		return inward(drift, s.x[1]-s.x[0], true)
	}
	return inward(drift, s.x[node]-s.x[node-1], false)
}

// eachBarrier visits the planes of a grid that lie on a barrier, by their first index.
func (s *step) eachBarrier(visit func(first int)) {
	for side, first := range [...]int{0, (len(s.x) - 1) * len(s.rebateTo)} {
		if s.onBarrier[side] {
			visit(first)
		}
	}
}

// rebate is the value on a barrier when a share of the step has been taken.
func (s *step) rebate(i int, share float64) float64 {
	return s.rebateTo[i] + share*(s.rebateFrom[i]-s.rebateTo[i])
}

func (s *step) setBarriers(values []float64, share float64) {
	s.eachBarrier(func(first int) {
		for i := range s.rebateTo {
			values[first+i] = s.rebate(i, share)
		}
	})
}
