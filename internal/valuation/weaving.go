package valuation

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// isWoven reports whether a task's paths come from a joint program.
func (t *task) isWoven() bool { return t.world.joint != nil || hasExercise(t.contract) }

func hasExercise(c *contract) bool { return isScript(c) && c.Path.Script.HasExercise }

// ensembleOf takes the task's process.
func (t *task) ensembleOf(process program.Process) *joint.Ensemble {
	return ensembleOn(t.world.market, process)
}

func ensembleOn(m market.Market, process program.Process) *joint.Ensemble {
	if e, is := process.(*joint.Ensemble); is {
		return e
	}
	return joint.Alone(process, m.Forward)
}

// wovenTimeline returns one on which every date is a node.
func (p *planner) wovenTimeline(t *task, process program.Process, n needs) *timeline {
	sizer, own := p.sizerFor(t, process), n.base
	if own.nodes = mergedDates(n.dates, n.edges); n.square > 0 {
		own.nodes = mergedDates(own.nodes, sizer.corridorNodes(n.square, 0, n.expiry))
	}
	t.class, t.obstacle = OwnGrid, exercised
	return p.timelineFor(t, process, sizer, sizer.grid, own)
}

// recording returns the program of one member alone, in which each op that writes the payment is an output.
// It also returns when each step ends.
func (p *planner) recording(t *task, line *timeline, m *member) (*program.Program, []float64, error) {
	own := *m
	own.result, own.recordsOnly = new(estimate), true
	g := &group{groupKey: groupKey{timeline: line, woven: true}, market: t.world.market, members: []*member{&own}}
	if t.base != nil && t.base.timeline != line {
		g.guide = t.base.timeline
	}
	c := newCompiler(g)
	if c.run(); own.result.err != nil {
		return nil, nil, own.result.err
	}
	w := joint.Weave([]*joint.Strand{c.strand})
	return w.Program, w.Ends, nil
}

// weaveKey brings together the groups that may share a program, and within those the ones on the same assets.
func (g *group) weaveKey() string {
	e := ensembleOn(g.market, g.process)
	dates := schedule{dates: g.dates}.key().dates
	return fmt.Sprintf("%d %d %d %v %v %x %q", g.paths, g.seed, e.Motions(), g.grid, g.age,
		sha256.Sum256(fmt.Append([]byte(dates), g.schedule.key())), g.assets)
}

// runWoven puts as many groups in each program as can share it. It calls done after each program, with their work.
func (e engine) runWoven(ctx context.Context, groups []*group, shown func(work float64) progress) error {
	keys := map[*group]string{}
	for _, g := range groups {
		keys[g] = g.weaveKey()
	}
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(keys[a], keys[b]) })
	var open cloth
	for _, g := range groups {
		if err := ctx.Err(); err != nil {
			return err
		}
		c := newCompiler(g)
		priced := c.run()
		if len(priced) == 0 {
			continue
		}
		if first := cmp.Or(open.first, g); g.paths != first.paths || g.seed != first.seed || !open.Add(c.strand) {
			if err := e.runCloth(ctx, open, shown(open.work)); err != nil {
				return err
			}
			open = cloth{}
			open.Add(c.strand)
		}
		open.first, open.priced, open.work = cmp.Or(open.first, g), append(open.priced, priced), open.work+g.work()
	}
	return e.runCloth(ctx, open, shown(open.work))
}

// cloth is the groups of one joint program.
type cloth struct {
	joint.Bundle
	first  *group
	priced [][]*member // of each strand
	work   float64
}

func (e engine) runCloth(ctx context.Context, c cloth, shown progress) error {
	if c.first == nil {
		return nil
	}
	w := joint.Weave(c.Strands)
	priced := make([]*member, len(w.Origins))
	for i, o := range w.Origins {
		priced[i] = c.priced[o.Strand][o.Place]
	}
	if e.survey != nil {
		e.survey.add(c.first, w.Program, priced)
		return nil
	}
	return e.sum(ctx, c.first, w.Program, priced, shown)
}

// openStrand readies a compiler for a woven group.
func (c *compiler) openStrand() {
	c.strand = &joint.Strand{Ensemble: ensembleOn(c.market, c.process), Program: c.program, NoHigh: true, NoLow: true}
	for _, m := range c.members {
		c.strand.NoHigh, c.strand.NoLow = c.strand.NoHigh && m.noHigh, c.strand.NoLow && m.noLow
	}
	c.mostSteps = min(c.mostSteps, uint64(c.strand.MostSteps()))
}

// readingIn returns the slot of a reading that an event has.
func (c *compiler) readingIn(r joint.Reading, from sources) program.Slot {
	switch r.Aspect {
	case joint.High, joint.Low:
		r.Time = from.since
	case joint.Spot:
		r.Time = from.bridged
	default:
	}
	return c.strand.Read(r)
}

// unheededSides reports which extremes of the underlying a contract can do without.
func unheededSides(c *contract) (high, low bool) {
	reads := c.Path != nil && c.Path.ReadsExtremes
	return !reads && !c.Barrier.HasUpper, !reads && !c.Barrier.HasLower
}

// readsNamedExtreme takes the op that opens a window's stage.
func readsNamedExtreme(op program.Op) bool { return !joint.IsReal(op.In[0]) }
