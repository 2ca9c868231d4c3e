package valuation

import (
	"cmp"
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// planner sorts tasks into groups. Where a task goes depends on no other trade.
type planner struct {
	engine
	ctx       context.Context // nil for one that only sketches
	sizers    map[program.Process]*stepSizer
	paced     map[pacedProcess]*stepSizer
	gauges    map[program.Process]program.Gauge
	heavyFrom map[program.Process]float64 // of an ensemble's assets
	timelines map[timelineKey]*timeline
	byKey     map[groupKey]*group
	forwards  map[forwardKey]*control
	groups    []*group
	desk      *scriptDesk
	keptOps   int
	sketch    *outline // if set, it takes the members in place of the groups
	wants     [][]want // of the members still to come of the task in hand

	// Neighbours are mostly alike, and a process is slow to hash.
	last, lastSizer timelineKey
	onLast          *timeline
}

func (e engine) newPlanner() *planner {
	return &planner{
		engine:    e,
		desk:      new(scriptDesk),
		sizers:    map[program.Process]*stepSizer{},
		paced:     map[pacedProcess]*stepSizer{},
		gauges:    map[program.Process]program.Gauge{},
		heavyFrom: map[program.Process]float64{},
		timelines: map[timelineKey]*timeline{},
		byKey:     map[groupKey]*group{},
		forwards:  map[forwardKey]*control{},
	}
}

// plan gives an estimate to the tasks that need no paths, and sorts the others.
func (e engine) plan(ctx context.Context, tasks []*task) ([]*group, error) {
	p := e.newPlanner()
	p.ctx = ctx
	if err := p.fitAhead(tasks); err != nil {
		return nil, err
	}
	for _, t := range tasks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if t.contract != nil {
			t.estimate, t.timeline, t.parts, t.controls, t.forwards = estimate{}, nil, nil, nil, nil
			p.wants = t.wants
			t.diary.erase()
			if err := p.place(t); err != nil {
				t.estimate, t.parts = estimate{err: err}, nil
			}
		}
	}
	var groups []*group
	for _, g := range p.groups {
		groups = append(groups, g.cut()...)
	}
	return groups, nil
}

func (p *planner) place(t *task) error {
	if err := cmp.Or(t.world.err, t.checkJoint()); err != nil {
		return err
	}
	switch {
	case t.contract.Strip != nil:
		return p.placeStrip(t)
	case isScript(t.contract):
		return p.placeScript(t)
	case !t.world.about.HasSpot():
		return ErrNoSpot
	case t.contract.Path != nil:
		return p.placeOnFixings(t)
	}
	return p.placeOption(t)
}

// fixingAt returns the spot at a time that is not in the future. Today's is the market's own until it has been fixed.
func (t *task) fixingAt(time float64) (float64, error) {
	if spot, found := (spotsPast{t.spot(), t.world.market.History}).Fixing(time); found {
		return spot, nil
	}
	return 0, &fault.NoFixing{Time: time}
}

func (t *task) processFor(c contract) (program.Process, error) {
	process, err := t.world.process(&c, t.rolled(c.Expiry))
	if err == nil {
		process, err = coarsened(process, t.coarse)
	}
	if err != nil {
		return nil, err
	}
	return process, cmp.Or(c.AdmittedBy(process), checkDiscounting(process, c.Expiry, t.paths))
}

// checkDelay refuses a late payment under stochastic rates. The delay is discounted on today's curve.
func checkDelay(process program.Process, fixed, paid float64) error {
	if rates, is := process.(program.Discounting); is && paid-fixed > 32.0/365 && rates.LogDiscountVariance(paid) > 0 {
		return fault.In("payment_date", "with stochastic rates a payment may follow its fixing by a month at most")
	}
	return nil
}

func (p *planner) sizerFor(t *task, process program.Process) *stepSizer {
	if t.sameGrid && t.base.timeline != nil {
		return t.base.timeline.stepSizer
	}
	if p.sketch != nil && p.sketch.sizer != nil {
		return p.sketch.sizer
	}
	if pace := p.paceOf(t, process); pace != usualPace {
		return p.pacedSizer(t, pacedProcess{process, pace})
	}
	if p.lastSizer.process != process {
		if p.sizers[process] == nil {
			p.sizers[process] = newStepSizer(process, t.world.market, p.grid(process))
		}
		p.lastSizer = timelineKey{process: process, stepSizer: p.sizers[process]}
	}
	return p.lastSizer.stepSizer
}

func (p *planner) timelineFor(t *task, process program.Process, r *stepSizer, grid timegrid.Grid, s schedule) *timeline {
	key := timelineKey{process: process, nodes: t.nodes, stepSizer: r, grid: grid, schedule: s.key()}
	if t.byDate {
		key.age = t.roll
	}
	if t.roll != 0 && isAmerican(t.contract) {
		key.squeeze = squeeze{t.roll, t.contract.Path.Script.Dating.Squeezed}
	}
	if t.beside != nil {
		other := task{world: t.beside, view: t.view, paths: t.paths, coarse: t.coarse}
		key.beside, _ = other.processFor(*t.contract) // whose error the other task has
	}
	if key != p.last {
		if p.timelines[key] == nil {
			d := process.Dynamics()
			if key.beside != nil {
				d.Dates = slices.Sorted(slices.Values(slices.Concat(d.Dates, key.beside.Dynamics().Dates)))
			}
			if t.nodes != nil {
				d.Dates = mergedDates(d.Dates, *t.nodes)
			}
			p.timelines[key] = &timeline{
				process: process, stepSizer: r, grid: grid, schedule: s, sobol: p.Sampler == Sobol, age: key.age, dates: d.Dates, deflated: d.Deflated,
				clock: bridgeClockOf(t, key.age), squeeze: key.squeeze,
			}
		}
		p.last, p.onLast = key, p.timelines[key]
	}
	return p.onLast
}

// joinOn puts a task's own member on a timeline, and returns the key for any others on the same paths.
func (p *planner) joinOn(line *timeline, t *task, m *member) groupKey {
	key := groupKey{timeline: line, paths: t.paths, seed: t.seed, opensLate: m.from > 0 && line.schedule.perYear > 0}
	if key.woven = t.isWoven(); key.woven {
		m.noHigh, m.noLow = unheededSides(t.contract)
	}
	if p.sketch != nil {
		p.sketch.sizer = cmp.Or(p.sketch.sizer, line.stepSizer)
		p.sketch.note(t, line.process, m)
		return key
	}
	if len(p.wants) > 0 {
		m.wants, m.unsummed, p.wants = p.wants[0], true, p.wants[1:]
	}
	t.single = p.isSingle(t, line.process, m.expiry)
	key.single = t.single
	if t.timeline = line; t.base != nil && t.base.timeline != line {
		key.guide = t.base.timeline
	}
	p.join(key, t, m)
	return key
}

func (p *planner) join(key groupKey, t *task, m *member) {
	if p.sketch != nil {
		return
	}
	g := p.byKey[key]
	if g == nil {
		g = &group{groupKey: key, market: t.world.market}
		if p.byKey[key], p.groups = g, append(p.groups, g); t.world.joint != nil {
			g.assets = t.world.joint.Assets
		}
	}
	m.noSquares = t.base != nil
	g.members = append(g.members, m)
}
