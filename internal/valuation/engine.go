package valuation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
	"github.com/lockstep-mc/lockstep/sim"
)

// task is one value of one trade.
type task struct {
	contract *contract
	notional float64
	world    *world
	view
	paths  int64
	coarse bool // by Options.CoarseSteps
	seed   uint64
	// base, if set, is an earlier task of the same run, whose random numbers this one follows as closely as it can.
	// With sameGrid it also takes that one's longest step, so that a small bump cannot change the bias.
	base       *task
	sameGrid   bool
	controlled bool
	delicate   bool // it needs double precision
	// pool, if not zero, is shared by the prices whose risks are wanted only as a sum. Then the risks of one may be given to another.
	pool      int
	ramps     payoff.Ramps // of a script, for the tasks that have this one as their base
	wideRamps bool         // they need extrapolation

	rules []stopping.Rule // of its early exercise, once they are fitted

	beside *world     // if set, the grid also has the dates of its model
	nodes  *[]float64 // and these
	wants  [][]want   // for each member that it or its parts will have

	diary *diary // if set, it takes the task's flows and chances too

	estimate
	finished bool
	timeline *timeline
	single   bool
	class    Class
	obstacle string  // to its sharing paths
	parts    []*task // that it is the sum of
	controls []*control
	forwards []*control // whose misses show a heavy tail
}

func (t *task) spot() float64 { return float64(t.scale * t.world.market.Spot) }

// finish is called once the task's members have run.
func (t *task) finish() {
	t.finished = true
	t.applyControls()
	for _, part := range t.parts {
		part.finish()
		t.addPart(part)
	}
}

// addPart adds the variances, since parts have different seeds.
func (t *task) addPart(part *task) {
	if t.err != nil || part.err != nil {
		t.estimate = estimate{err: cmp.Or(t.err, part.err)}
		return
	}
	t.value, t.pathsRun, t.spread = t.value+part.value, max(t.pathsRun, part.pathsRun), t.spread.plus(1, part.spread)
	t.stdErr = math.Sqrt(numeric.Square(t.stdErr) + numeric.Square(part.stdErr))
}

// engine runs tasks.
type engine struct {
	simulator sim.Simulator
	Options
	byBlock   bool
	draft     *draft  // if set, it takes the programs in place of the simulator
	survey    *survey // which does so too
	dualBound bool
	follower  follower // or nil
}

// follower follows each trade through a valuation, and may change what is valued.
type follower interface {
	settled(*valued)        // once its past is, unless it has failed
	planned(*valued, *task) // with the task of its price
	figured(*valued)        // while its estimates have their spreads
}

func (e engine) newTask(c *contract, notional float64, today *world) *task {
	if c != nil && isAmerican(c) {
		c = forDrift(c, today)
	}
	t := &task{
		contract: c, notional: notional, world: today, view: plainView,
		paths: e.paths(), seed: e.Seed, controlled: e.Controls, coarse: e.CoarseSteps,
	}
	t.controlled = t.controlled && c != nil && !t.isWoven()
	return t
}

// run gives each task that has a contract its estimate.
func (e engine) run(ctx context.Context, tasks []*task, shown progress) error {
	groups, err := e.plan(ctx, tasks)
	if err != nil {
		return err
	}
	if e.survey != nil {
		e.survey.meetParts(tasks)
	}
	var done, total float64
	for _, g := range groups {
		total += g.work()
	}
	next := func(work float64) progress {
		if done > 0 {
			shown.report(done / total)
		}
		done += work
		return shown.part((done-work)/total, done/total)
	}
	var woven []*group
	for _, g := range groups {
		if g.woven {
			woven = append(woven, g)
		} else if err := e.runGroup(ctx, g, next(g.work())); err != nil {
			return err
		}
	}
	if woven != nil {
		if err := e.runWoven(ctx, woven, next); err != nil {
			return err
		}
	}
	if groups != nil {
		shown.report(1)
	}
	for _, t := range tasks {
		if e.draft != nil {
			e.draft.addTask(t)
		}
		t.finish()
	}
	return nil
}

func (e engine) runGroup(ctx context.Context, g *group, shown progress) error {
	if slices.ContainsFunc(g.members, func(m *member) bool { return len(m.wants) > 0 }) {
		for _, m := range g.members {
			m.keepEvents()
		}
	}
	p, priced := g.compile()
	if len(priced) == 0 {
		return nil
	}
	if e.survey != nil {
		e.survey.add(g, p, priced)
		return nil
	}
	p, priced, err := g.differentiate(ctx, p, priced)
	if err != nil {
		return err
	}
	if priced = dropUnsummed(p, priced); len(priced) == 0 {
		return nil
	}
	return e.sum(ctx, g, p, priced, shown)
}

// sum runs a program on a group's paths, and gives each output's member its estimate.
func (e engine) sum(ctx context.Context, g *group, p *program.Program, priced []*member, shown progress) error {
	batch := program.Batch{
		Seed: g.seed, Count: g.paths, Antithetic: e.Antithetic, ByBlock: e.byBlock,
		Progress: func(paths int64) { shown.report(float64(paths) / float64(g.paths)) },
	}
	if e.draft != nil {
		return e.draft.addRun(ctx, p, batch, priced)
	}
	sums, err := e.simulator.Sum(ctx, p, batch)
	if err != nil {
		return err
	}
	sizes := blockSizes(g.paths)
	for i, m := range priced {
		var blocks *[program.Blocks]float64
		if e.byBlock {
			blocks = &sums.Blocks[i]
		}
		*m.result = e.estimateOf(&sums.Moments[i], blocks, sizes, g.paths).times(m.factor)
	}
	return nil
}

func unitTask(c *contract, today *world) *task {
	return &task{contract: c, notional: 1, world: today, view: plainView, paths: math.MaxInt64}
}
