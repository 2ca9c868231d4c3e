package valuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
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
	priced    []*member        // of each of those
	terms     []param.Payoff   // room for those of the options still to come
	watchers  map[param.Corridor]int
	guide     *guide
	bridge    *sobol.Bridge
	now, next float64 // the node that the walk is at, and the one after
	node      uint64
	draw      uint64  // of the steps from here
	stepEnd   float64 // where the latest step went
	lastWatch float64 // the latest time up to which a member reads the paths' extremes
	windows   windows
	shared    []program.Slot // the passing ones
	bridged   float64        // the latest time that was reached within the last step, or NaN
	strand    *joint.Strand  // nil unless the group is woven
	mostSteps uint64
	tapSlots
}

func newCompiler(g *group) *compiler {
	// No step ends at NaN, so today is reached too, by a step of no length.
	c := &compiler{group: g, program: &program.Program{Dynamics: g.process.Dynamics(), Single: g.single}, stepEnd: math.NaN()}
	c.watchers, c.mostSteps = map[param.Corridor]int{}, mostSteps
	if g.woven {
		c.openStrand()
	}
	var starts []float64
	for _, m := range g.members {
		if m.watches && !m.listed || len(m.starts) > 0 {
			c.lastWatch, starts = max(c.lastWatch, m.end()), append(append(starts, m.from), m.starts...)
		}
	}
	c.windows.open(starts)
	if g.guide != nil {
		c.guide = &guide{timeline: g.guide, to: g.guide.nodeAfter(0)}
	}
	c.lookAhead()
	return c
}

// layKnots comes before any step, and takes the latest time that one will reach.
func (c *compiler) layKnots(end float64) {
	if !c.sobol {
		return
	}
	var reversion, volOfVol float64
	if vol, moves := c.process.(program.Paced); moves && !c.woven {
		reversion, volOfVol = vol.Pace()
	}
	nearest := func(t float64) float64 { return c.clock.at(c.knotNear(t)) }
	c.bridge = sobol.NewBridge(nearest, c.clock.at(end-tolerance), volOfVol != 0)
	if c.program.Knots = c.bridge.Knots; volOfVol != 0 {
		c.program.Paces = c.bridge.Paces(reversion, volOfVol)
	}
}

// placed is a member with its slots in the program.
type placed struct {
	*member
	frame     int
	high, low program.Slot // have the extremes that its barrier has seen
}

// due is a member's event, or its payoff if that has no ops.
type due struct {
	event
	*placed
	reached float64 // the end of the step that it follows
	bridged bool    // its time lies within that step
}

// compile returns the members that have an output, in the order of the outputs. The others get their error.
func (g *group) compile() (p *program.Program, priced []*member) {
	c := newCompiler(g)
	return c.program, c.run()
}

func (c *compiler) run() []*member {
	g := c.group
	c.payoffs, c.priced = make([]program.Payoff, 0, len(g.members)), make([]*member, 0, len(g.members))
	c.terms = make([]param.Payoff, len(g.members))
	agenda := c.agenda()
	if len(agenda) > 0 {
		c.layKnots(agenda[len(agenda)-1].reached)
	}
	for _, d := range agenda {
		d.result.err = cmp.Or(d.result.err, c.reach(d.reached))
		switch {
		case d.result.err != nil:
		case d.ops != nil:
			c.addEvent(d)
		case !d.recordsOnly:
			c.addPayoff(d.placed)
		}
	}
	return c.priced
}

// agenda gives each member its slots, and lists all that is due in order.
func (c *compiler) agenda() []due {
	all, agenda := make([]placed, len(c.members)), make([]due, 0, len(c.members))
	furthest := c.furthest(c.members[len(c.members)-1].expiry)
	for i, member := range c.members {
		if furthest < member.expiry-tolerance {
			member.result.err = cmp.Or(member.result.err, c.tooManySteps())
			continue
		}
		m := &all[i]
		*m = placed{member, len(c.program.Slots), program.High, program.Low}
		c.program.Slots = append(c.program.Slots, m.opening...)
		var hits, own []event
		if m.notesOwnHit() {
			c.program.Slots, hits = append(c.program.Slots, 0), c.hitEvents(m)
		}
		if m.notesSmoothly() {
			c.program.Slots, hits = append(c.program.Slots, 0, 0), c.smoothHitEvents(m)
		}
		if m.events != nil {
			own = m.events(c.program.Dynamics)
		}
		if m.probe != nil {
			own = m.probe(c, m, own)
		}
		for _, e := range slices.Concat(hits, c.lookOut(m), own) {
			agenda = append(agenda, c.dueAt(e, m))
		}
		agenda = append(agenda, due{event: event{time: m.expiry}, placed: m, reached: m.expiry})
	}
	slices.SortStableFunc(agenda, func(a, b due) int { return cmp.Or(cmp.Compare(a.reached, b.reached), cmp.Compare(a.time, b.time)) })
	return agenda
}

// dueAt finds the step of an event. The expiry, and each payment of a strip, has a side step of its own.
func (c *compiler) dueAt(e event, m *placed) due {
	if c.schedule.forStrips {
		return due{e, m, e.time, false}
	}
	_, to, isNode := c.stepAround(e.time)
	switch {
	case e.time >= m.expiry-tolerance:
		e.time, to, isNode = m.expiry, m.expiry, true
	case isNode:
		e.time = min(to, m.expiry)
	case e.sideStep:
		to, isNode = e.time, true
	}
	return due{e, m, min(to, m.expiry), !isNode}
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
	c.draw = c.guide.drawFor(c.node, c.onPricesClock(c.now), c.onPricesClock(c.next))
}

func (c *compiler) advance() error {
	if c.node == mostSteps {
		return c.tooManySteps()
	}
	if c.node == c.mostSteps {
		return fault.In("expiry", "a trade on %d assets may take at most %d steps, and this one needs more", len(c.strand.Assets), c.mostSteps)
	}
	if last := len(c.program.Steps) - 1; c.stepEnd == c.next && c.program.Steps[last].Watch == c.watch(c.next, false) {
		c.program.Steps[last].Side = false // the side step just taken is the very step to the node
	} else if err := c.addStep(c.next, false); err != nil {
		return err
	}
	c.now, c.node = c.next, c.node+1
	c.restartAt(c.now)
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
	step := program.Step{Move: move, Draw: c.draw, Side: side, Watch: c.watch(to, side)}
	step.Discount = c.hitDiscount(hitTime(c.now, to, step.Watch))
	if c.bridge != nil {
		step.Fill, step.Point = c.bridge.Fill(c.clock.at(c.now), c.clock.at(c.next))
	}
	if c.strand != nil {
		c.strand.Spans = append(c.strand.Spans, joint.Span{From: c.now, To: to})
	}
	c.program.Steps, c.stepEnd, c.bridged = append(c.program.Steps, step), to, math.NaN()
	return nil
}

func (c *compiler) lastStep() *program.Step { return &c.program.Steps[len(c.program.Steps)-1] }
