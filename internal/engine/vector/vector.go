// Package vector is the arithmetic of long columns for the host's regressions. It runs the kernels of the fastest target
// that the processor has, in a fixed order, so the bits are the same anywhere.
package vector

import (
	"sync"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Block is the number of rows that are summed at a time. A caller with many columns does well to take them so too, since
// they then stay in the cache.
const Block = 8 * 8 * abi.Lanes

type functions struct{ dot, fold, multiply, addWeighted abi.Func }

var fastest = sync.OnceValue(func() *functions {
	for _, target := range []abi.Target{abi.AVX512, abi.AVX2, abi.NEON} {
		if set := kernels.For(target); set != nil {
			return functionsOf(set)
		}
	}
	return functionsOf(kernels.For(abi.Go))
})

func functionsOf(set abi.Set) *functions {
	return &functions{set["dotEighths"].Func, set["fold"].Func, set["multiply"].Func, set["addWeighted"].Func}
}

// Unit has the working memory of one goroutine. The zero value is ready.
type Unit struct {
	*functions
	*scratch
	columns [17][]float64
	weights param.FourWeights
}

// scratch has a size that Go allocates at the start of a line of the cache.
type scratch struct {
	products [Block / 8]float64
	folded   [2][abi.Lanes]float64
}

func (u *Unit) ready() {
	if u.functions == nil {
		u.functions, u.scratch = fastest(), new(scratch)
	}
}

// Dot returns the sum of the products of x with as many of y.
func (u *Unit) Dot(x, y []float64) (total float64) {
	u.ready()
	for y = y[:len(x):len(y)]; len(x) >= 8*abi.Lanes; {
		eighth := min(len(x), Block) / 8 / abi.Lanes * abi.Lanes
		for i := range 8 {
			u.columns[i], u.columns[8+i] = x[i*eighth:][:eighth], y[i*eighth:][:eighth]
		}
		u.columns[16] = u.products[:eighth]
		u.dot(nil, nil, u.columns[:], eighth)
		clear(u.products[eighth:])
		for i := range 8 {
			u.columns[i] = u.products[i*abi.Lanes:][:abi.Lanes]
		}
		u.columns[8], u.columns[9] = u.folded[0][:], u.folded[1][:]
		u.fold(nil, nil, u.columns[:10], abi.Lanes)
		for i := 0; i < abi.Lanes; i += 4 {
			sums := u.folded[0][i:][:4]
			total += (sums[0] + sums[1]) + (sums[2] + sums[3])
		}
		x, y = x[8*eighth:], y[8*eighth:]
	}
	return total + ShortDot(x, y)
}

// ShortDot is [Unit.Dot] for a few numbers.
func ShortDot(x, y []float64) float64 {
	var a, b, c, d float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a, b, c, d = a+float64(x[0]*y[0]), b+float64(x[1]*y[1]), c+float64(x[2]*y[2]), d+float64(x[3]*y[3])
	}
	for j := range x {
		a += float64(x[j] * y[j])
	}
	return (a + b) + (c + d)
}

var unchanged = param.Words(&param.Operands{X: param.Affine{Scale: 1}, Y: param.Affine{Scale: 1}})

// Multiply fills a column with the products of two others.
func (u *Unit) Multiply(x, y, into []float64) {
	u.ready()
	whole := len(into) / abi.Lanes * abi.Lanes
	if u.columns[0], u.columns[1], u.columns[2] = x[:whole], y[:whole], into[:whole]; whole > 0 {
		u.multiply(unchanged, nil, u.columns[:3], whole)
	}
	for j := whole; j < len(into); j++ {
		into[j] = x[j] * y[j]
	}
}

// Weigh fills a column with a weighted sum of others. It does not read one that has no weight.
func (u *Unit) Weigh(weights []float64, columns [][]float64, into []float64) {
	u.ready()
	clear(into)
	whole, four, waiting := len(into)/abi.Lanes*abi.Lanes, param.Words(&u.weights), 0
	for k, w := range weights {
		if w != 0 {
			four[waiting], u.columns[waiting] = w, columns[k][:whole]
			waiting++
			for j := whole; j < len(into); j++ {
				into[j] += float64(w * columns[k][j])
			}
		}
		if waiting < 4 && (waiting == 0 || k+1 < len(weights)) {
			continue
		}
		for ; waiting < 4; waiting++ {
			four[waiting], u.columns[waiting] = 0, u.columns[0]
		}
		if u.columns[4], u.columns[5], waiting = into[:whole], into[:whole], 0; whole > 0 {
			u.addWeighted(four, nil, u.columns[:6], whole)
		}
	}
}
