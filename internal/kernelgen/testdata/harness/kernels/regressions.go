package kernels

// Each of these was once translated wrongly. They run beside the random kernels.

//lockstep:kernel
func negatedNegativeConstant(x float64) float64 {
	c := -1.5
	return fma(x, x, -c)
}

//lockstep:kernel
func rowAtUniformIndex(p *words, t *[256]float64, x float64) (float64, float64) {
	first, _, third := rowAt(t, p.m&127)
	_, fixed, _ := rowAt(t, 5)
	return fma(first, x, third), fixed
}

//lockstep:kernel
func rowAtReinterpretedIndex(t *[256]float64, n uint64) (float64, float64) {
	first, _, _ := rowAt(t, n&127)
	again, _, _ := rowAt(t, bits(fromBits(n&127)))
	return first, again
}

func rarelyHalved(rare bool, x float64) float64 {
	if rare {
		return float64(x * 0.5)
	}
	return x
}

//lockstep:kernel
func branchOnItsNeighbour(x, y float64) float64 {
	return rarelyHalved(x > 1, rarelyHalved(x > 1, y))
}

//lockstep:kernel
func nestedBranchOnIntegers(x float64, m, n uint64) uint64 {
	if x > 0 {
		if x > 1 {
			return m + n
		}
		return m ^ n
	}
	return m
}

type five struct{ a, b, c, d, e float64 }

func powers(x float64) five { return five{x * 2, x * 3, x * 5, x * 7, x * 11} }

func mix(v five) float64 { return fma(v.a, v.b, fma(v.c, v.d, v.e)) }

//lockstep:kernel
func branchReadsEveryRegister(w, x, y, z float64) (five, five, five, five) {
	a, b, c, d := powers(w), powers(x), powers(y), powers(z)
	if w > 1 {
		return five{mix(a), mix(b), mix(c), mix(d), 0}, b, c, d
	}
	return five{a.a, a.a, a.a, a.a, a.a}, b, c, d
}

//lockstep:kernel
func branchWithManyResults(w, x, y, z float64) (five, five, five, five) {
	if w > 1 {
		return powers(x), powers(y), powers(z), powers(w)
	}
	return powers(w), powers(x), powers(y), powers(z)
}

type countedState struct {
	level float64
	count uint64
}

// A model is spliced, and so is printed as Go too.
//
//lockstep:kernel
//lockstep:noderivative
func modelWithConstantArithmetic(p *words, s countedState, w shocks) (countedState, float64, float64) {
	zero, one := 0.0, uint64(1)
	level := minimum(s.level+w.spot, 1/-zero)
	return countedState{maximum(level, w.vol), nestedBranchOnIntegers(w.spot, s.count, 0-one)}, -zero, p.a
}
