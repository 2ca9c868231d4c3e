package pricing

import (
	"cmp"
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
)

// A group is cut at these sizes, which bound a thread's memory. The cut changes no result.
const (
	mostPayoffs = 1 << 14
	mostClocks  = 1 << 9
	mostLedgers = 1 << 8
)

// member is a trade that needs paths.
type member struct {
	contract
	index   int     // in the book
	watches []watch // of a strip's barrier
}

// group is trades that share paths, in order of expiry.
type group struct {
	process  program.Process
	grid     timegrid.Grid
	schedule schedule
	members  []member
}

// planner sorts a book's trades into groups. Where a trade goes depends on no other trade.
type planner struct {
	book      Book
	options   Options
	results   []Result
	processes map[float64]program.Process // by expiry, since a fitted model may need a fit for each
	groups    []*group
	byKey     map[groupKey]*group
	rateBooks []*rateBook
	byRate    map[rateKey]*rateBook
}

type groupKey struct {
	process  program.Process
	schedule string
}

// plan fills in the results that need no paths, and sorts the other trades.
func plan(ctx context.Context, book Book, o Options) (*planner, error) {
	p := &planner{
		book: book, options: o, results: make([]Result, len(book.Trades)),
		processes: map[float64]program.Process{}, byKey: map[groupKey]*group{}, byRate: map[rateKey]*rateBook{},
	}
	for i, trade := range book.Trades {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.results[i].ID = trade.ID
		if err := p.place(i, trade); err != nil {
			p.results[i].Err = err
		}
	}
	var groups []*group
	for _, g := range p.groups {
		groups = append(groups, g.cut()...)
	}
	p.groups = groups
	return p, nil
}

func (p *planner) place(index int, trade Trade) error {
	c, err := trade.contract()
	switch {
	case err != nil:
		return err
	case c.strip != nil:
		return p.placeStrip(member{contract: c, index: index})
	case !hasSpot(p.book.Model):
		return errNoSpot
	}
	s, err := scheduleOf(c.barrier, c.expiry)
	if err != nil {
		return err
	}
	var process program.Process
	if c.expiry > 0 {
		if process, err = p.process(c.expiry); err != nil {
			return err
		}
		if err := cmp.Or(c.admittedBy(process), p.options.checkDiscounting(process, c.expiry)); err != nil {
			return err
		}
	}

	spot, corridor := p.book.Market.Spot, c.barrier.corridor()
	if hit := s.watchesToday(c.expiry) && (spot <= corridor.Lower || spot >= corridor.Upper); hit || c.expiry == 0 {
		c = c.knowing(hit)
		s, _ = scheduleOf(c.barrier, c.expiry)
	}
	if payoff, certain := c.certainPayoff(spot); certain {
		p.results[index] = p.book.result(member{contract: c, index: index}, payoff, 0, 0)
		return nil
	}

	grid := p.options.grid(process)
	s = s.refinedFor(c, grid)
	p.join(groupKey{process, s.key()}, group{process: process, grid: grid, schedule: s}, member{contract: c, index: index})
	return nil
}

// join adds a member to the group of a key, which it may be the first of.
func (p *planner) join(key groupKey, empty group, m member) {
	if p.byKey[key] == nil {
		p.byKey[key] = &empty
		p.groups = append(p.groups, &empty)
	}
	p.byKey[key].members = append(p.byKey[key].members, m)
}

func (p *planner) process(expiry float64) (program.Process, error) {
	if p.processes[expiry] == nil {
		process, err := p.book.Model.Process(p.book.Market, expiry)
		if err != nil {
			return nil, err
		}
		p.processes[expiry] = process
	}
	return p.processes[expiry], nil
}

// cut sorts the members and splits them into groups of a bounded size.
func (g *group) cut() []*group {
	slices.SortStableFunc(g.members, func(a, b member) int { return cmp.Compare(a.expiry, b.expiry) })
	var parts []*group
	for rest := g.members; len(rest) > 0; {
		size, clocks := 0, map[param.Corridor]bool{}
		most := mostPayoffs
		if rest[0].strip != nil {
			most = mostLedgers
		}
		for ; size < min(len(rest), most) && len(clocks) < mostClocks; size++ {
			if rest[size].formula == program.AtHit {
				clocks[rest[size].barrier.corridor()] = true
			}
		}
		part := *g
		part.members, rest = rest[:size], rest[size:]
		parts = append(parts, &part)
	}
	return parts
}

// work estimates the group's cost, in steps, for the progress report.
func (g *group) work() float64 {
	last := g.members[len(g.members)-1].expiry
	return last/min(g.grid.Step(float64(last/4)), 1/float64(g.schedule.perYear)) + float64(len(g.schedule.dates)+len(g.members)/10+1)
}
