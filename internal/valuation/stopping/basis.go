package stopping

import (
	"cmp"
	"math"
	"slices"
)

// Factor is a number of the state, held between two bounds, less a centre and times a scale. With one bound it is a hinge.
type Factor struct {
	Of                       int // its place in the state
	Low, High, Centre, Scale float64
}

// Term is the product of two factors, by their places. The place -1 stands for the number 1.
type Term [2]int16

// Basis is some functions of the state. The first is the constant.
type Basis struct {
	Factors []Factor
	Terms   []Term
}

// Surface is a weighted sum of a basis. The zero value is empty.
type Surface struct {
	*Basis
	Weights []float64
}

const (
	one         = -1
	rowsPerTerm = 16 // are needed, or the later terms are left out
	mostMain    = 5
	mostHedged  = 256 // terms, over all of a date's rises
)

// variable is a number of the state that differs between paths.
type variable struct {
	place  int
	sorted []float64 // a sample
	spread float64
	isFlag bool
}

// variablesOf returns those that may be multiplied, and those that may not. One that only follows the first is
// among the second, since the first's spline serves for it.
func variablesOf(d *Date, rows []int32) (main, minor []variable) {
	sample := slices.Clone(rows[:min(len(rows), sampled)])
	var flags []variable // that come before the first spline
	for place, x := range d.State {
		v := variable{place: place, sorted: make([]float64, len(sample))}
		for j, i := range sample {
			v.sorted[j] = x[i]
		}
		isMain := place < d.Main && len(main) < mostMain && (main == nil || !follows(v.sorted, d.State[main[0].place], sample))
		sorted(v.sorted)
		least, most := v.sorted[0], v.sorted[len(sample)-1]
		if v.spread = most - least; !(v.spread > 1e-11*math.Abs(most) && v.spread < math.MaxFloat64) {
			continue
		}
		v.isFlag = !slices.ContainsFunc(v.sorted, func(x float64) bool { return x != least && x != most })
		switch {
		case !isMain:
			minor = append(minor, v)
		case main == nil && v.isFlag:
			flags = append(flags, v)
		default:
			if main = append(main, v); len(main) == 1 && place+1 < d.Main {
				slices.SortFunc(sample, func(i, j int32) int { return cmp.Or(cmp.Compare(x[i], x[j]), cmp.Compare(i, j)) })
			}
		}
	}
	return append(main, flags[:min(len(flags), mostMain)]...), minor
}

// follows reports whether some numbers are a monotone function of the lead, on rows that are in the lead's order.
func follows(x, lead []float64, rows []int32) bool {
	rises, falls := false, false
	for j := 1; j < len(rows); j++ {
		if x[j] != x[j-1] && lead[rows[j]] == lead[rows[j-1]] {
			return false
		}
		rises, falls = rises || x[j] > x[j-1], falls || x[j] < x[j-1]
	}
	return !rises || !falls
}

func (b *Basis) factor(v variable, low, high, centre float64) int16 {
	f := Factor{v.place, low, high, centre, 1 / v.spread}
	if !slices.Contains(b.Factors, f) {
		b.Factors = append(b.Factors, f)
	}
	return int16(slices.Index(b.Factors, f))
}

func (b *Basis) linear(v variable) int16 {
	return b.factor(v, math.Inf(-1), math.Inf(1), quantile(v.sorted, 0.5))
}

// tame keeps a product from growing beyond the sample, where a few paths would bend the whole fit.
func (b *Basis) tame(v variable) int16 {
	if v.isFlag {
		return b.linear(v)
	}
	return b.factor(v, v.sorted[0], quantile(v.sorted, 1), quantile(v.sorted, 0.5))
}

// hinge starts at a quantile, and points to the nearer end of the sample. It stops there if it is to be multiplied.
func (b *Basis) hinge(v variable, share float64, stops bool) int16 {
	knot, least, most := quantile(v.sorted, share), math.Inf(-1), math.Inf(1)
	if stops {
		least, most = v.sorted[0], quantile(v.sorted, 1)
	}
	if share < 0.5 {
		return b.factor(v, least, knot, knot)
	}
	return b.factor(v, knot, most, knot)
}

func (b *Basis) term(x, y int16) { b.Terms = append(b.Terms, Term{x, y}) }

func (b *Basis) cut(most int) *Basis {
	b.Terms = slices.Clone(b.Terms[:min(len(b.Terms), max(1, most))])
	return b
}

// knots are quantiles, with the most useful first.
var knots = []float64{0.5, 0.2, 0.8, 0.05, 0.95}

// gainBasis is a quadratic spline in the first variable, as the gain is flat on one side of the boundary and bends on the
// other. The next variables tilt it and bend it.
func gainBasis(main, minor []variable, rows int) *Basis {
	b := &Basis{Terms: []Term{{one, one}}}
	for _, v := range slices.Concat(main, minor) {
		b.term(b.linear(v), one)
	}
	for k, v := range main {
		for _, u := range main[:k+1] {
			b.term(b.tame(u), b.tame(v))
		}
	}
	for n, share := range knots {
		for k, v := range main {
			if hinge := b.hinge(main[0], share, true); k == 0 {
				b.term(hinge, hinge)
			} else if n < 1 || v.isFlag || len(main) == 2 && n < 3 {
				b.term(hinge, b.tame(v))
			}
			if k > 0 && n < 1 && !v.isFlag {
				b.term(b.hinge(v, share, true), b.hinge(v, share, true))
			}
		}
	}
	if len(main) > 1 && len(minor) <= 10 {
		for _, v := range minor {
			b.term(b.tame(main[0]), b.tame(v))
		}
	}
	return b.cut(rows / rowsPerTerm)
}

// hedgeBasis is mostly a linear spline, like the slope of the other.
func hedgeBasis(main []variable, rows, rises int) *Basis {
	b := &Basis{Terms: []Term{{one, one}}}
	for _, v := range main {
		b.term(b.linear(v), one)
	}
	for n, share := range knots {
		for k, v := range main {
			if hinge := b.hinge(main[0], share, false); k == 0 {
				b.term(hinge, one)
			} else if v.isFlag && n < 3 || k == 1 && n == 0 {
				b.term(hinge, b.tame(v))
			}
		}
	}
	for k, v := range main {
		if k > 0 && (v.isFlag || k == 1) {
			b.term(b.tame(main[0]), b.tame(v))
		}
	}
	return b.cut(min(rows/(4*rowsPerTerm), mostHedged/rises))
}
