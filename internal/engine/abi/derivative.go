package abi

// Directions is the number of tangents that one call of a forward kernel carries.
const Directions = 4

// ColumnStride is the distance in words between the columns that a forward kernel takes first, so that one register
// finds them all. It is a line more than a chunk. Otherwise the same path of every column would fall in one of two
// sets of the cache, and a kernel with dozens of columns would lose each line before it had used it all.
const ColumnStride = 256 + 8

// Sources are some of what moves a kernel's results. The masks have a bit for each input and each parameter.
type Sources struct {
	Inputs, Params uint64
	Table          bool
}

// With returns the union.
func (s Sources) With(t Sources) Sources {
	return Sources{s.Inputs | t.Inputs, s.Params | t.Params, s.Table || t.Table}
}

// Without returns the difference.
func (s Sources) Without(t Sources) Sources {
	return Sources{s.Inputs &^ t.Inputs, s.Params &^ t.Params, s.Table && !t.Table}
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
//     inputs and of the parameters, and for each row that was read from the table its index and the adjoints of its entries.
//     A model's takes the inputs and the table in place of the columns. A narrow form may have none.
//
// Only the outputs of Slopes may go in place, and not under a model.
type Form[Kernel any] struct {
	Sources
	Outputs                   uint64 // whose tangents it gives
	Columns                   int    // the index of each row, and then the slopes. A wider form begins with the same
	Slopes, Forward, Backward Kernel
}
