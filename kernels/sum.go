package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// eighths are the values at one place in each eighth of a chunk.
type eighths struct{ a, b, c, d, e, f, g, h float64 }

// moments are the sum of some values, and of their squares.
type moments struct{ sum, squares float64 }

func pair(a, b float64) moments { return moments{a + b, fma(a, a, b*b)} }
func join(a, b moments) moments { return moments{a.sum + b.sum, a.squares + b.squares} }

// fold is the first three levels of a chunk's summation tree, which adds the upper half to the lower half
// until one number is left.
//
//lockstep:kernel
func fold(x eighths) moments {
	return join(join(pair(x.a, x.e), pair(x.c, x.g)), join(pair(x.b, x.f), pair(x.d, x.h)))
}

// gather writes the exact sum of sixteen numbers as two, by the error-free split of Rump, Ogita and Oishi (2008).
// That fails, and left is not zero, if their sizes are too far apart or near the limits of an exact sum.
//
//lockstep:kernel
func gather(x, y eighths) (coarse, fine, left float64) {
	size := magnitude(x) + magnitude(y)
	unit := float64(4 * fromBits(bits(size)&infinityBits))
	all := both(splitEach(x, unit), splitEach(y, unit))
	return all.coarse, all.fine, choose(size > 0x1p250 || size > 0 && size < 0x1p-100, 1, all.left)
}

func magnitude(x eighths) float64 {
	return ((abs(x.a) + abs(x.b)) + (abs(x.c) + abs(x.d))) + ((abs(x.e) + abs(x.f)) + (abs(x.g) + abs(x.h)))
}

type parts struct{ coarse, fine, left float64 }

func both(a, b parts) parts { return parts{a.coarse + b.coarse, a.fine + b.fine, a.left + b.left} }

func split(x, unit float64) parts {
	coarse, finer := (unit+x)-unit, float64(unit*0x1p-47)
	fine := (finer + (x - coarse)) - finer
	return parts{coarse, fine, abs((x - coarse) - fine)}
}

func splitEach(x eighths, unit float64) parts {
	return both(both(both(split(x.a, unit), split(x.b, unit)), both(split(x.c, unit), split(x.d, unit))),
		both(both(split(x.e, unit), split(x.f, unit)), both(split(x.g, unit), split(x.h, unit))))
}

// These two add up the derivatives of a sweep back.

//lockstep:op
//lockstep:noderivative
func addProduct(x, y, total float64) (newTotal float64) { return fma(x, y, total) }

//lockstep:op
//lockstep:noderivative
func addWeighted(p *param.FourWeights, x, y, z, share, total float64) (newTotal float64) {
	return fma(p.First, x, fma(p.Second, y, fma(p.Third, z, fma(p.Fourth, share, total))))
}

// dotEighths serves the host's regressions.
//
//lockstep:kernel
func dotEighths(x, y eighths) float64 {
	return fma(x.a, y.a, fma(x.b, y.b, fma(x.c, y.c, x.d*y.d))) + fma(x.e, y.e, fma(x.f, y.f, fma(x.g, y.g, x.h*y.h)))
}
