package pde

import (
	"context"
	"math"
	"slices"
)

const day = 1.0 / 365

type watch int

const (
	unwatched  watch = iota
	observed         // at the span's end, or at the end of a later one
	continuous       // throughout
)

// span is the time between two events, at which the values or the mesh may jump.
type span struct {
	times        []float64 // the coarsest grid's, rising, with both ends
	watch        watch
	watchedAtEnd bool
	layer        float64 // the width of the focus on a barrier
}

func (s *span) end() float64 { return s.times[len(s.times)-1] }

func (k *knockOut) isContinuous() bool {
	return k.option.Barrier.Exists() && k.option.Barrier.Observations == nil
}

// events returns today, the expiry, and between them the observations, the window's ends, and the ex-dates that move a
// barrier.
func (k *knockOut) events() []float64 {
	b := k.option.Barrier
	var times []float64
	first, last := b.Start, b.End
	switch {
	case k.isContinuous():
		times = []float64{b.Start, b.End}
	case b.Exists() && len(b.Observations) > 0:
		times, first, last = slices.Clone(b.Observations), 0, slices.Max(b.Observations)
	default:
		last = 0
	}
	for _, d := range k.market.Dividends.Payments() {
		if first < d.ExDate && d.ExDate < last {
			times = append(times, d.ExDate)
		}
	}
	slices.Sort(times)
	return between(0, k.option.Expiry, times)
}

// between returns two ends and the sorted times inside them, of which it drops any that is all but the same as another.
func between(from, to float64, times []float64) []float64 {
	kept := []float64{from}
	first, _ := slices.BinarySearch(times, from)
	for _, t := range times[first:] {
		if t >= to-tolerance {
			break
		}
		if t > kept[len(kept)-1]+tolerance {
			kept = append(kept, t)
		}
	}
	return append(kept, to)
}

// dates returns the times, besides the events, at which a step ends.
func (k *knockOut) dates() []float64 {
	dates, b := slices.Clone(k.diffusion.dates()), k.option.Barrier
	if k.market.Settlement != nil && k.isContinuous() {
		for i := range k.resolution.days + 1 {
			for _, t := range [...]float64{(math.Floor(b.Start/day) + float64(i)) * day, (math.Ceil(b.End/day) - float64(i)) * day} {
				if b.Start < t && t < b.End {
					dates = append(dates, t)
				}
			}
		}
	}
	slices.Sort(dates)
	return dates
}

func (k *knockOut) spanOf(from, to float64) span {
	s, b := span{times: []float64{from, to}}, k.option.Barrier
	if k.isContinuous() {
		s.watchedAtEnd = b.Start-tolerance <= to && to <= b.End+tolerance
		if middle := (from + to) / 2; b.Start < middle && middle < b.End {
			s.watch = continuous
		}
	} else if next, _ := slices.BinarySearch(b.Observations, to-tolerance); b.Exists() && next < len(b.Observations) {
		s.watch, s.watchedAtEnd = observed, b.Observations[next] <= to+tolerance
	}
	if s.watch != unwatched {
		s.layer = k.layerOf(&s)
	}
	return s
}

// planTimes lays out the coarsest grid's times. Each finer grid cuts every one of its steps into equal parts.
func (k *knockOut) planTimes(ctx context.Context) error {
	events, dates := k.events(), k.dates()
	k.tip = k.diffusion.cone(events[1]).times(0.2).widened(k.diffusion.cone(k.option.Expiry).times(1e-5))
	spans, size := len(events)-1, k.resolution
	firstSteps := max(size.stepsAfter, size.steps/spans, size.steps*size.grading/(spans*spans))
	for i, to := range events[1:] {
		s := k.spanOf(events[i], to)
		if err := k.checkSweep(&s); err != nil {
			return err
		}
		stops, times := between(events[i], to, dates), []float64{to}
		for t := to; len(stops) > 1; times = append(times, t) {
			if err := ctx.Err(); err != nil {
				return err
			}
			// Steps start short after an event, where the values are rough.
			longest := min(k.option.Expiry/float64(k.resolution.steps), (to-events[i])/float64(firstSteps)+(to-t)/3)
			stop := stops[len(stops)-2]
			if parts := math.Ceil((t-stop)/k.stepBefore(&s, t, longest) - 0.01); parts > 1 {
				t -= (t - stop) / parts
			} else {
				t, stops = stop, stops[:len(stops)-1]
			}
		}
		slices.Reverse(times)
		s.times = times
		k.spans = append(k.spans, s)
	}
	return nil
}

// stepBefore shortens a step that ends at t until the cone and the barriers move little in it.
func (k *knockOut) stepBefore(s *span, t, step float64) float64 {
	pace := 5 / float64(k.resolution.steps)
	late := k.coneAt(t)
	within := func(t float64) (lower, upper float64) {
		if s.watch == unwatched {
			return 0, 0
		}
		lower, upper = k.corridor(s.inside(t))
		return min(max(lower, late.low), late.high), min(max(upper, late.low), late.high)
	}
	lower, upper := within(t)
	for ; step > 10*tolerance; step *= 0.8 {
		from := max(t-step, s.times[0])
		lowerBefore, upperBefore := within(from)
		early := k.coneAt(from)
		travel := max(math.Abs(lower-lowerBefore), math.Abs(upper-upperBefore)) / late.deviation
		if max(travel, 1-early.deviation/late.deviation, 1-early.low/late.low, 1-early.high/late.high) <= pace {
			break
		}
	}
	return step
}

// usualGap returns the median time from one observation to the next, counting today as one.
func usualGap(observations []float64) float64 {
	gaps := slices.Clone(observations)
	for i := 1; i < len(gaps); i++ {
		gaps[i] -= observations[i-1]
	}
	slices.Sort(gaps)
	return gaps[(len(gaps)-1)/2]
}
