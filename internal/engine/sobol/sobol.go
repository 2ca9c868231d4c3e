// Package sobol holds the direction numbers of Sobol's sequence, and lays out the Brownian bridge that spends them.
package sobol

import (
	_ "embed" // for the direction numbers
	"math"
	"math/bits"
	"strconv"
	"strings"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// joeKuo has a line for each dimension after the first: the primitive polynomial's coefficients as a number, and then
// the initial direction numbers. They are the start of new-joe-kuo-6.21201 (S. Joe and F. Y. Kuo 2008, "Constructing
// Sobol sequences with better two-dimensional projections").
//
//go:embed joe-kuo.txt
var joeKuo string

// Tables returns the look-up table of the kernel sobol for some dimensions, one after another. They are not to be changed.
func Tables(first, count int, single bool) []float64 {
	if single {
		return singleTables()[first*param.SobolEntries/2:][:count*param.SobolEntries/2]
	}
	return allTables()[first*param.SobolEntries:][:count*param.SobolEntries]
}

// Share returns what an index puts in one dimension of its point, with the bits reversed. Those of an index's parts add
// up by exclusive or.
func Share(dimension int, index uint32) (share uint64) {
	for table := Tables(dimension, 1, false); index > 0; table, index = table[16:], index>>4 {
		share ^= math.Float64bits(table[index&15])
	}
	return share
}

// FirstLanes is the number of indices that [FirstShares] gives.
const FirstLanes = 32

// FirstShares returns the shares of the first indices, as a kernel of either precision takes them. They are not to be changed.
func FirstShares(dimension int, single bool) []float64 {
	if single {
		return singleShares()[dimension*FirstLanes/2:][:FirstLanes/2]
	}
	return firstShares()[dimension*FirstLanes:][:FirstLanes]
}

var singleShares = sync.OnceValue(func() []float64 { return param.LowHalves(nil, firstShares()) })

var firstShares = sync.OnceValue(func() []float64 {
	shares := make([]float64, Dimensions()*FirstLanes)
	for i := range shares {
		shares[i] = math.Float64frombits(Share(i/FirstLanes, uint32(i%FirstLanes)))
	}
	return shares
})

// Dimensions returns how many there are tables for.
func Dimensions() int { return len(allTables()) / param.SobolEntries }

var singleTables = sync.OnceValue(func() []float64 { return param.LowHalves(nil, allTables()) })

var allTables = sync.OnceValue(func() []float64 {
	var identity [32]uint32
	for i := range identity {
		identity[i] = 1
	}
	tables := appendTable(nil, identity)
	for line := range strings.Lines(joeKuo) {
		var numbers []uint32
		for _, word := range strings.Fields(line) {
			n, _ := strconv.Atoi(word)
			numbers = append(numbers, uint32(n))
		}
		tables = appendTable(tables, extend(numbers[0], numbers[1:]))
	}
	return tables
})

// extend is the recurrence of Bratley and Fox (1988).
func extend(polynomial uint32, initial []uint32) (m [32]uint32) {
	degree := copy(m[:], initial)
	for k := degree; k < len(m); k++ {
		m[k] = m[k-degree]
		for j := 1; j <= degree; j++ {
			m[k] ^= (polynomial >> (degree - j) & 1) * m[k-j] << j
		}
	}
	return m
}

// appendTable adds, for each hexadecimal digit of an index and each value of it, its share of the point. The bits of
// that are reversed, as the scramble needs them.
func appendTable(tables []float64, m [32]uint32) []float64 {
	for entry := range param.SobolEntries {
		var share uint32
		for bit := range 4 {
			k := entry/16*4 + bit
			share ^= uint32(entry>>bit&1) * m[k] << (31 - k)
		}
		tables = append(tables, math.Float64frombits(uint64(bits.Reverse32(share))))
	}
	return tables
}
