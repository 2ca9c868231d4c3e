package card

import "github.com/lockstep-mc/lockstep/internal/engine/program"

// A wave is a chunk on each multiprocessor. A launch has at most so many waves and so many steps, and where steps are
// costly it has fewer of both, so that a run can be cancelled and no watchdog fires.
const (
	MostWaves = 32
	MostSteps = 64

	opsInAStep = 16 // which cost about as much as its move
	// The full launch takes about 30 ms at this speed, which is that of a multiprocessor of an RTX 4090, by the arithmetic
	// of docs/gpu.md. A faster one gets no more, since double precision is then no longer all that holds it back.
	fullLaunch, fullLaunchSpeed = MostWaves * MostSteps * opsInAStep, 5e9
)

// budget is the most that a launch should cost, in ops times waves.
func (c Card) budget() int { return int(fullLaunch * min(1, c.multiprocessorSpeed()/fullLaunchSpeed)) }

// cost is in ops.
func cost(p *program.Program, step int) int {
	moves := 1
	if step == 0 {
		moves += len(p.Knots)
	}
	return moves*opsInAStep + len(p.Steps[step].Ops) + len(p.Steps[step].Payoffs) + len(p.Watchers)
}

// Waves returns the most that let the costliest step fit in a launch. A step cannot be split, so it is at least one.
func (c Card) Waves(p *program.Program) int {
	if p.IsJoint() { // whose launches may end at any op
		return min(max(c.budget()/opsInAStep/MostSteps, 1), MostWaves)
	}
	if p.Inside != 0 { // whose ops have launches of their own
		return min(max(c.budget()/((1+len(p.Knots))*opsInAStep), 1), MostWaves)
	}
	costliest := 1
	for step := range p.Steps {
		costliest = max(costliest, cost(p, step))
	}
	return min(max(c.budget()/costliest, 1), MostWaves)
}

// LaunchEnd returns the step before which a launch of some chunks stops.
func (c Card) LaunchEnd(p *program.Program, first, chunks int) int {
	waves := (chunks + c.Multiprocessors - 1) / c.Multiprocessors
	end, left := first+1, c.budget()/waves-cost(p, first)
	for ; end < min(len(p.Steps), first+MostSteps) && cost(p, end) <= left; end++ {
		left -= cost(p, end)
	}
	return end
}

// MostCalls returns how many ops of a program with derivatives fit in a launch of some chunks. Each may cost as much as a move.
func (c Card) MostCalls(chunks int) int {
	return max(1, c.budget()/opsInAStep/((chunks+c.Multiprocessors-1)/c.Multiprocessors))
}

// CallsThatFit returns how many of some calls of a joint program fit in a launch of some chunks. It is at least one.
func (c Card) CallsThatFit(calls, chunks int, isMove func(call int) bool) int {
	left := c.budget() / ((chunks + c.Multiprocessors - 1) / c.Multiprocessors)
	for i := range calls {
		if left--; isMove(i) {
			left -= opsInAStep - 1
		}
		if left < 0 {
			return max(i, 1)
		}
	}
	return calls
}
