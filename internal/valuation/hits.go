package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// stretchOfHits is some watched steps, whose hits are all taken to fall at one time.
type stretchOfHits struct{ hit, end float64 }

// hitStretches joins steps for as long as they last at most a share of the time since the watch began.
func (c *compiler) hitStretches(m *placed, share float64) (stretches []stretchOfHits) {
	first, start := 0.0, -1.0
	for from := m.from; !m.listed && from < m.end()-tolerance; {
		_, to, _ := c.stepAround(from + 2*tolerance)
		to = min(to, m.end())
		if how := c.schedule.watch(from, to, to >= m.expiry-tolerance); how != program.Ignore {
			hit := hitTime(from, to, how)
			if to-start < share*(start-m.from) {
				stretches[len(stretches)-1] = stretchOfHits{(first + hit) / 2, to}
			} else {
				stretches, first, start = append(stretches, stretchOfHits{hit, to}), hit, from
			}
		}
		from = max(to, from+2*tolerance)
	}
	return stretches
}

func (c *compiler) hitTerms(m *placed, s stretchOfHits) param.Hit {
	terms := param.Hit{Corridor: c.corridorOf(m.member), Discount: c.hitDiscount(s.hit)}
	if m.inKind {
		curves := curvesOf(c.market)
		terms.InKind, terms.Discount = 1, terms.Discount*curves.Forward(s.hit)/curves.Forward(s.end)
	}
	return terms
}

// hitEvents note the discount factor at the first hit, for a member that no watcher of the whole group can serve.
func (c *compiler) hitEvents(m *placed) (events []event) {
	note := func(s stretchOfHits, high, low program.Slot) {
		events = append(events, event{time: s.end, asItStands: true, ops: func() []program.Op {
			return []program.Op{program.NoteHitAt(c.hitTerms(m, s)).On(program.Spot, high, low, program.Deflator, program.Memory, program.Memory)}
		}})
	}
	for _, t := range m.observations {
		note(stretchOfHits{t, t}, program.Level, program.Level)
	}
	for _, s := range c.hitStretches(m, 0) {
		note(s, program.High, program.Low)
	}
	return events
}

// smoothHitEvents are those of a Greek. The time of a hit sets only its discount, so a few notes serve for all the steps.
func (c *compiler) smoothHitEvents(m *placed) (events []event) {
	const share = 0.2
	note := func(s stretchOfHits, high, low program.Slot) {
		events = append(events, event{time: s.end, inWindow: !m.listed, since: m.from, ops: func() []program.Op {
			terms := c.hitTerms(m, s)
			terms.Slope = levelSlope(c.program.Dynamics, m.terms.Slope, c.market.Spot)
			op := program.NoteHitSmoothly(terms)
			return []program.Op{op.On(program.Spot, high, low, program.Deflator, program.Flag, program.Memory, program.Flag, program.Memory)}
		}})
	}
	for _, t := range m.observations {
		note(stretchOfHits{t, t}, program.Level, program.Level)
	}
	for _, s := range c.hitStretches(m, share) {
		note(s, program.High, program.Low)
	}
	return events
}
