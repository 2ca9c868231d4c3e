package valuation

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/kernels"
)

// MostSampled bounds the numbers of one call of [Pricer.Sample], which take 2 GiB.
const MostSampled = 1 << 28

// TooManySampled is the error of a count that is above it.
func TooManySampled(paths int64, times int, count float64) error {
	return fault.In("paths", "%d of them at %d times come to %.0f numbers, and the limit is %d", paths, times, count, MostSampled)
}

// Series is one quantity on every path: the first path at each time, then the second, and so on.
type Series struct {
	Name   string
	Values []float64
}

// The names of the series that are not an underlying's.
const (
	DiscountSeries  = "discount"
	ShortRateSeries = "short_rate"
)

// observer is a trade that reads some underlyings at some times, and pays nothing.
type observer struct {
	others []string
	times  []float64
}

func (o observer) Summary() trade.Summary { return trade.Summary{Expiry: o.times[len(o.times)-1]} }

func (o observer) Contract() (trade.Contract, error) {
	path := &trade.PathPayoff{Script: &trade.Script{Names: o.others}, Fixings: o.times}
	return trade.Contract{Expiry: o.Summary().Expiry, Path: path}, nil
}

// Sample returns the paths of some underlyings or baskets, under the measure of the first one's currency. The times rise from
// after today. Under stochastic rates it adds the path's discount factor and its overnight rate. The pricer must have no book.
func (p *Pricer) Sample(ctx context.Context, names []string, times []float64) ([]Series, error) {
	if err := CheckTimes(times); err != nil {
		return nil, err
	}
	p.Put(Position{Trade: Trade{Notional: 1, Product: observer{names[1:], times}}, Underlying: names[0]})
	book, _ := p.held(nil)
	v := book[0]
	if v.estimates != nil {
		return nil, v.estimates[0].err
	}
	e := engine{simulator: p.simulator, Options: p.options}
	t := e.newTask(v.standing, 1, newBumper(ctx, e, nil).on(v.on).today)
	if t.world.about.ForwardRates != nil {
		return nil, fault.Unsupported("model", "sabr moves each rate on its own, so there is no one path of rates; use hull-white")
	}
	s := newSampler(t, names, times)
	if count := float64(len(s.all)*len(times)) * float64(t.paths); count > MostSampled {
		return nil, TooManySampled(t.paths, len(times), count)
	}
	for i := range s.all {
		s.all[i].Values = make([]float64, int(t.paths)*len(times))
	}
	if t.world.joint == nil && t.shortRate() == nil { // which the backends take in strides
		filled := 0
		visit := func(spots []float64) { filled += copy(s.all[0].Values[filled:], spots) }
		return s.all, EachPath(ctx, p.simulator, v.on.Market, v.on.Model, times, p.options, visit)
	}
	planner := e.newPlanner()
	planner.ctx = ctx
	return s.all, s.run(planner)
}

// sampler has a graph that records some series.
type sampler struct {
	*task
	times  []float64
	graph  payoff.Bound
	all    []Series
	values []payoff.Value            // by series, and then by time
	finish []func(x float64) float64 // likewise: what makes a recorded number one of its series
}

func newSampler(t *task, names []string, times []float64) *sampler {
	s, m := &sampler{task: t, times: times}, scriptMarket{task: t}
	new(payoff.Graph).Bind(payoff.Binding{Market: m, Scale: 1, Spot: t.spot(), Deflated: t.shortRate() != nil}, &s.graph)
	add := func(name string, at func(time float64) (payoff.Value, func(float64) float64)) {
		s.all = append(s.all, Series{Name: name})
		for _, time := range times {
			value, finish := at(time)
			s.values, s.finish = append(s.values, value), append(s.finish, finish)
		}
	}
	for i := 0; i < len(names) && t.world.about.HasSpot(); i++ {
		var source payoff.Source
		if i > 0 {
			source, _ = t.world.named(names[i])
		}
		add(names[i], func(time float64) (payoff.Value, func(float64) float64) { return s.graph.SpotOf(source, time), nil })
	}
	if t.shortRate() == nil {
		return s
	}
	add(DiscountSeries, func(time float64) (payoff.Value, func(float64) float64) {
		today := t.world.market.Domestic.Discount(time)
		return s.graph.Deflator(time), func(deflator float64) float64 { return today * deflator }
	})
	add(ShortRateSeries, func(time float64) (payoff.Value, func(float64) float64) {
		amount, slope := m.Bond(time, time+1.0/365)
		level := kernels.Log(amount)
		return s.graph.RateFactor(time), func(factor float64) float64 { return -365 * (level + float64(slope*factor)) }
	})
	return s
}

// program records on a grid that has every time as a node.
func (s *sampler) program(p *planner, tape *payoff.Tape) (*program.Program, error) {
	process, err := s.scriptProcess()
	if err != nil {
		return nil, err
	}
	s.graph.Record(s.values, tape)
	outline := s.graph.Outline()
	line := p.wovenTimeline(s.task, process, p.needsOfScript(s.task, process, &s.graph, outline))
	m, err := p.scriptMember(s.task, &s.graph, outline, process.Dynamics().LogLevel, nil)
	if err != nil {
		return nil, err
	}
	recording, _, err := p.recording(s.task, line, m)
	return recording, err
}

func (s *sampler) run(p *planner) error {
	chunks := min(1+4*spotsPerBatch/len(s.values)/program.Chunk, int(s.paths+program.Chunk-1)/program.Chunk)
	tape := payoff.Tape{Paths: chunks * program.Chunk}
	recording, err := s.program(p, &tape)
	for first := 0; first < int(s.paths) && err == nil; first += tape.Paths {
		batch := program.Batch{Seed: s.seed, Antithetic: p.Antithetic, First: int64(first), Count: int64(tape.Paths)}
		if tape.Numbers, err = p.simulator.Sample(p.ctx, recording, batch); err == nil {
			err = s.read(&tape, first)
		}
		progress(p.Progress).report(min(1, float64(first+tape.Paths)/float64(s.paths)))
	}
	return err
}

// read leaves out the paths that only fill the last batch.
func (s *sampler) read(tape *payoff.Tape, first int) error {
	width := len(s.times)
	for i, value := range s.values {
		column, into := tape.Column(value)[:min(tape.Paths, int(s.paths)-first)], s.all[i/width].Values[first*width+i%width:]
		if slices.ContainsFunc(column, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return fault.ErrOverflow
		}
		for path, x := range column {
			if s.finish[i] != nil {
				x = s.finish[i](x)
			}
			into[path*width] = x
		}
	}
	return nil
}
