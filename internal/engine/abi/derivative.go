package abi

// Directions is the number of tangents that one call of a forward kernel carries.
const Directions = 4

// Sources are some of what moves a kernel's results. The masks have a bit for each input and each parameter.
type Sources struct {
	Inputs, Params uint64
	Table          bool
}

// With returns the union.
func (s Sources) With(t Sources) Sources {
	return Sources{s.Inputs | t.Inputs, s.Params | t.Params, s.Table || t.Table}
}

// Meets reports whether the two have a source in common.
func (s Sources) Meets(t Sources) bool {
	return s.Inputs&t.Inputs != 0 || s.Params&t.Params != 0 || s.Table && t.Table
}

// Members lists the bits of a mask, lowest first.
func Members(mask uint64) (places []int) {
	for i := 0; mask>>i != 0; i++ {
		if mask>>i&1 == 1 {
			places = append(places, i)
		}
	}
	return places
}

// Form is the three kernels that differentiate another in some of its sources. Each takes that one's parameters first.
// A narrower form gives the same bits as a wider one whose other tangents are zero.
//
//   - Slopes takes the inputs and the table. It gives the outputs, unless they are a model's, and then the columns.
//   - Forward takes the columns, and for each of the [Directions] the tangents of the sources: parameters, if any is a
//     source, inputs and table. For each it gives the tangents of the outputs.
//   - Backward takes the columns, the adjoints of the outputs, and those so far of the inputs. It gives the adjoints of the
//     inputs, of the parameters, and of the entries of each row that was read from the table.
//
// Only the outputs of Slopes may go in place, and not under a model.
type Form[Kernel any] struct {
	Sources
	Outputs                   uint64 // that those move
	Columns                   int    // the index of each row, and then the slopes. A wider form begins with the same
	Slopes, Forward, Backward Kernel
}
