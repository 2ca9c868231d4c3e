package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// jointBridge is a [bridge] for any number of motions. Its fill too is drawn for a round of eight steps at a time.
type jointBridge struct {
	*noise
	motions             []jointMotion
	extremes            []roundOfExtremes
	points              *scrambler
	fills, farKnots     *blocks
	placeKnot, mirrored *abi.Kernel
	fresh               column
	signed              param.SignedFill
	arguments           [4]column
}

const noRound = ^uint64(0)

type jointMotion struct {
	position, drawn column
	round           uint64
	held            []column
	steps           []abi.Call // by the holder of the knot ahead
}

type roundOfExtremes struct {
	drawn []column // the exponentials and their mirror images, once a step has read them
	round uint64
}

func newJointBridge(set abi.Set, n *noise, seed uint64) *jointBridge {
	p, today := n.program, newColumn()
	b := &jointBridge{
		noise: n, extremes: make([]roundOfExtremes, p.Noise.Exponentials), fresh: aligned(eighth),
		points: newScrambler(&precision{set: set}, p.Knots, p.Noise.Motions, param.SeedOf(seed)),
		fills:  newBlocks(set, seed, false), farKnots: newBlocks(set, seed, true),
		placeKnot: set["placeKnot"], mirrored: set["mirroredExponential"],
	}
	for _, slot := range n.normalSlots {
		m := jointMotion{position: newColumn(), drawn: newColumn(), held: append([]column{today}, newColumns(n.Holders-1)...)}
		for _, point := range m.held {
			columns := slices.Concat(appendEighths(nil, point, m.position), []column{b.fresh}, appendEighths(nil, slot, m.position))
			m.steps = append(m.steps, set["fillEighths"].Bind(nil, columns...))
		}
		b.motions = append(b.motions, m)
	}
	return b
}

func (b *jointBridge) seek(firstPath uint64) {
	b.points.seek(firstPath / program.Chunk)
	b.fills.seek(firstPath)
	b.farKnots.seek(firstPath)
	for i := range b.motions {
		clear(b.motions[i].position)
		b.motions[i].round = noRound
	}
	for i := range b.extremes {
		b.extremes[i].round = noRound
	}
}

func (b *jointBridge) draw(index int) {
	step := &b.program.Steps[index]
	for _, placing := range b.Placings[index] {
		for i := range b.motions {
			if index <= b.lastSteps[i] {
				b.place(placing, i)
			}
		}
	}
	round, part := step.Draw/8, step.Draw%8*eighth
	endsOnKnot := step.Fill.Own == 0 && step.Fill.Pull > 0 // so that any finite fill gives the same bits
	for i := range b.motions {
		m := &b.motions[i]
		if index > b.lastSteps[i] {
			continue
		}
		if m.round != round && !endsOnKnot {
			m.round = round
			b.fills.shaped(b.normal, param.FillNormals, round, i, m.drawn)
		}
		copy(b.fresh, m.drawn[part:])
		b.signed = step.Fill.SignedFor(step.Draw, i)
		m.steps[b.Targets[index]].Run(param.Words(&b.signed))
	}
	for _, i := range b.exponentials[index] {
		e, slot := &b.extremes[i], b.exponentialSlots[i]
		if e.drawn == nil {
			e.drawn = newColumns(2)
		}
		if e.round != round {
			e.round = round
			b.fills.shaped(b.exponential, param.FillExponentials, round, i, e.drawn[0])
			b.fills.shaped(b.mirrored, param.FillExponentials, round, i, e.drawn[1])
		}
		copy(slot[:eighth], e.drawn[0][part:])
		copy(slot[eighth:][:eighth], e.drawn[1][part:])
		repeat(slot, 2*eighth)
	}
}

// place takes a knot beyond Sobol's dimensions from Philox, in mirrored pairs of paths.
func (b *jointBridge) place(placing sobol.Placing, motion int) {
	knot, held := &b.program.Knots[placing.Knot], b.motions[motion].held
	if knot.Rank*len(b.motions)+motion < sobol.Dimensions() {
		b.points.draw(placing.Knot*len(b.motions) + motion)
	} else {
		b.farKnots.shaped(b.normal, param.KnotNormals, uint64(knot.Rank), motion, b.points.normals)
	}
	b.arguments = [4]column{held[placing.Left], held[placing.Right], b.points.normals, held[placing.Own]}
	b.placeKnot.Func(param.Words(&knot.Knot), nil, b.arguments[:], program.Chunk)
}
