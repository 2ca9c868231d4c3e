package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// A group is cut at these sizes, which bound a thread's memory. The cut changes no result.
const (
	mostPayoffs  = 1 << 15
	mostWatchers = 1 << 9
	mostLedgers  = 1 << 10
	mostStrips   = 1 << 8
)

// member is a payoff that needs paths.
type member struct {
	result    *estimate
	factor    float64 // turns its mean into a price
	expiry    float64
	kernel    program.OpKernel // that pays it
	terms     param.Payoff     // of an option, whose corridor is in spots
	noSquares bool
	watches   bool // it reads the extremes

	// For a total: the ledger today, and what changes it.
	opening program.Ledger
	events  func(program.Dynamics) []event
}

// event is what a member does to its ledger at a time. Its ops are made only when they are due, to spare memory.
type event struct {
	time float64
	ops  func() []program.Op
}

func (m *member) paysAtHit() bool {
	return m.kernel == program.OpPayAtHit || m.kernel == program.OpPaySmoothlyAtHit
}

// groupKey is what members that share paths have in common.
type groupKey struct {
	*timeline
	guide *timeline // nil if the draws are the timeline's own
	paths int64
	seed  uint64
}

// group is members that share paths, in order of expiry.
type group struct {
	groupKey
	market  market.Market
	members []*member
}

// cut sorts the members and splits them into groups of a bounded size.
func (g *group) cut() []*group {
	slices.SortFunc(g.members, func(a, b *member) int { return cmp.Compare(a.expiry, b.expiry) })
	most := mostLedgers
	if g.schedule.forStrips {
		most = mostStrips
	}
	var parts []*group
	for rest := g.members; len(rest) > 0; {
		size, ledgers, corridors := 0, 0, map[param.Corridor]bool{}
		for ; size < min(len(rest), mostPayoffs) && len(corridors) < mostWatchers && ledgers < most; size++ {
			if m := rest[size]; m.paysAtHit() {
				corridors[m.terms.Corridor] = true
			} else if m.events != nil {
				ledgers++
			}
		}
		part := *g
		part.members, rest = rest[:size], rest[size:]
		parts = append(parts, &part)
	}
	return parts
}

// work estimates the group's cost, in steps, for the progress report.
func (g *group) work() float64 {
	last := g.members[len(g.members)-1].expiry
	step := min(g.grid.Step(float64(last/4)), 1/float64(g.schedule.perYear))
	if g.schedule.daily {
		step = min(step, 1.0/365)
	}
	return float64((last/step + float64(len(g.schedule.dates)+len(g.schedule.nodes)+len(g.members)/50+1)) * float64(g.paths))
}
