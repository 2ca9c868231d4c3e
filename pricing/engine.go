package pricing

import (
	"cmp"
	"context"
	"math"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// world is a market and a model, today's or bumped. It serves one goroutine.
type world struct {
	market    market.Market
	dated     market.Market // today's, in which a trade's own dates are looked up
	model     models.Model
	err       error                          // why nothing can be priced in it
	processes map[processKey]program.Process // since a fitted model may need a fit for each expiry
	rates     map[market.Leg]*world          // each rate as a spot, under SABR
}

type processKey struct {
	expiry         float64
	story, barrier bool
}

func newWorld(m market.Market, model models.Model) *world {
	return &world{market: m, dated: m, model: model, processes: map[processKey]program.Process{}, rates: map[market.Leg]*world{}}
}

// modelFor returns the model that a kind of trade is priced under.
func (w *world) modelFor(c *contract) models.Model {
	switch {
	case c.story != nil || c.strip != nil:
		return fits.ForFixings(w.model)
	case c.barrier.exists():
		return fits.ForBarriers(w.model)
	}
	return w.model
}

func (w *world) process(c *contract, expiry float64) (program.Process, error) {
	key := processKey{expiry: expiry}
	if _, byKind := w.model.(*calibrate.BlackScholesFit); byKind {
		key.story, key.barrier = !c.isClaim(), c.barrier.exists()
	}
	if process := w.processes[key]; process != nil {
		return process, nil
	}
	process, err := w.modelFor(c).Process(w.market, expiry)
	if err != nil {
		return nil, err
	}
	w.processes[key] = process
	return process, nil
}

// view is how a trade sees its world's paths.
type view struct {
	scale  float64 // multiplies every spot, today's too
	roll   float64 // brings the trade's dates nearer, in years
	byDate bool    // the roll brings the model's dates nearer too
	ramp   float64 // spreads each jump in the payoff this far to either side, in units of the spot
}

var plainView = view{scale: 1}

// rolled leaves today and the past where they are.
func (v view) rolled(t float64) float64 {
	if t <= tolerance {
		return t
	}
	return max(0, t-v.roll)
}

func (v view) slope() float64 {
	if v.ramp == 0 {
		return 0
	}
	return 0.5 / v.ramp
}

// task is one value of one trade.
type task struct {
	contract *contract
	notional float64
	world    *world
	view
	paths int64
	seed  uint64
	// base, if set, is an earlier task of the same run, whose random numbers this one follows as closely as it can.
	// With sameGrid it also takes that one's longest step, so that a small bump cannot change the bias.
	base       *task
	sameGrid   bool
	controlled bool

	estimate
	track    *track
	parts    []*task // that it is the sum of
	controls []*control
	forwards []*control // whose misses show a heavy tail
}

func (t *task) spot() float64 { return float64(t.scale * t.world.market.Spot) }

// finish is called once the task's members have run.
func (t *task) finish() {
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
	byBlock bool
	draft   *draft // if set, it takes the programs in place of the simulator
}

func (e engine) newTask(c *contract, notional float64, today *world) *task {
	return &task{contract: c, notional: notional, world: today, view: plainView, paths: e.paths(), seed: e.Seed, controlled: e.Controls}
}

// run gives each task that has a contract its estimate.
func (e engine) run(ctx context.Context, tasks []*task, shown progress) error {
	groups, err := e.plan(ctx, tasks)
	if err != nil {
		return err
	}
	var done, total float64
	for _, g := range groups {
		total += g.work()
	}
	for _, g := range groups {
		work := g.work()
		if err := e.runGroup(ctx, g, shown.part(done/total, (done+work)/total)); err != nil {
			return err
		}
		done += work
		shown.report(done / total)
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
	p, priced := g.compile()
	if len(priced) == 0 {
		return nil
	}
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
