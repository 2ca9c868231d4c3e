//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
	"github.com/lockstep-mc/lockstep/kernels"
)

// followJoint is the entry of kernels/joint.cuh.
const followJoint = "follow_joint"

// The calls that only it has.
const (
	drawNoise = program.AllKernels + iota
	drawPoint
	placeKnot
	bend
	allCalls
)

// These are the structs of kernels/noise.cuh.
type (
	drawCall struct {
		draw, block, together uint64
		places                [4]uint64
	}
	bendCall struct {
		fill                                 param.Fill
		draw, motion, knot, position, normal uint64
	}
)

// A joint program leaves most of the slots before Own unused. So some serve the calls.
const (
	todaySlot   = program.Spot // stays zero
	droppedSlot = program.High // takes a span that a model's op leaves out
	knotNormals = program.Level
)

// jointLayout makes the calls of a joint program. Each motion has slots of its own after the program's: its position, and
// then the holders of its points.
type jointLayout struct {
	*callList
	sobol.Schedule
	program *program.Program
}

func newJointImage(p *program.Program) *image {
	l := jointLayout{callList: &callList{places: map[*float64]int{}, kernels: kernels.For(abi.Go)}, program: p}
	m := &image{calls: l.callList}
	if len(p.Knots) > 0 {
		l.Schedule = sobol.NewSchedule(p)
		ranks := 1 + slices.MaxFunc(p.Knots, func(a, b program.Knot) int { return a.Rank - b.Rank }).Rank
		m.directions = sobol.Tables(0, min(ranks*p.Noise.Motions, sobol.Dimensions()), false)
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		motions, exponentials := p.NoiseRead(step, l.kernels)
		if len(p.Knots) > 0 {
			l.addBridge(i)
			l.addDraws(step, param.FillExponentials, exponentials, p.Noise.Motions)
		} else {
			l.addDraws(step, param.StepNormals, motions, 0)
			l.addDraws(step, param.StepExponentials, exponentials, p.Noise.Motions)
		}
		l.addStep(step)
	}
	m.start = slices.Concat(make([]float64, program.Own), p.Slots, make([]float64, p.Noise.Motions*l.Holders))
	m.start[program.Deflator], m.packedCalls = 1, l.pack()
	return m
}

// addDraws takes rising places among the numbers of a kind, whose slots are so far into the noise's.
func (l jointLayout) addDraws(step *program.Step, kind int, places []int, offset int) {
	for len(places) > 0 {
		group := places[0] / 4
		c := drawCall{draw: step.Draw, block: param.NoiseBlock(kind, group), together: flag(step.Together)}
		for ; len(places) > 0 && places[0]/4 == group; places = places[1:] {
			c.places[places[0]%4] = uint64(int(l.program.Noise.First) + offset + places[0])
		}
		l.addOwn(drawNoise, param.Words(&c))
	}
}

func (l jointLayout) addBridge(index int) {
	step, all := &l.program.Steps[index], make([]int, l.program.Noise.Motions)
	for _, placing := range l.Placings[index] {
		for motion := range all {
			l.addPlacing(placing, motion)
		}
	}
	for motion := range all {
		all[motion] = motion
	}
	l.addDraws(step, param.FillNormals, all, 0)
	for motion := range all {
		l.addOwn(bend, param.Words(&bendCall{
			fill: step.Fill, draw: step.Draw, motion: uint64(motion), knot: uint64(l.holder(motion, l.Targets[index])),
			position: uint64(l.position(motion)), normal: uint64(int(l.program.Noise.First) + motion),
		}))
	}
}

// addPlacing is called for each motion in turn, so that one draw serves four knots beyond Sobol's dimensions.
func (l jointLayout) addPlacing(placing sobol.Placing, motion int) {
	knot, normal := &l.program.Knots[placing.Knot], knotNormals+program.Slot(motion%4)
	switch dimension := knot.Rank*l.program.Noise.Motions + motion; {
	case dimension < sobol.Dimensions():
		l.addOwn(drawPoint, []float64{math.Float64frombits(uint64(dimension)), math.Float64frombits(uint64(normal))})
	case motion%4 == 0 || dimension == sobol.Dimensions():
		c := drawCall{draw: uint64(knot.Rank), block: param.NoiseBlock(param.KnotNormals, motion/4)}
		for i := range c.places {
			c.places[i] = uint64(int(knotNormals) + i)
		}
		l.addOwn(drawNoise, param.Words(&c))
	}
	l.addOwn(placeKnot, appendOperands(nil, &program.Op{
		Params: param.Words(&knot.Knot), In: []program.Slot{l.holder(motion, placing.Left), l.holder(motion, placing.Right), normal},
		Out: []program.Slot{l.holder(motion, placing.Own)},
	}))
}

func (l jointLayout) position(motion int) program.Slot {
	return program.Own + program.Slot(len(l.program.Slots)+motion*l.Holders)
}

func (l jointLayout) holder(motion, holder int) program.Slot {
	if holder == 0 {
		return todaySlot
	}
	return l.position(motion) + program.Slot(holder)
}

// walkJoint takes a range of paths through the calls of a joint program.
func (f follower) walkJoint(ctx context.Context, offset, paths int64) error {
	const callsInAStep = 32 // so that a trial, with its few steps to a launch, has several launches too
	calls := f.image.calls.calls
	for first, end := 0, 0; first < len(calls); first = end {
		if err := ctx.Err(); err != nil {
			return err
		}
		limit := min(len(calls), first+f.launchSteps*callsInAStep)
		end = first + f.CallsThatFit(limit-first, int(chunksOf(paths)), func(i int) bool { return calls[first+i].kernel >= program.OpJoint })
		ranges := []uint64{uint64(f.batch.First + offset), uint64(paths), 0, uint64(first), uint64(end)}
		if err := f.launch(followJoint, paths, slices.Concat(f.following, ranges, f.walking)...); err != nil {
			return err
		}
		f.done.Add(paths*int64(end)/int64(len(calls)) - paths*int64(first)/int64(len(calls)))
	}
	return nil
}

// jointArguments are those that follow the ranges.
func (d *device) jointArguments(r *run, at places, results int) []uint64 {
	samples := flag(r.samples != nil) * d.buffer.address(results)
	return []uint64{at.start, uint64(len(r.image.start)), at.directions, r.batch.Seed, flag(r.batch.Antithetic), samples}
}
