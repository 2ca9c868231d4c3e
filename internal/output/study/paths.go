package study

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const (
	// FanPaths give the quantiles of a fan.
	FanPaths = 2048
	// DrawnPaths are the first of them, which are kept.
	DrawnPaths = 20
	fanTimes   = 120
)

// Fan is sample paths of what a trade is written on.
type Fan struct {
	Terms
	Level     string // what the paths are of
	IsRate    bool
	Times     []float64 // from today
	Watched   []bool    // whether the barrier applies at each
	Paths     []Path
	Low, High []float64 // the quantiles of 5% and 95%
}

// Path has a level at each of a fan's times.
type Path struct {
	Levels []float64
	Hit    int // the first of the times at which it is seen on or past the barrier, or -1
}

// Fan simulates a trade's underlying until its expiry.
func (l Lab) Fan(ctx context.Context, u Underlying, t Trade) (Fan, error) {
	if u.Model.Absent != nil {
		return Fan{}, u.Model.Absent
	}
	terms, err := termsOf(t.Product, u.Market)
	if err != nil {
		return Fan{}, err
	}
	f := Fan{Terms: terms}
	source, err := u.levelFor(f.Product)
	if err != nil {
		return f, err
	}
	f.Level, f.IsRate = source.name, source.isRate
	f.schedule(t.Expiry)
	if len(f.Times) < 2 {
		return f, errors.New("the expiry is too near for a path")
	}
	readers := make([]func(float64) float64, len(f.Times))
	for i, t := range f.Times {
		readers[i] = source.reader(t)
	}
	byTime := make([][]float64, len(f.Times))
	o := valuation.Options{Paths: FanPaths, Seed: l.Options.Seed, StepsPerYear: l.Options.StepsPerYear}
	err = valuation.EachPath(ctx, l.Simulator, source.market, undiscounted{source.model}, f.Times[1:], o, func(states []float64) {
		for i, state := range append([]float64{source.market.Spot}, states...) {
			byTime[i] = append(byTime[i], readers[i](state))
		}
	})
	if err != nil {
		return f, err
	}
	for k := range DrawnPaths {
		path := Path{Hit: -1}
		if f.WasHit {
			path.Hit = 0
		}
		for i, levels := range byTime {
			path.Levels = append(path.Levels, levels[k])
			beyond := levels[k] <= f.Barrier.Lower || levels[k] >= f.Barrier.Upper
			if path.Hit < 0 && f.Watched[i] && beyond {
				path.Hit = i
			}
		}
		f.Paths = append(f.Paths, path)
	}
	for _, levels := range byTime {
		slices.Sort(levels)
		f.Low, f.High = append(f.Low, levels[FanPaths/20]), append(f.High, levels[FanPaths-1-FanPaths/20])
	}
	return f, nil
}

// schedule spaces the times evenly, and puts among them the barrier's observations, or some if they are many.
func (f *Fan) schedule(expiry float64) {
	b := f.Barrier
	observations := thinned(b.Observations, fanTimes)
	near := func(a, b float64) bool { return math.Abs(a-b) <= 3*timegrid.Tolerance }
	f.Times = append([]float64{0, expiry}, observations...)
	if observations == nil {
		f.Times = append(f.Times, b.Start, b.End)
	}
	for _, t := range evenly(0, expiry, fanTimes) {
		if !slices.ContainsFunc(observations, func(at float64) bool { return math.Abs(at-t) < expiry/fanTimes/2 }) {
			f.Times = append(f.Times, t)
		}
	}
	slices.Sort(f.Times)
	f.Times = slices.CompactFunc(slices.DeleteFunc(f.Times, func(t float64) bool { return t < 0 || t > expiry }), near)
	for _, t := range f.Times {
		observed := observations == nil || slices.ContainsFunc(observations, func(at float64) bool { return near(at, t) })
		f.Watched = append(f.Watched, b.Exists() && observed && t >= b.Start-timegrid.Tolerance && t <= b.End+timegrid.Tolerance)
	}
}

// Outlook is a trade that lasts as long as the quotes, for the paths of a run that has no book. On a spot it has no terms.
func (u Underlying) Outlook() Trade {
	outlook := Trade{Expiry: 1}
	if len(u.Quotes) > 0 {
		last := u.Quotes[len(u.Quotes)-1]
		outlook.Expiry = last.Expiry()
		if !u.HasSpot {
			outlook.Product = trade.Swaption{Side: market.Call, Leg: last.Leg, Rate: last.Forward()}
		}
	}
	return outlook
}

// undiscounted hands out the paths of a model with stochastic rates, which is refused to those who might price on them.
type undiscounted struct{ models.Model }

func (u undiscounted) Process(m market.Market, expiry float64) (program.Process, error) {
	process, err := u.Model.Process(m, expiry)
	return undiscountedProcess{process}, err
}

type undiscountedProcess struct{ program.Process }

func (p undiscountedProcess) Dynamics() program.Dynamics {
	d := p.Process.Dynamics()
	d.Deflated = false
	return d
}
