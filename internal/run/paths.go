package run

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// MostPathTimes is daily for 27 years.
const MostPathTimes = 10_000

// fewestSampled are allowed with any sampler.
const fewestSampled = 1024

// PathsWanted is as it was typed. It has Times, or else so many even Steps up to a time.
type PathsWanted struct {
	Names []string // of underlyings or baskets; none if the job has only one
	Times []string
	Until string
	Steps int
	First int64 // if not zero, only so many of the job's paths
}

// Paths simulates some underlyings together. An error in what is wanted is named as its flag is.
func (r *Run) Paths(ctx context.Context, simulator sim.Simulator, wanted PathsWanted) (result.Paths, error) {
	names, assets, err := r.sourcesOf(wanted.Names)
	if err != nil {
		return result.Paths{}, Unusable{spec.AsFlag(err)}
	}
	o := r.Options
	o.TargetError, o.TargetShare = 0, 0
	o.Paths = cmp.Or(wanted.First, o.Paths)
	paths, calendar := result.Paths{Options: o}, assets[0].Calendar
	if paths.Times, err = wanted.years(assets[0]); err != nil {
		return paths, Unusable{spec.AsFlag(err)}
	}
	if count := float64(len(names)*len(paths.Times)) * float64(o.Paths); count > valuation.MostSampled { // before any calibration
		return paths, Unusable{spec.AsFlag(valuation.TooManySampled(o.Paths, len(paths.Times), count))}
	}
	paths.Dates = make([]string, len(paths.Times))
	for i := 0; i < len(paths.Times) && !calendar.Today.IsZero(); i++ {
		paths.Dates[i] = calendar.Date(paths.Times[i]).Format(time.DateOnly)
	}
	o.Paths, o.Progress = max(o.Paths, fewestSampled), r.progress("simulating")
	pricer, err := valuation.NewPricer(simulator, o)
	for i := 0; i < len(assets) && err == nil; i++ {
		err = r.reach(ctx, simulator, assets[i], paths.Times[len(paths.Times)-1])
		err = cmp.Or(err, pricer.SetUnderlying(assets[i].forPricer()))
	}
	if err != nil {
		return paths, err
	}
	pricer.Web = r.Spec.Web
	paths.Series, err = pricer.Sample(ctx, names, paths.Times)
	if errors.Is(err, fault.ErrBadInput) || errors.Is(err, errors.ErrUnsupported) {
		return paths, Unusable{err}
	}
	for i := 0; i < len(paths.Series) && err == nil; i++ {
		paths.Series[i].Values = paths.Series[i].Values[:int(paths.Options.Paths)*len(paths.Times)]
	}
	paths.Backend = simulator.Name()
	return paths, err
}

// reach finishes a model as far as a time, and warns if that is beyond its fit.
func (r *Run) reach(ctx context.Context, simulator sim.Simulator, u *Underlying, horizon float64) error {
	u.horizon = max(horizon, timegrid.UsualStep)
	err := r.finishOne(ctx, simulator, u)
	if doubt := u.beyondFit(horizon); err == nil && doubt != "" {
		u.warn(warning.BeyondQuotes, u.Locate(fault.In("model", "at the last time, %s", doubt)))
	}
	return err
}

// sourcesOf spells some names as the job does, and finds the underlyings that their paths need.
func (r *Run) sourcesOf(typed []string) (names []string, assets []*Underlying, err error) {
	if len(typed) == 0 {
		typed = []string{""}
	}
	for _, name := range typed {
		if name, err = r.Spec.SourceNamed(name); err != nil {
			return nil, nil, err
		}
		if slices.Contains(names, name) {
			return nil, nil, fault.In("underlying", "%q is given twice", fault.Excerpt(name))
		}
		names = append(names, name)
	}
	needs, err := r.Spec.Web.Resolve(names[0], names[1:], "")
	if err != nil {
		return nil, nil, fault.In("underlying", "these need what a trade on them all would; %v", err)
	}
	needed := names
	if needs != nil {
		needed = needs.Assets
	}
	for _, name := range needed {
		place, _ := r.Spec.Select(name) // which the web has found
		assets = append(assets, r.Underlyings[place])
	}
	return names, assets, nil
}

func (w PathsWanted) years(u *Underlying) (times []float64, _ error) {
	read := func(flag, text string) (float64, error) {
		years, err := u.Calendar.Years(text)
		if err != nil {
			return 0, fault.In(flag, "%v", err)
		}
		return years, fault.Future(flag, years)
	}
	if len(w.Times) > MostPathTimes {
		return nil, fault.In("times", "there are %d, and the limit is %d", len(w.Times), MostPathTimes)
	}
	for _, text := range w.Times {
		years, err := read("times", text)
		if err != nil {
			return nil, err
		}
		times = append(times, years)
	}
	if times != nil {
		return times, valuation.CheckTimes(times)
	}
	until, err := read("until", w.Until)
	if err := cmp.Or(err, fault.Within("steps", float64(w.Steps), 1, MostPathTimes)); err != nil {
		return nil, err
	}
	for step := range w.Steps {
		times = append(times, until*(float64(step+1)/float64(w.Steps)))
	}
	if valuation.CheckTimes(times) != nil {
		return nil, fault.In("steps", "%d of them in %.3g years are too short", w.Steps, until)
	}
	return times, nil
}
