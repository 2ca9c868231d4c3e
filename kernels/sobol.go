package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// sobol returns one coordinate of a scrambled Sobol point.
//
//lockstep:kernel
//lockstep:single
func sobol(p *param.Sobol, table *[param.SobolEntries]float64, lane uint64) float64 {
	return scrambled(p, unscrambled(p, table, lane))
}

// sobolEighths is sobol for a lane of a chunk's first eighth, and for its like in the others. It takes the lane's share of the
// point, since look-ups would cost as much as all the rest.
//
//lockstep:kernel
//lockstep:single
func sobolEighths(p *param.SobolEighths, share uint64) eighths {
	keys, x, second, third, fifth := &p.Keys, share^p.Keys.Chunk, p.Second, p.Third, p.Fifth
	return eighths{
		scrambled(keys, x), scrambled(keys, x^second), scrambled(keys, x^third), scrambled(keys, x^(second^third)),
		scrambled(keys, x^fifth), scrambled(keys, x^(fifth^second)), scrambled(keys, x^(fifth^third)), scrambled(keys, x^(fifth^second^third)),
	}
}

func unscrambled(p *param.Sobol, table *[param.SobolEntries]float64, lane uint64) uint64 {
	chunk := bits(table[32+p.Chunk&15]) ^ bits(table[48+p.Chunk>>4&15]) ^ bits(table[64+p.Chunk>>8&15]) ^
		bits(table[80+p.Chunk>>12&15]) ^ bits(table[96+p.Chunk>>16&15]) ^ bits(table[112+p.Chunk>>20&15])
	return chunk ^ bits(table[lane&15]) ^ bits(table[16+lane>>4&15])
}

// scrambleKeys gives the keys of a [param.Sobol].
//
//lockstep:kernel
func scrambleKeys(p *param.Scramble, dimension uint64) (k0, k1, k2, k3 uint64) {
	k0, k1, k2, k3 = philox(dimension, p.Block, keyBlock, 0, p.Seed.Low, p.Seed.High)
	return lowHalves(k0, k1, k2, k3)
}

// In sums, and in these products, a bit is flipped by lower bits alone. On the reversed bits that is Owen's nested
// scramble (Laine and Karras 2011; Burley 2020). The first sum makes each point exactly uniform.
func scrambled(p *param.Sobol, x uint64) float64 {
	x = x + p.Key0
	x = mul32(x^mul32(x, 0x6c50b47c), p.Key1|1) + p.Key2
	x = (x ^ mul32(x, 0xb82f1e52)) + p.Key3
	x = x ^ mul32(x, 0xc7afe638)
	return uniform(reversed(x ^ mul32(x, 0x8d22f6e6)))
}

// reversed reverses the low half of a word.
func reversed(x uint64) uint64 {
	x = x>>1&0x55555555 | x&0x55555555<<1
	x = x>>2&0x33333333 | x&0x33333333<<2
	x = x>>4&0x0f0f0f0f | x&0x0f0f0f0f<<4
	x = x>>8&0x00ff00ff | x&0x00ff00ff<<8
	return x>>16 | x<<16
}

//lockstep:kernel
//lockstep:single
func placeKnot(p *param.Knot, left, right, z float64) float64 {
	return fma(p.Deviation, z, fma(p.Left, left, p.Right*right))
}

// Under a stochastic volatility the spot follows its motion on the clock of the variance, not of the calendar. These
// three lay the bridge out on a guess at that clock, so that the first dimensions still set the spot's own shape.
// The guess depends on the volatility's motion alone, so the spot's is a Brownian motion however poor it is.

//lockstep:kernel
//lockstep:single
func advanceClock(p *param.Pace, from, to, logVol, clock float64) (nextLogVol, nextClock float64) {
	nextLogVol = fma(p.Decay, logVol, p.Loading*(to-from))
	return nextLogVol, fma(p.Length, nearExp(maximum(-5, minimum(5, logVol+nextLogVol-p.Shift))), clock)
}

//lockstep:kernel
//lockstep:single
func placeOnClock(leftClock, clock, rightClock, left, right, z float64) float64 {
	share := (clock - leftClock) / (rightClock - leftClock)
	return fma(sqrt(abs(share*(rightClock-clock))), z, fma(share, right-left, left))
}

// placeLastOnClock is for a knot that has nothing to its right.
//
//lockstep:kernel
//lockstep:single
func placeLastOnClock(leftClock, clock, left, z float64) float64 {
	return fma(sqrt(abs(clock-leftClock)), z, left)
}

// offClock restates a knot for the calendar, given the one before in both forms. It also returns the knot as it was.
//
//lockstep:kernel
//lockstep:single
func offClock(p *param.Pace, leftClock, clock, leftWas, left, point float64) (restated, was float64) {
	return fma(point-leftWas, sqrt(abs(p.Length/(clock-leftClock))), left), point
}

// fillStep turns a fresh normal into that of a Brownian motion's step towards a knot, and moves the motion.
//
//lockstep:kernel
//lockstep:single
func fillStep(p *param.Fill, knot, position, fresh float64) (z, next float64) {
	z = fma(p.Pull, knot-position, p.Own*fresh)
	return z, fma(p.Root, z, position)
}

// What lies between knots moves a payoff little. So the eight paths that are an eighth of a chunk apart share the
// numbers that fill it in, which saves most of their cost. They are four pairs of mirror images, and the pairs' signs change
// from step to step, so that the products of two numbers cancel as often as among independent pairs.

// drawFill gives the uniforms behind the fresh normals of three motions, and behind the extremes. Its lanes are an
// eighth for each of eight steps, and p.Step counts those rounds.
//
//lockstep:kernel
func drawFill(p *param.Draw, lane uint64) (first, second, third, extreme float64) {
	return drawBlock(p, lane, fillBlock, patternOf(0))
}

// fillEighths is fillStep for eight such paths.
//
//lockstep:kernel
//lockstep:single
func fillEighths(p *param.SignedFill, knot, at eighths, fresh float64) (z, next eighths) {
	second, third := p.Second*fresh, p.Third*fresh
	fourth := p.Second * third
	za, a := fillStep(&p.Fill, knot.a, at.a, fresh)
	zb, b := fillStep(&p.Fill, knot.b, at.b, -fresh)
	zc, c := fillStep(&p.Fill, knot.c, at.c, second)
	zd, d := fillStep(&p.Fill, knot.d, at.d, -second)
	ze, e := fillStep(&p.Fill, knot.e, at.e, third)
	zf, f := fillStep(&p.Fill, knot.f, at.f, -third)
	zg, g := fillStep(&p.Fill, knot.g, at.g, fourth)
	zh, h := fillStep(&p.Fill, knot.h, at.h, -fourth)
	return eighths{za, zb, zc, zd, ze, zf, zg, zh}, eighths{a, b, c, d, e, f, g, h}
}

//lockstep:kernel
//lockstep:single
func mirroredExponential(u float64) float64 { return minusLog(1 - u) }

// normalShare is the normal distribution within 2e-11 relative, held to the range of a uniform.
//
//lockstep:kernel
//lockstep:single
func normalShare(z float64) float64 {
	size := minimum(farthestNormal, abs(z))
	t := 1 / fma(size, 0.25, 1)
	tail := float64(tailRatio(t) * t * nearExp(-0.5*size*size))
	return choose(z < 0, tail, 1-tail)
}
