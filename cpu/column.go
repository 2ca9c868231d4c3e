package cpu

import (
	"math"
	"unsafe"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// column holds one number for each path of a chunk. In single precision it has half as many words.
type column = []float64

func newColumn() column             { return aligned(program.Chunk) }
func newColumns(count int) []column { return alignedEach(count, program.Chunk) }

// aligned starts at a cache line, since a vector that straddles two loads at half the speed.
func aligned(words int) column {
	const line = 64
	c := make(column, words)
	if uintptr(unsafe.Pointer(&c[0]))%line != 0 {
		c = make(column, words+line/8)
		c = c[-uintptr(unsafe.Pointer(&c[0]))%line/8:]
	}
	return c[:words]
}

// staggered lays columns out as the derived kernels need them.
func staggered(count int) []column {
	all, columns := aligned(count*abi.ColumnStride), make([]column, count)
	for i := range columns {
		columns[i] = all[i*abi.ColumnStride:][:program.Chunk:program.Chunk]
	}
	return columns
}

func alignedEach(count, words int) []column {
	columns := make([]column, count)
	for i := range columns {
		columns[i] = aligned(words)
	}
	return columns
}

// counting has the integers 0, step, 2 step and so on.
func counting(words, step int) column {
	c := aligned(words)
	for i := range c {
		c[i] = math.Float64frombits(uint64(i * step))
	}
	return c
}

// repeat fills a column with copies of its first words.
func repeat(c column, words int) {
	for done := words; done < len(c); done *= 2 {
		copy(c[done:], c[:done])
	}
}

func fill(c column, x float64) {
	if math.Float64bits(x) == 0 {
		clear(c)
		return
	}
	const line = 8
	*(*[line]float64)(c) = [line]float64{x, x, x, x, x, x, x, x}
	repeat(c, line)
}
