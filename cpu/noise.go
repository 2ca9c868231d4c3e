package cpu

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// noisePlan is what each step of a joint program reads of its noise. All threads share it.
type noisePlan struct {
	normals, exponentials [][]int // by step, rising
	lastSteps             []int   // that read each motion, or -1
	sobol.Schedule
}

func (s *simulator) newNoisePlan(p *program.Program) *noisePlan {
	n := &noisePlan{lastSteps: slices.Repeat([]int{-1}, p.Noise.Motions)}
	for i := range p.Steps {
		normals, exponentials := p.NoiseRead(&p.Steps[i], s.kernels)
		n.normals, n.exponentials = append(n.normals, normals), append(n.exponentials, exponentials)
		for _, motion := range normals {
			n.lastSteps[motion] = i
		}
	}
	if len(p.Knots) > 0 {
		n.Schedule = sobol.NewSchedule(p)
	}
	return n
}

// noise fills the slots of a [program.Noise] for a chunk.
type noise struct {
	*noisePlan
	program             *program.Program
	normalSlots         []column
	exponentialSlots    []column
	blocks              *blocks
	normal, exponential *abi.Kernel
	bridge              *jointBridge // nil without knots
}

func newNoise(set abi.Set, c *code, b program.Batch, columns []column) *noise {
	p := c.program
	own := columns[p.Noise.First:]
	n := &noise{
		noisePlan: c.noise, program: p, normalSlots: own[:p.Noise.Motions], exponentialSlots: own[p.Noise.Motions:],
		blocks: newBlocks(set, b.Seed, b.Antithetic), normal: set["normal"], exponential: set["exponential"],
	}
	if len(p.Knots) > 0 {
		n.bridge = newJointBridge(set, n, b.Seed)
	}
	return n
}

func (n *noise) seek(firstPath uint64) {
	n.blocks.seek(firstPath)
	if n.bridge != nil {
		n.bridge.seek(firstPath)
	}
}

func (n *noise) draw(index int) {
	if n.bridge != nil {
		n.bridge.draw(index)
		return
	}
	step := &n.program.Steps[index]
	n.drawEach(step, param.StepNormals, n.normal, n.normals[index], n.normalSlots)
	n.drawEach(step, param.StepExponentials, n.exponential, n.exponentials[index], n.exponentialSlots)
}

func (n *noise) drawEach(step *program.Step, kind int, shape *abi.Kernel, places []int, slots []column) {
	for _, i := range places {
		n.blocks.shaped(shape, kind, step.Draw, i, slots[i])
		if step.Together {
			fill(slots[i], slots[i][0])
		}
	}
}

// blocks draws a chunk's uniforms four at a time, and keeps the last four.
type blocks struct {
	address  param.NoiseDraw
	uniforms []column
	call     abi.Call
	pair     [2]column
}

func newBlocks(set abi.Set, seed uint64, mirrored bool) *blocks {
	b, twins := &blocks{uniforms: newColumns(4)}, newColumns(2)
	if b.address.Draw.Seed = param.SeedOf(seed); mirrored {
		b.address.Draw.Mirror = 1
	}
	new(set["twinOf"].Bind(nil, counting(program.Chunk, 1), twins[0], twins[1])).Run(param.Words(&b.address.Draw))
	b.call = set["drawNoise"].Bind(nil, slices.Concat(twins, b.uniforms)...)
	return b
}

func (b *blocks) seek(firstPath uint64) {
	b.address.Draw.PathLow, b.address.Draw.PathHigh, b.address.Block = firstPath&math.MaxUint32, firstPath>>32, 0
}

// shaped passes the uniforms at a place among those of a kind through a kernel.
func (b *blocks) shaped(shape *abi.Kernel, kind int, step uint64, place int, to column) {
	if block := param.NoiseBlock(kind, place/4); b.address.Block != block || b.address.Draw.Step != step {
		b.address.Block, b.address.Draw.Step = block, step
		b.call.Run(param.Words(&b.address))
	}
	b.pair = [2]column{b.uniforms[place%4], to}
	shape.Func(nil, nil, b.pair[:], program.Chunk)
}
