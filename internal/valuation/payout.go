package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// addPayoff gives a member the next output, in the last step.
func (c *compiler) addPayoff(m *placed) {
	op, frame := program.PayTotal(), m.frame
	if m.events == nil {
		op, frame = c.payOption(m)
	}
	c.addOutput(c.relocate(op, frame, sources{spot: program.Spot, level: program.Level, high: m.high, low: m.low}), m.member)
}

func (c *compiler) addOutput(op program.Op, of *member) {
	p, step := c.program, c.lastStep()
	c.payoffs, c.priced = append(c.payoffs, program.Payoff{Op: op, Output: p.Outputs, NoSquares: of.noSquares}), append(c.priced, of)
	step.Payoffs = c.payoffs[len(c.payoffs)-1-len(step.Payoffs) : len(c.payoffs) : len(c.payoffs)]
	p.Outputs++
}

// payOption restates an option for the model's level.
func (c *compiler) payOption(m *placed) (op program.Op, frame int) {
	terms := &c.terms[0]
	*terms, c.terms = m.terms, c.terms[1:]
	if m.watches {
		terms.Corridor, terms.Slope = c.corridorOf(m.member), levelSlope(c.program.Dynamics, m.terms.Slope, c.market.Spot)
	}
	switch {
	case m.exotic != nil:
		exotic := *m.exotic
		exotic.Payoff, exotic.Void = *terms, c.onLevel(exotic.Void)
		return program.PayExotic(exotic), m.frame
	case m.notesOwnHit(), m.notesSmoothly():
		terms.Discount, frame = c.hitDiscount(m.end()), m.frame
	case m.paysAtHit():
		terms.Discount, frame = c.lastStep().Discount, c.watchForHit(terms.Corridor)
	}
	return program.NewOp(m.kernel, param.Words(terms)), frame
}

func (c *compiler) corridorOf(m *member) param.Corridor { return c.onLevel(m.terms.Corridor) }

func (c *compiler) onLevel(spots param.Corridor) param.Corridor {
	return param.Corridor{Lower: c.program.Level(spots.Lower), Upper: c.program.Level(spots.Upper)}
}

// watchForHit returns the frame of the slot that has the discount factor at a corridor's first hit, before the last step.
func (c *compiler) watchForHit(corridor param.Corridor) (frame int) {
	p := c.program
	i, watched := c.watchers[corridor]
	if !watched {
		watcher := program.Watcher{Op: program.NoteHit(corridor)}
		i, watcher.Frame = len(p.Watchers), len(p.Slots)
		c.watchers[corridor], p.Watchers, p.Slots = i, append(p.Watchers, watcher), append(p.Slots, 0)
	}
	p.Watchers[i].EndStep = len(p.Steps) - 1
	return p.Watchers[i].Frame
}

// hitTime is when a hit in a step is taken to fall.
func hitTime(from, to float64, how program.Watch) float64 {
	if how == program.Bridge {
		return (from + to) / 2
	}
	return to
}

func (c *compiler) hitDiscount(hit float64) float64 {
	return c.market.Domestic.Discount(c.market.Settlement.Delivery(hit))
}

// levelSlope restates a ramp's slope for the level, near a spot.
func levelSlope(d program.Dynamics, slope, spot float64) float64 {
	if d.LogLevel {
		return slope * spot
	}
	return slope
}
