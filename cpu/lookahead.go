package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// lookahead is the uniforms of a run of strides, each of which reads one set of columns and draws the next into the other.
type lookahead struct {
	twins    []column
	uniforms [2][]column
	draws    [2]abi.Call

	next    int        // the set that was drawn last
	address param.Draw // of that set
	reads   uint64     // a bit for each of its uniforms that was drawn
	params  []float64
}

func newLookahead(set abi.Set, twins []column) *lookahead {
	l := &lookahead{twins: twins, uniforms: [2][]column{newColumns(4), newColumns(4)}}
	for i, uniforms := range l.uniforms {
		l.draws[i] = set["drawAsTwin"].Bind(nil, slices.Concat(twins, uniforms)...)
	}
	return l
}

func (l *lookahead) readBy(k *abi.Kernel) uint64 { return k.Reads >> len(l.twins) & 0b1111 }

// appendColumns appends the arguments of a stride that reads one set, and moves some state in place.
func (l *lookahead) appendColumns(columns []column, k *abi.Kernel, set int, state []column) []column {
	columns = append(append(append(append(columns, l.twins...), l.uniforms[set]...), state...), state...)
	for i, c := range l.uniforms[1-set] {
		if l.readBy(k)>>i&1 == 1 {
			columns = append(columns, c)
		}
	}
	return columns
}

// prepare returns the set that has the uniforms of an address, and the parameters of a stride that draws those of another.
// The caller must then run that stride.
func (l *lookahead) prepare(k *abi.Kernel, now, next param.Draw, model, bridge []float64) (set int, params []float64) {
	set = l.next
	if l.address != now || l.readBy(k)&^l.reads != 0 {
		l.address = now
		l.draws[set].Run(param.Words(&l.address))
	}
	l.next, l.address, l.reads = 1-set, next, l.readBy(k)
	l.params = append(append(append(l.params[:0], param.Words(&l.address)...), model...), bridge...)
	return set, l.params
}
