package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// philox is Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). Only the low half of each word counts,
// which saves clearing the high halves in every round.
func philox(c0, c1, c2, c3, key0, key1 uint64) (r0, r1, r2, r3 uint64) {
	for range 10 {
		first, second := mul32(c0, 0xD2511F53), mul32(c2, 0xCD9E8D57)
		c0, c1, c2, c3 = second>>32^(c1^key0), second, first>>32^(c3^key1), first
		key0, key1 = key0+0x9E3779B9, key1+0xBB67AE85
	}
	return c0, c1, c2, c3
}

// A step's blocks of random numbers. kernels/shocks.cuh has the same.
const (
	stepBlock = iota
	spareBlock
	keyBlock
	fillBlock
)

// A pattern turns a word's low half into a number near 2**20. For a mirrored path it also flips every bit, which turns u
// into 1 - u.
func patternOf(mirrored uint64) uint64 { return (0-mirrored)>>32 | bits(0x1p20) }

func patternedUniform(word, pattern uint64) float64 {
	return fromBits(word&0xffffffff^pattern) - (0x1p20 - 0x1p-33)
}

// draw gives one step's uniforms for the path at place lane in its chunk. The path takes counter words 1 and 3,
// which the first round does not multiply, so that round is the same for the whole chunk.
//
//lockstep:kernel
func draw(p *param.Draw, lane uint64) (spot, vol, extreme, rate float64) {
	twin, pattern := twinOf(p, lane)
	return drawAsTwin(p, twin, pattern)
}

// twinOf gives the lane whose numbers a path takes, and its pattern. They are the same in every step.
//
//lockstep:kernel
func twinOf(p *param.Draw, lane uint64) (twin, pattern uint64) {
	mirrored := lane & p.Mirror
	return lane ^ mirrored, patternOf(mirrored)
}

//lockstep:kernel
func drawAsTwin(p *param.Draw, twin, pattern uint64) (spot, vol, extreme, rate float64) {
	return drawBlock(p, twin, stepBlock, pattern)
}

//lockstep:kernel
func drawSpare(p *param.Draw, lane uint64) float64 {
	twin, pattern := twinOf(p, lane)
	spare, _, _, _ := drawBlock(p, twin, spareBlock, pattern)
	return spare
}

//lockstep:kernel
func drawNoise(p *param.NoiseDraw, twin, pattern uint64) (u0, u1, u2, u3 float64) {
	return drawBlock(&p.Draw, twin, p.Block, pattern)
}

// drawWords serves a device, which makes its uniforms from the words in either precision.
//
//lockstep:kernel
func drawWords(p *param.Draw, twin, block uint64) (r0, r1, r2, r3 uint64) {
	r0, r1, r2, r3 = blockWords(p, twin, block)
	return lowHalves(r0, r1, r2, r3)
}

// lowHalves is for words that leave a kernel, where their high halves could pass for a NaN.
func lowHalves(a, b, c, d uint64) (r0, r1, r2, r3 uint64) {
	return a & 0xffffffff, b & 0xffffffff, c & 0xffffffff, d & 0xffffffff
}

func blockWords(p *param.Draw, twin, block uint64) (r0, r1, r2, r3 uint64) {
	return philox(p.Step, p.PathLow+twin, block, p.PathHigh, p.Seed.Low, p.Seed.High)
}

func drawBlock(p *param.Draw, twin, block, pattern uint64) (u0, u1, u2, u3 float64) {
	r0, r1, r2, r3 := blockWords(p, twin, block)
	return patternedUniform(r0, pattern), patternedUniform(r1, pattern), patternedUniform(r2, pattern), patternedUniform(r3, pattern)
}

//lockstep:kernel
//lockstep:single
func exponential(u float64) float64 { return minusLog(u) }
