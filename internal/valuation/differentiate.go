package valuation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/derivative"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// fewestBackward is the number of directions from which a sweep back is quicker than carrying them all forward.
const fewestBackward = 5

// slopePart is what one group adds to a slope, along one direction.
type slopePart struct {
	slope     *task
	direction *direction
	terms     []derivative.Term
}

// direction is a heading, with the members that it changes.
type direction struct {
	*heading
	twins  map[*member]*member
	number int
	err    error
}

// differentiate adds to a group's program the slopes that its members want. Each output that it adds gets a member.
func (g *group) differentiate(ctx context.Context, p *program.Program, priced []*member) (*program.Program, []*member, error) {
	parts, directions, outputs := slopeParts(priced)
	if len(parts) == 0 {
		return p, priced, nil
	}
	tape, noTape := derivative.NewTape(p, outputs)
	for _, d := range directions {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if d.err = noTape; noTape == nil {
			d.number, d.err = tape.AddDirection(g.compileTowards(d))
		}
	}

	var wants []derivative.Want
	var owners []*member
	for _, part := range parts {
		result := &task{estimate: estimate{err: part.direction.err}}
		if part.slope.parts = append(part.slope.parts, result); result.err == nil {
			owners = append(owners, &member{result: &result.estimate, factor: normalise(part.terms)})
			wants = append(wants, derivative.Want{Direction: part.direction.number, Terms: part.terms})
		}
	}
	if len(wants) == 0 {
		return p, priced, nil
	}
	var derived *program.Program
	if parts[0].slope.pool != 0 && len(wants) >= fewestBackward {
		derived, outputs = tape.Backward(wants)
	}
	if derived == nil {
		derived, outputs = tape.Forward(wants)
	}
	priced = append(priced, make([]*member, derived.Outputs-len(priced))...)
	for i, output := range outputs {
		if output != derivative.Nothing {
			priced[output] = owners[i]
		}
	}
	return derived, priced, nil
}

// slopeParts also returns the outputs that any has a term in.
func slopeParts(priced []*member) (parts []*slopePart, directions []*direction, outputs []int) {
	type key struct {
		*task
		*heading
	}
	byKey, byHeading := map[key]*slopePart{}, map[*heading]*direction{}
	for output, m := range priced {
		if len(m.wants) > 0 && m.factor != 0 {
			outputs = append(outputs, output)
		}
		for i := 0; i < len(m.wants) && m.factor != 0; i++ {
			w := m.wants[i]
			if byHeading[w.heading] == nil {
				byHeading[w.heading] = &direction{heading: w.heading, twins: map[*member]*member{}}
				directions = append(directions, byHeading[w.heading])
			}
			part := byKey[key{w.slope, w.heading}]
			if part == nil {
				part = &slopePart{slope: w.slope, direction: byHeading[w.heading]}
				byKey[key{w.slope, w.heading}], parts = part, append(parts, part)
			}
			if w.twin != nil {
				part.direction.twins[m] = w.twin
			}
			part.terms = append(part.terms, derivative.Term{Output: output, Weight: m.factor, WeightShift: w.factorShift})
		}
	}
	return parts, directions, outputs
}

// normalise takes a power of two out of some weights, so that no notional puts their sum beyond the exact totals.
func normalise(terms []derivative.Term) (factor float64) {
	largest := slices.MaxFunc(terms, func(a, b derivative.Term) int { return cmp.Compare(math.Abs(a.Weight), math.Abs(b.Weight)) })
	_, exponent := math.Frexp(largest.Weight)
	factor = math.Ldexp(0.5, exponent)
	for i := range terms {
		terms[i].Weight, terms[i].WeightShift = terms[i].Weight/factor, terms[i].WeightShift/factor
	}
	return factor
}

// compileTowards compiles the group again, on its own nodes, as a direction leaves it.
func (g *group) compileTowards(d *direction) *program.Program {
	line := *g.timeline
	line.process, line.sobol = d.process, false
	moved := &group{groupKey: groupKey{timeline: &line}, market: d.market, members: make([]*member, len(g.members))}
	copies, results := make([]member, len(g.members)), make([]estimate, len(g.members))
	for i, m := range g.members {
		own := &copies[i]
		*own, moved.members[i] = *m, own
		own.result = &results[i]
		if twin := d.twins[m]; twin != nil {
			own.terms, own.exotic, own.opening, own.events = twin.terms, twin.exotic, twin.opening, onTimesOf(m, twin)
		}
	}
	p, _ := moved.compile()
	return p
}

// onTimesOf gives a twin's events the times of the member's, which a nudge may have moved by more than the tolerance.
func onTimesOf(m, twin *member) func(program.Dynamics) []event {
	if twin.events == nil {
		return nil
	}
	return func(d program.Dynamics) []event {
		own, events := m.events(d), twin.events(d)
		for i := range min(len(own), len(events)) {
			events[i].time = own[i].time
		}
		return events
	}
}

// dropUnsummed takes their payoffs out of a program, and numbers the others anew.
func dropUnsummed(p *program.Program, priced []*member) (kept []*member) {
	if !slices.ContainsFunc(priced, func(m *member) bool { return m.unsummed }) {
		return priced
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		step.Payoffs = slices.DeleteFunc(step.Payoffs, func(payoff program.Payoff) bool { return priced[payoff.Output].unsummed })
		for k := range step.Payoffs {
			kept, step.Payoffs[k].Output = append(kept, priced[step.Payoffs[k].Output]), len(kept)
		}
	}
	p.Outputs = len(kept)
	return kept
}
