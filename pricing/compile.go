package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// mostSteps is above the default grid's count over the whole horizon.
const mostSteps = 500_000

// compiler walks a group's track and writes its program.
type compiler struct {
	*group
	program   *program.Program
	payoffs   []program.Payoff // of all the steps
	guide     *guide
	bridge    *sobol.Bridge
	now, next float64 // the node that the walk is at, and the one after
	node      uint64
	draw      uint64  // of the steps from here
	stepEnd   float64 // where the latest step went
	lastWatch float64 // the latest expiry of a trade that reads the extremes
}

func newCompiler(g *group) *compiler {
	// No step ends at NaN, so today is reached too, by a step of no length.
	c := &compiler{group: g, program: &program.Program{Dynamics: g.process.Dynamics()}, stepEnd: math.NaN()}
	for _, m := range g.members {
		if m.watches {
			c.lastWatch = m.expiry
		}
	}
	if g.guide != nil {
		c.guide = &guide{track: g.guide, to: g.guide.nodeAfter(0)}
	}
	if g.horizon > 0 {
		c.bridge = sobol.NewBridge(cmp.Or(g.guide, g.track).nodesToHorizon()).On(g.nodesToHorizon())
		c.program.Knots = c.bridge.Knots
		if vol, moves := g.process.(program.Paced); moves {
			c.program.Paces = c.bridge.Paces(vol.Pace())
		}
	}
	c.lookAhead()
	return c
}

// due is a member's event, or its payoff if that has no entries.
type due struct {
	event
	*member
	ledger int
}

// compile returns the members that have an output, in the order of the outputs. The others get their error.
func (g *group) compile() (p *program.Program, priced []*member) {
	c, agenda := newCompiler(g), make([]due, 0, len(g.members))
	for _, m := range g.members {
		ledger := len(c.program.Ledgers)
		if m.events != nil {
			c.program.Ledgers = append(c.program.Ledgers, m.opening)
			for _, e := range m.events(c.program.Dynamics) {
				agenda = append(agenda, due{e, m, ledger})
			}
		}
		agenda = append(agenda, due{event{time: m.expiry}, m, ledger})
	}
	slices.SortStableFunc(agenda, func(a, b due) int { return cmp.Compare(a.time, b.time) })

	c.payoffs, priced = make([]program.Payoff, 0, len(g.members)), make([]*member, 0, len(g.members))
	furthest := g.furthest(agenda[len(agenda)-1].time)
	for _, d := range agenda {
		if furthest < d.expiry-tolerance {
			d.result.err = cmp.Or(d.result.err, c.tooManySteps())
			continue
		}
		if d.result.err = cmp.Or(d.result.err, c.reach(d.time)); d.result.err != nil {
			continue
		}
		if d.entries == nil {
			c.addPayoff(d.member, d.ledger)
			priced = append(priced, d.member)
			continue
		}
		step := &c.program.Steps[len(c.program.Steps)-1]
		for _, entry := range d.entries() {
			entry.Ledger = d.ledger
			step.Entries = append(step.Entries, entry)
		}
	}
	return c.program, priced
}

// reach makes the last step one that ends at a time. It passes only the nodes that lie before the time by
// more than the tolerance, so it takes the same steps whichever times were reached before.
func (c *compiler) reach(time float64) error {
	if c.stepEnd == time {
		return nil
	}
	for c.next < time-tolerance {
		if err := c.advance(); err != nil {
			return err
		}
	}
	return c.addStep(time, true)
}

func (c *compiler) lookAhead() {
	c.next = c.nodeAfter(c.now)
	c.draw = c.guide.drawFor(c.node, c.now+c.age, c.next+c.age)
}

func (c *compiler) advance() error {
	if c.node == mostSteps {
		return c.tooManySteps()
	}
	if last := len(c.program.Steps) - 1; c.stepEnd == c.next && c.program.Steps[last].Watch == c.watch(c.next, false) {
		c.program.Steps[last].Side = false // the side step just taken is the very step to the node
	} else if err := c.addStep(c.next, false); err != nil {
		return err
	}
	c.now, c.node = c.next, c.node+1
	c.lookAhead()
	return nil
}

func (c *compiler) watch(to float64, final bool) program.Watch {
	if c.now >= c.lastWatch {
		return program.Ignore
	}
	return c.schedule.watch(c.now, to, final)
}

func (c *compiler) addStep(to float64, side bool) error {
	move, err := c.process.Move(c.now, to)
	if err != nil {
		return err
	}
	step, hit := program.Step{Move: move, Draw: c.draw, Side: side, Watch: c.watch(to, side)}, to
	if step.Watch == program.Bridge {
		hit = (c.now + to) / 2
	}
	step.Discount = c.market.Domestic.Discount(c.market.Settlement.Delivery(hit))
	if c.bridge != nil {
		step.Fill, step.Point = c.bridge.Fill(c.now, c.next)
	}
	c.program.Steps, c.stepEnd = append(c.program.Steps, step), to
	return nil
}

func (c *compiler) addPayoff(m *member, ledger int) {
	p, last := c.program, len(c.program.Steps)-1
	payoff := program.Payoff{Formula: m.formula, Terms: m.terms, Ledger: ledger, Output: p.Outputs, NoSquares: m.noSquares}
	if m.watches && m.events == nil {
		payoff.Terms.Corridor = param.Corridor{Lower: p.Level(m.terms.Lower), Upper: p.Level(m.terms.Upper)}
		payoff.Terms.Slope = levelSlope(p.Dynamics, m.terms.Slope, c.market.Spot)
	}
	if m.hasClock() {
		payoff.Terms.Discount = p.Steps[last].Discount
		payoff.Clock = slices.IndexFunc(p.Clocks, func(clock program.Clock) bool { return clock.Corridor == payoff.Terms.Corridor })
		if payoff.Clock < 0 {
			payoff.Clock, p.Clocks = len(p.Clocks), append(p.Clocks, program.Clock{Corridor: payoff.Terms.Corridor})
		}
		p.Clocks[payoff.Clock].LastStep = last
	}
	c.payoffs = append(c.payoffs, payoff)
	p.Steps[last].Payoffs = slices.Clip(c.payoffs[len(c.payoffs)-1-len(p.Steps[last].Payoffs):])
	p.Outputs++
}

// levelSlope restates a ramp's slope for the level, near a spot.
func levelSlope(d program.Dynamics, slope, spot float64) float64 {
	if d.LogLevel {
		return slope * spot
	}
	return slope
}
