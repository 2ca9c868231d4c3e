package cpu

import (
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// slots is a column for each [program.Slot] of a chunk, and the means to run ops on them.
type slots struct {
	columns   []column // those that describe a step are borrowed from the tile
	kernels   [program.OpKernels]*abi.Kernel
	arguments []column
}

func newSlots(set abi.Set, p *program.Program) slots {
	s := slots{columns: make([]column, int(program.Own)+len(p.Slots))}
	for i := int(program.Sum); i < len(s.columns); i++ {
		s.columns[i] = newColumn()
	}
	s.columns[program.Deflator], s.columns[program.HitDiscount] = newColumn(), newColumn()
	fill(s.columns[program.Deflator], 1)
	for k := range program.OpKernels {
		s.kernels[k] = set[k.Layout().Name]
	}
	return s
}

// reset gives the trades' own slots their values today.
func (s *slots) reset(today []float64) {
	for i, x := range today {
		fill(s.columns[int(program.Own)+i], x)
	}
}

// run allocates nothing.
func (s *slots) run(op *program.Op) {
	arguments := s.arguments[:0]
	for _, slot := range op.In {
		arguments = append(arguments, s.columns[op.Place(slot)])
	}
	for _, slot := range op.Out {
		arguments = append(arguments, s.columns[op.Place(slot)])
	}
	s.arguments = arguments
	call := s.kernels[op.Kernel].Bind(nil, arguments...)
	call.Run(op.Params)
}
