package pricing

import (
	"cmp"
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// planner sorts tasks into groups. Where a task goes depends on no other trade.
type planner struct {
	engine
	rulers   map[program.Process]*ruler
	tracks   map[trackKey]*track
	byKey    map[groupKey]*group
	forwards map[forwardKey]*control
	groups   []*group

	// Neighbours are mostly alike, and a process is slow to hash.
	last, lastRuler trackKey
	onLast          *track
}

// plan gives an estimate to the tasks that need no paths, and sorts the others.
func (e engine) plan(ctx context.Context, tasks []*task) ([]*group, error) {
	p := &planner{
		engine: e, rulers: map[program.Process]*ruler{}, tracks: map[trackKey]*track{}, byKey: map[groupKey]*group{}, forwards: map[forwardKey]*control{},
	}
	for _, t := range tasks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if t.contract != nil {
			t.estimate, t.track, t.parts, t.controls, t.forwards = estimate{}, nil, nil, nil, nil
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
	switch {
	case t.world.err != nil:
		return t.world.err
	case t.contract.strip != nil:
		return p.placeStrip(t)
	case !hasSpot(t.world.model):
		return errNoSpot
	case t.contract.story != nil:
		return p.placeStory(t)
	}
	return p.placeOption(t)
}

// fixingAt returns the spot at a time that is not in the future. Today's is the market's own until it has been fixed.
func (t *task) fixingAt(time float64) (float64, error) {
	if spot, fixed := t.world.market.History.At(time); fixed {
		return spot, nil
	}
	if time < -tolerance {
		return 0, &fault.NoFixing{Time: time}
	}
	return t.spot(), nil
}

func (t *task) processFor(c contract) (program.Process, error) {
	process, err := t.world.process(&c, t.rolled(c.expiry))
	if err != nil {
		return nil, err
	}
	return process, cmp.Or(c.admittedBy(process), checkDiscounting(process, c.expiry, t.paths))
}

// checkDelay refuses a late payment under stochastic rates. The delay is discounted on today's curve.
func checkDelay(process program.Process, fixed, paid float64) error {
	if rates, is := process.(program.Discounting); is && paid-fixed > 32.0/365 && rates.LogDiscountVariance(paid) > 0 {
		return fault.In("payment_date", "with stochastic rates a payment may follow its fixing by a month at most")
	}
	return nil
}

func (p *planner) rulerFor(t *task, process program.Process) *ruler {
	if t.sameGrid && t.base.track != nil {
		return t.base.track.ruler
	}
	if p.lastRuler.process != process {
		if p.rulers[process] == nil {
			p.rulers[process] = newRuler(process, t.world.market, p.grid(process))
		}
		p.lastRuler = trackKey{process: process, ruler: p.rulers[process]}
	}
	return p.lastRuler.ruler
}

func (p *planner) keyFor(t *task, process program.Process, r *ruler, grid timegrid.Grid, s schedule) groupKey {
	key := trackKey{process: process, ruler: r, grid: grid, schedule: s.key()}
	if t.byDate {
		key.age = t.roll
	}
	if p.Sampler == Sobol {
		key.horizon = horizonOf(t.contract.expiry)
	}
	if key != p.last {
		if p.tracks[key] == nil {
			p.tracks[key] = &track{process, r, grid, s, key.horizon, key.age, process.Dynamics().Dates}
		}
		p.last, p.onLast = key, p.tracks[key]
	}
	t.track = p.onLast
	if t.base != nil && t.base.track != t.track {
		return groupKey{t.track, t.base.track, t.paths, t.seed}
	}
	return groupKey{t.track, nil, t.paths, t.seed}
}

func (p *planner) join(key groupKey, t *task, m *member) {
	g := p.byKey[key]
	if g == nil {
		g = &group{groupKey: key, market: t.world.market}
		p.byKey[key], p.groups = g, append(p.groups, g)
	}
	m.noSquares = t.base != nil
	g.members = append(g.members, m)
}
