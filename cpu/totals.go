package cpu

import (
	"unsafe"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// chunkSum is one output's sums over one chunk.
type chunkSum struct{ values, squares float64 }

// mostWaiting is the number of columns that the kernel gather takes.
const mostWaiting = 16

// totals is one thread's exact sums. Adding to them is slow, so the sums of many chunks wait and are gathered first.
type totals struct {
	moments []exactsum.Moments
	waiting [mostWaiting][]float64 // for each chunk, a chunkSum for each output
	chunks  int                    // that are waiting
	gather  *abi.Kernel
	columns []column // its arguments
}

func newTotals(set abi.Set, outputs int) *totals {
	t := &totals{moments: make([]exactsum.Moments, outputs), gather: set["gather"]}
	t.columns = append(make([]column, mostWaiting), newColumns(t.gather.Outputs)...)
	// A row is a line longer than it need be, so that the rows do not all fall in one set of the cache.
	width := (2*outputs+program.Chunk-1)/program.Chunk*program.Chunk + 8
	all := make([]float64, mostWaiting*width)
	for i := range t.waiting {
		t.waiting[i] = all[i*width:][:width]
	}
	return t
}

// current is where the chunk under way puts its sums.
func (t *totals) current() []chunkSum {
	return unsafe.Slice((*chunkSum)(unsafe.Pointer(&t.waiting[t.chunks][0])), len(t.moments))
}

func (t *totals) startChunk() {
	if t.chunks == mostWaiting {
		t.flush(nil)
	}
}

func (t *totals) endChunk() { t.chunks++ }

// flush tells note, if it is set, each output's total over the chunks that were waiting, rounded once.
func (t *totals) flush(note func(output int, total float64)) {
	for _, unused := range t.waiting[t.chunks:] {
		clear(unused)
	}
	for first := 0; first < 2*len(t.moments) && t.chunks > 0; first += program.Chunk {
		for i, row := range &t.waiting {
			t.columns[i] = row[first:][:program.Chunk]
		}
		call := t.gather.Bind(nil, t.columns...)
		call.Run(nil)
		coarse, fine, left := t.columns[mostWaiting], t.columns[mostWaiting+1], t.columns[mostWaiting+2]
		for i := range min(program.Chunk, 2*len(t.moments)-first) {
			sum := &t.moments[(first+i)/2].Values
			if i%2 == 1 {
				sum = &t.moments[(first+i)/2].Squares
			}
			total := coarse[i] + fine[i]
			if left[i] != 0 {
				total = t.addEach(sum, i)
			} else if coarse[i] != 0 || fine[i] != 0 {
				sum.Add(coarse[i])
				sum.Add(fine[i])
			}
			if note != nil && i%2 == 0 {
				note((first+i)/2, total)
			}
		}
	}
	t.chunks = 0
}

// addEach is for a place in the columns that could not be gathered.
func (t *totals) addEach(sum *exactsum.Sum, place int) float64 {
	var part exactsum.Sum
	for _, row := range t.columns[:t.chunks] {
		part.Add(row[place])
	}
	sum.Merge(&part)
	return part.Float()
}

// moveTo adds the totals to others, and starts again from zero.
func (t *totals) moveTo(moments []exactsum.Moments) {
	t.flush(nil)
	for i := range moments {
		moments[i].Merge(&t.moments[i])
		t.moments[i] = exactsum.Moments{}
	}
}
