package valuation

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

// compiler walks a group's timeline and writes its program.
type compiler struct {
	*group
	program   *program.Program
	payoffs   []program.Payoff // of all the steps
	terms     []param.Payoff   // of each of those that is an option
	watchers  map[param.Corridor]int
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
	c.watchers = map[param.Corridor]int{}
	for _, m := range g.members {
		if m.watches {
			c.lastWatch = m.expiry
		}
	}
	if g.guide != nil {
		c.guide = &guide{timeline: g.guide, to: g.guide.nodeAfter(0)}
	}
	if g.horizon > 0 {
		c.bridge = sobol.NewBridge(cmp.Or(g.guide, g.timeline).nodesToHorizon()).On(g.nodesToHorizon())
		c.program.Knots = c.bridge.Knots
		if vol, moves := g.process.(program.Paced); moves {
			c.program.Paces = c.bridge.Paces(vol.Pace())
		}
	}
	c.lookAhead()
	return c
}

// due is a member's event, or its payoff if that has no ops.
type due struct {
	event
	*member
	frame int
}

// compile returns the members that have an output, in the order of the outputs. The others get their error.
func (g *group) compile() (p *program.Program, priced []*member) {
	c, agenda := newCompiler(g), make([]due, 0, len(g.members))
	for _, m := range g.members {
		frame := len(c.program.Slots)
		if m.events != nil {
			c.program.Slots = append(c.program.Slots, param.Words(&m.opening)...)
			for _, e := range m.events(c.program.Dynamics) {
				agenda = append(agenda, due{e, m, frame})
			}
		}
		agenda = append(agenda, due{event{time: m.expiry}, m, frame})
	}
	slices.SortStableFunc(agenda, func(a, b due) int { return cmp.Compare(a.time, b.time) })

	c.payoffs, priced = make([]program.Payoff, 0, len(g.members)), make([]*member, 0, len(g.members))
	c.terms = make([]param.Payoff, len(g.members))
	furthest := g.furthest(agenda[len(agenda)-1].time)
	for _, d := range agenda {
		if furthest < d.expiry-tolerance {
			d.result.err = cmp.Or(d.result.err, c.tooManySteps())
			continue
		}
		d.result.err = cmp.Or(d.result.err, c.reach(d.time))
		if d.result.err != nil {
			continue
		}
		if d.ops == nil {
			c.addPayoff(d.member, d.frame)
			priced = append(priced, d.member)
			continue
		}
		step := c.lastStep()
		for _, op := range d.ops() {
			op.Frame = d.frame
			step.Ops = append(step.Ops, op)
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

func (c *compiler) addPayoff(m *member, frame int) {
	p, step := c.program, c.lastStep()
	op := program.PayTotal()
	if m.events == nil {
		op, frame = c.payOption(m)
	}
	op.Frame = frame
	c.payoffs = append(c.payoffs, program.Payoff{Op: op, Output: p.Outputs, NoSquares: m.noSquares})
	step.Payoffs = slices.Clip(c.payoffs[len(c.payoffs)-1-len(step.Payoffs):])
	p.Outputs++
}

func (c *compiler) lastStep() *program.Step { return &c.program.Steps[len(c.program.Steps)-1] }

// payOption restates an option for the model's level.
func (c *compiler) payOption(m *member) (op program.Op, frame int) {
	p, terms := c.program, &c.terms[len(c.payoffs)]
	*terms = m.terms
	if m.watches {
		terms.Corridor = param.Corridor{Lower: p.Level(m.terms.Lower), Upper: p.Level(m.terms.Upper)}
		terms.Slope = levelSlope(p.Dynamics, m.terms.Slope, c.market.Spot)
	}
	if m.paysAtHit() {
		terms.Discount, frame = c.lastStep().Discount, c.watchForHit(terms.Corridor)
	}
	return program.NewOp(m.kernel, param.Words(terms)), frame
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

// levelSlope restates a ramp's slope for the level, near a spot.
func levelSlope(d program.Dynamics, slope, spot float64) float64 {
	if d.LogLevel {
		return slope * spot
	}
	return slope
}
