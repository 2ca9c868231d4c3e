package valuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// A group is cut at these sizes, which bound the memory of a thread and of the program. The cut changes no result.
const (
	mostPayoffs  = 1 << 15
	mostWatchers = 1 << 9
	mostSlots    = 3 << 10
	mostOps      = 1 << 18
	mostStrips   = 1 << 8
)

// member is a payoff that needs paths.
type member struct {
	result        *estimate
	factor        float64 // turns its mean into a price
	expiry        float64
	kernel        program.OpKernel // that pays it
	terms         param.Payoff     // of an option, whose corridor is in spots
	exotic        *param.Exotic    // the rest of those, if the kernel takes more
	inKind        bool             // what a hit earns is in the underlying
	noSquares     bool
	watches       bool // it reads the extremes of one barrier
	noHigh, noLow bool // it heeds no such extreme
	lookout

	// For a total: its slots today, what changes them, and roughly in how many ops.
	opening []float64
	events  func(program.Dynamics) []event
	ops     int
	starts  []float64 // of the windows that the events read by themselves

	// probe, if set, returns the member's own events with some more, which have taps.
	probe func(c *compiler, m *placed, own []event) []event

	wants       []want
	unsummed    bool // only its slopes are wanted
	recordsOnly bool // its events write all its outputs
}

// notesOwnHit reports whether a payment at the hit needs more than a watcher of the paths' own extremes.
func (m *member) notesOwnHit() bool { return m.paysAtHit() && (m.inKind || !m.isWhole()) }

// size returns roughly the slots and the ops that the member adds to a program.
func (m *member) size() (slots, ops int) {
	slots, ops = len(m.opening), m.ops+len(m.observations)
	if !m.isWhole() && !m.observesOnlyExpiry() {
		slots += 2
	}
	if m.notesOwnHit() {
		slots, ops = slots+1, ops+int(365*(m.end()-m.from))
	}
	if m.notesSmoothly() {
		slots, ops = slots+2, ops+usualNotes
	}
	return m.withSlopes(slots, ops)
}

// usualNotes is about how often a smooth payment at the hit is noted.
const usualNotes = 24

// withSlopes adds what the member's slopes take. Their slots count for an eighth, since each is seldom touched.
func (m *member) withSlopes(slots, ops int) (int, int) {
	const columnsOfOp, cheaper = 12, 8
	switch directions := len(m.wants); {
	case directions == 0:
		return slots, ops
	case m.wants[0].slope.pool != 0:
		return slots + max(slots*directions, columnsOfOp*ops)/cheaper, (ops + 1) * 8
	default:
		return slots + slots*directions/cheaper, (ops+1)*(2+directions/2) + directions
	}
}

func (m *member) paysAtHit() bool     { return m.kernel == program.OpPayAtHit }
func (m *member) notesSmoothly() bool { return m.kernel == program.OpPayAfterHits }

// groupKey is what members that share paths have in common.
type groupKey struct {
	*timeline
	guide  *timeline // nil if the draws are the timeline's own
	paths  int64
	seed   uint64
	single bool
	woven  bool
	// opensLate keeps periodic barriers in windows apart from the plain ones, which would lose their short cuts.
	opensLate bool
}

// group is members that share paths, in order of expiry.
type group struct {
	groupKey
	market  market.Market
	members []*member
	assets  []string // of a joint one
}

// cut sorts the members and splits them into groups of a bounded size.
func (g *group) cut() []*group {
	slices.SortFunc(g.members, func(a, b *member) int { return cmp.Compare(a.expiry, b.expiry) })
	most := mostPayoffs
	if g.schedule.forStrips {
		most = mostStrips
	}
	var parts []*group
	for rest := g.members; len(rest) > 0; {
		size, slots, ops, corridors := 0, 0, 0, map[param.Corridor]bool{}
		for ; size < min(len(rest), most) && len(corridors) < mostWatchers && slots < mostSlots && ops < mostOps; size++ {
			m := rest[size]
			if m.paysAtHit() && !m.notesOwnHit() {
				corridors[m.terms.Corridor] = true
			}
			ownSlots, ownOps := m.size()
			slots, ops = slots+ownSlots, ops+ownOps
		}
		part := *g
		part.members, rest = rest[:size], rest[size:]
		parts = append(parts, &part)
	}
	return parts
}

// opsPerStep is roughly how many ops cost as much as a step.
const opsPerStep = 20

// work estimates the group's cost, in steps, for the progress report.
func (g *group) work() float64 {
	last := g.members[len(g.members)-1].expiry
	step := min(g.grid.Step(float64(last/4)), 1/float64(g.schedule.perYear))
	if g.schedule.daily {
		step = min(step, 1.0/365)
	}
	ops, directions := len(g.members), 0
	for _, m := range g.members {
		ops, directions = ops+m.ops+len(m.observations), max(directions, len(m.wants))
	}
	steps := last/step + float64(len(g.schedule.dates)+len(g.schedule.nodes)+ops/opsPerStep+1)
	return float64(steps * float64(g.paths) * (1 + float64(math.Sqrt(float64(directions)))))
}
