package valuation

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// PathGroup is one simulation of a book's prices.
type PathGroup struct {
	Underlying  string
	Class       Class
	Watch       string   // how its paths are watched for barriers
	Trades      []int    // by their places in the report
	Obstacles   []string // to each one's sharing the book's paths, or empty
	OfOneExpiry bool     // since the model differs between them
	Until       float64
	Steps, Ops  int
	Paths       int64
}

// Cost is roughly the work, in steps of a path.
func (g *PathGroup) Cost() float64 {
	return float64(g.Paths) * (float64(g.Steps) + float64(g.Ops)/opsPerStep)
}

// Survey is [Pricer.Value] for prices, but it runs no path. Its report has the errors, and zero for all that is simulated.
func (p *Pricer) Survey(ctx context.Context) (*Report, []PathGroup, error) {
	s := &survey{owners: map[*estimate]owner{}}
	report, err := p.value(ctx, Request{}, engine{survey: s})
	return report, s.groups, err
}

type survey struct {
	owners map[*estimate]owner
	groups []PathGroup
}

type owner struct {
	*valued
	price *task
}

func (s *survey) meet(positions []*valued, prices []*task) {
	for i, v := range positions {
		s.owners[&prices[i].estimate] = owner{v, prices[i]}
	}
}

func (s *survey) add(g *group, p *program.Program, priced []*member) {
	found := PathGroup{Watch: g.schedule.describe(), Steps: len(p.Steps), Paths: g.paths}
	for _, step := range p.Steps {
		found.Ops += workOf(step.Ops) + len(step.Payoffs)
		for _, payoff := range step.Payoffs {
			found.Ops += workOf(payoff.Before)
		}
	}
	for _, w := range p.Watchers {
		found.Ops += w.EndStep / 2
	}
	for _, m := range priced {
		*m.result, found.Until = estimate{pathsRun: g.paths}, max(found.Until, m.expiry)
		if o, isPrice := s.owners[m.result]; isPrice {
			if found.Trades == nil || found.Underlying == o.underlying {
				found.Underlying = o.underlying
			} else {
				found.Underlying = severalUnderlyings
			}
			found.Class = o.price.class
			found.OfOneExpiry = o.price.isOfOneExpiry()
			found.Trades, found.Obstacles = append(found.Trades, o.place), append(found.Obstacles, o.price.obstacle)
		}
	}
	s.groups = append(s.groups, found)
}

const severalUnderlyings = "(several)"

// workOf counts an op that moves an asset as a step.
func workOf(ops []program.Op) (work int) {
	for i := range ops {
		if work++; ops[i].Kernel >= program.OpJoint {
			work += opsPerStep - 1
		}
	}
	return work
}

// meetParts follows the plan, which makes them.
func (s *survey) meetParts(tasks []*task) {
	for _, t := range tasks {
		for _, part := range t.parts {
			s.owners[&part.estimate] = s.owners[&t.estimate]
		}
	}
}

func (t *task) isOfOneExpiry() bool {
	if len(t.parts) > 0 {
		return true
	}
	own, _ := t.world.process(t.contract, t.contract.Expiry)
	sooner, err := t.world.process(t.contract, t.contract.Expiry*0.99)
	return err == nil && sooner != own
}

func (s schedule) describe() string {
	switch {
	case s.forStrips:
		return "at payments"
	case s.monitoring == trade.Periodic:
		return fmt.Sprint(s.perYear, " a year")
	case s.monitoring == trade.Listed:
		return "at listed times"
	}
	return "continuous"
}
