package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// motions are one chunk's Brownian motions, which a swarm keeps between its steps. A knot is placed when a step first
// needs it, and dropped once it is passed, so only a few are held at a time.
type motions struct {
	positions []column
	points    [][]column // by point, and then by motion
	ahead     int        // the point that the last step leant towards
	unused    [][]column
}

// swarmBridge is a [bridge] for a worker that takes one step of each chunk in turn.
type swarmBridge struct {
	knots                []program.Knot
	all                  []motions // by chunk, shared among the workers
	own                  *motions
	firstChunk           uint64
	points               *scrambler
	placeKnot, fillEach  *abi.Kernel
	shocks               []column
	today                []column
	drawn                []column // an eighth each
	round                param.Draw
	signed               param.SignedFill
	uniforms             [8]abi.Call // by the step's place in its round
	normals              []abi.Call
	extreme, mirrorImage *abi.Kernel
	arguments            []column
}

func newSwarmBridge(form *precision, knots []program.Knot, all []motions, b program.Batch, shocks []column) *swarmBridge {
	set := form.set
	s := &swarmBridge{
		knots: knots, all: all, firstChunk: uint64(b.First / program.Chunk), shocks: shocks, drawn: alignedEach(4, eighth),
		points: newScrambler(form, knots, len(shocks), param.SeedOf(b.Seed)), today: newColumns(len(shocks)),
		placeKnot: set["placeKnot"], fillEach: set["fillEighths"], extreme: set["exponential"], mirrorImage: set["mirroredExponential"],
	}
	s.points.seek(0)
	for i, lanes := range eighthsOf(form.drawingLanes()) {
		s.uniforms[i] = set["drawFill"].Bind(nil, append([]column{lanes}, s.drawn...)...)
	}
	for i := range shocks {
		s.normals = append(s.normals, set["normal"].Bind(nil, s.drawn[i], s.drawn[i]))
	}
	return s
}

func (s *swarmBridge) place(chunk uint64) {
	s.points.chunk = chunk - s.firstChunk
	if s.own = &s.all[chunk-s.firstChunk]; s.own.points == nil {
		s.own.positions, s.own.points = newColumns(len(s.shocks)), make([][]column, len(s.knots)+1)
		s.own.points[0] = s.today
	}
}

// point places a point and those that it comes from, if they are not placed yet.
func (s *swarmBridge) point(index int) []column {
	m := s.own
	if m.points[index] != nil {
		return m.points[index]
	}
	knot := &s.knots[index-1]
	left, right := s.point(knot.Left), s.point(knot.Right)
	if last := len(m.unused) - 1; last >= 0 {
		m.points[index], m.unused = m.unused[last], m.unused[:last]
	} else {
		m.points[index] = newColumns(len(s.shocks))
	}
	for i, own := range m.points[index] {
		s.points.draw((index-1)*len(s.shocks) + i)
		s.arguments = append(s.arguments[:0], left[i], right[i], s.points.normals, own)
		s.run(s.placeKnot, param.Words(&knot.Knot))
	}
	return m.points[index]
}

func (s *swarmBridge) fill(step *program.Step, address param.Draw) {
	m, target := s.own, s.point(step.Point)
	if m.ahead != step.Point && m.ahead > 0 {
		m.unused = append(m.unused, m.points[m.ahead])
	}
	m.ahead, s.round = step.Point, address
	s.round.Step /= 8
	s.uniforms[step.Draw%8].Run(param.Words(&s.round))
	for i, shock := range s.shocks {
		s.normals[i].Run(nil)
		s.arguments = append(appendEighths(s.arguments[:0], target[i], m.positions[i]), s.drawn[i])
		s.arguments, s.signed = appendEighths(s.arguments, shock, m.positions[i]), step.Fill.SignedFor(step.Draw, i)
		s.run(s.fillEach, param.Words(&s.signed))
	}
}

func (s *swarmBridge) drawExtremes(_ *program.Step, shock column) {
	for i, k := range [...]*abi.Kernel{s.extreme, s.mirrorImage} {
		s.arguments = append(s.arguments[:0], s.drawn[3], shock[i*eighth:][:eighth])
		s.run(k, nil)
	}
	repeat(shock, 2*eighth)
}

func (s *swarmBridge) run(k *abi.Kernel, params []float64) {
	call := k.Bind(nil, s.arguments...)
	call.Run(params)
}

func appendEighths(eighths []column, whole ...column) []column {
	for _, c := range whole {
		eighths = slices.AppendSeq(eighths, slices.Chunk(c, eighth))
	}
	return eighths
}
