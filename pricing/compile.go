package pricing

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/market"
)

// mostSteps is above the default grid's count over the whole horizon.
const mostSteps = 500_000

// compiler walks a group's grid and writes its program.
type compiler struct {
	*group
	program   *program.Program
	domestic  *market.Curve
	now       float64
	node      uint64
	stepEnd   float64 // where the latest step went
	lastWatch float64 // the latest expiry of a trade with a barrier
}

func newCompiler(g *group, domestic *market.Curve) *compiler {
	c := &compiler{group: g, program: &program.Program{Dynamics: g.process.Dynamics()}, domestic: domestic}
	for _, m := range g.members {
		if m.barrier.exists() {
			c.lastWatch = m.expiry
		}
	}
	return c
}

// add gives the next output to a member, which expires no earlier than those before it.
func (c *compiler) add(m member) error {
	if err := c.reach(m.expiry); err != nil {
		return err
	}
	c.addPayoff(m)
	return nil
}

// reach makes the last step one that ends at the expiry. It passes only the nodes that lie before the expiry by
// more than the tolerance, so it takes the same steps whichever expiries were reached before.
func (c *compiler) reach(expiry float64) error {
	if c.stepEnd == expiry {
		return nil
	}
	for c.nextNode() < expiry-tolerance {
		if err := c.advance(); err != nil {
			return err
		}
	}
	return c.addStep(expiry, true)
}

func (c *compiler) nextNode() float64 {
	return c.grid.Next(c.now, min(c.schedule.dateAfter(c.now), timegrid.After(c.program.Dates, c.now)))
}

func (c *compiler) advance() error {
	if c.node == mostSteps {
		return fault.In("steps_per_year", "more than %d steps are needed to reach this expiry", mostSteps)
	}
	next := c.nextNode()
	if last := len(c.program.Steps) - 1; c.stepEnd == next && c.program.Steps[last].Watch == c.watch(next, false) {
		c.program.Steps[last].Side = false // the side step just taken is the very step to the node
	} else if err := c.addStep(next, false); err != nil {
		return err
	}
	c.now, c.node = next, c.node+1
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
	step := program.Step{Move: move, Draw: c.node, Side: side, Watch: c.watch(to, side), Discount: c.domestic.Discount(to)}
	if step.Watch == program.Bridge {
		step.Discount = c.domestic.Discount((c.now + to) / 2)
	}
	c.program.Steps, c.stepEnd = append(c.program.Steps, step), to
	return nil
}

func (c *compiler) addPayoff(m member) {
	p, last := c.program, len(c.program.Steps)-1
	payoff := program.Payoff{Formula: m.formula, Terms: m.terms, Output: p.Outputs}
	levels := m.barrier.corridor()
	payoff.Terms.Corridor = param.Corridor{Lower: p.Level(levels.Lower), Upper: p.Level(levels.Upper)}
	if m.formula == program.AtHit {
		payoff.Terms.Discount = p.Steps[last].Discount
		payoff.Terms.CashIfHit /= c.domestic.Discount(m.expiry)
		payoff.Clock = slices.IndexFunc(p.Clocks, func(clock program.Clock) bool { return clock.Corridor == payoff.Terms.Corridor })
		if payoff.Clock < 0 {
			payoff.Clock, p.Clocks = len(p.Clocks), append(p.Clocks, program.Clock{Corridor: payoff.Terms.Corridor})
		}
		p.Clocks[payoff.Clock].LastStep = last
	}
	p.Steps[last].Payoffs = append(p.Steps[last].Payoffs, payoff)
	p.Outputs++
}
