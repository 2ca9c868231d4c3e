package cpu

import (
	"math"
	"unsafe"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// slots is a column for each [program.Slot] of a chunk, and the means to run ops on them.
type slots struct {
	*code
	columns   []column // those that describe a step are borrowed from the tile
	arguments []column
}

func newSlots(c *code, p *program.Program) slots {
	s := slots{code: c, columns: staggered(int(program.Own) + len(p.Slots)), arguments: make([]column, c.widest)}
	for i := range s.arguments {
		s.arguments[i] = s.columns[program.Payment]
	}
	fill(s.columns[program.Deflator], 1)
	return s
}

// reset gives the trades' own slots their values today.
func (s *slots) reset() {
	for i, x := range s.opening {
		if !math.IsNaN(x) {
			fill(s.columns[int(program.Own)+i], x)
		}
	}
}

// run allocates nothing. Every column is a whole chunk, so the kernel stays in bounds.
func (s *slots) run(op *call) {
	places := s.places[op.places:op.end]
	arguments := s.arguments[:len(places)]
	for i, place := range places {
		*addressOf(&arguments[i]) = *addressOf(&s.columns[place])
	}
	op.kernel(s.params[op.params:op.paramsEnd], s.tables[op.table], arguments, program.Chunk)
}

// addressOf lets a column be replaced by another of the same length in one store. The slots keep them all alive.
func addressOf(c *column) *uintptr { return (*uintptr)(unsafe.Pointer(c)) }

func (s *slots) runEach(ops []call) {
	for i := range ops {
		s.run(&ops[i])
	}
}
