// Package nudge is the Jacobian of a calibration: how a model changes with each quote, and with each of its own parameters.
//
// A derivative is stated as models that lie about a millionth away from today's, along its tangent. So the engine needs
// to know nothing of any model: it compiles a program under each, and differentiates the paths along the difference.
package nudge

import (
	"context"
	"reflect"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/memo"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/particle"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// Nudge is a model that differs from today's by about a millionth, and has its grid: the same kernel, dates and axes.
// A price's derivative is the sum, over some nudges, of Weight times the change that Model makes to it.
// Derivatives that have a nudge in common have the same Model, by pointer. A table that it leaves alone is today's own slice.
type Nudge struct {
	Model  *models.Model
	Weight float64
}

// Refit returns the model with a shift added to the quote at a place, or to [quote.All]. It is as [descriptor.Fit.Near].
type Refit func(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error)

// Jacobian is that of one fit. It works out each derivative when it is first asked for, and is safe for concurrent use.
type Jacobian struct {
	market  market.Market
	fit     descriptor.Fit
	about   *descriptor.Descriptor
	dials   []descriptor.Dial // as they stand today
	typical float64
	refit   Refit

	today           *models.Model
	unmoved         memo.Map[struct{}, point]
	byQuote, byDial memo.Map[int, []Nudge]
}

// New takes a finished fit, or a model alone, and the lowest level of its vols.
func New(m market.Market, fit descriptor.Fit, typical float64, refit Refit) *Jacobian {
	j := &Jacobian{market: m, fit: fit, about: descriptor.Of(fit.Model), typical: typical, refit: refit, today: &fit.Model}
	// A saved leverage can be fitted again without its local vol, unless rates have a share in that.
	if j.about.Factor != nil && fit.Leverage == nil {
		factor, err := j.about.Factor()
		if err != nil || j.about.WithRates {
			return j
		}
		problem := particle.Problem{Factor: factor, Particles: particle.AsGoodAs(factor, calibrate.DefaultParticles)}
		j.fit.Leverage = &particle.Follower{Problem: problem, Fitted: j.about.Function}
	}
	if j.about.Open != nil {
		j.dials = j.about.Open(m).Dials
	}
	return j
}

// Nudges returns the derivative in the quote or the parameter at a place, or none if the paths cannot follow it.
func (j *Jacobian) Nudges(ctx context.Context, simulator sim.Simulator, place int, isParameter bool) (nudges []Nudge, err error) {
	err = crew.Guard(func() (err error) {
		if isParameter {
			nudges, err = j.ofDial(ctx, simulator, place)
		} else {
			nudges, err = j.byQuote.Get(place, func() ([]Nudge, error) { return j.ofQuote(ctx, simulator, place) })
		}
		return err
	})
	return nudges, err
}

func (j *Jacobian) ofQuote(ctx context.Context, simulator sim.Simulator, place int) (nudges []Nudge, err error) {
	slope, err := j.slope(ctx, simulator, place)
	if slope == nil {
		return nil, err
	}
	for i, rate := range slope.dials {
		if rate != 0 && !j.isSmoothIn(i) {
			return nil, nil
		}
	}
	// One quote's move of the parameters is put together from theirs, which all quotes share.
	// A table that is no leverage needs a nudge of its own anyway, which may as well hold the rest.
	shares := place != quote.All && (j.about.Function == nil || j.fit.Leverage != nil)
	for i := 0; shares && i < len(slope.dials); i++ {
		if slope.dials[i] == 0 {
			continue
		}
		shared, err := j.ofDial(ctx, simulator, i)
		if shared == nil {
			return nil, err
		}
		nudges = append(nudges, Nudge{shared[0].Model, shared[0].Weight * slope.dials[i]})
		slope.dials[i] = 0
	}
	if j.size(*slope) == 0 {
		if nudges == nil {
			nudges = []Nudge{{Model: j.today}}
		}
		return nudges, nil
	}
	effort := forOneQuote
	if place == quote.All {
		effort = forAllQuotes
	}
	own, err := j.along(ctx, simulator, *slope, effort)
	if own == nil {
		return nil, err
	}
	return append(own, nudges...), nil
}

// along returns the one nudge of a tangent, or none if that would change the kernel.
func (j *Jacobian) along(ctx context.Context, simulator sim.Simulator, t tangent, e effort) ([]Nudge, error) {
	const size, searchSize = 1e-4, 1e-2 // in bumps, each of which is about a hundredth
	unit := 1 / j.size(t)
	if j.fit.Leverage != nil {
		var err error
		if t.tables, err = j.leverageSlope(ctx, simulator, t, unit, e); t.tables == nil {
			return nil, err
		}
	}
	distance := size
	if j.about.Toward != nil {
		distance = searchSize
	}
	model, err := j.moved(t, distance*unit)
	if err == nil && j.about.Toward != nil {
		model = j.about.Toward(model, size/searchSize)
	}
	if err != nil || !j.hasTodaysKernels(model) {
		return nil, nil //nolint:nilerr // a bump reports what is wrong with a move
	}
	return []Nudge{{&model, 1 / (size * unit)}}, nil
}

func (j *Jacobian) hasTodaysKernels(model models.Model) bool {
	type kernel struct {
		process reflect.Type
		name    string
	}
	of := func(m models.Model) (k kernel) {
		const anyExpiry = 1.0 / 365
		if m == nil {
			return k
		}
		if process, err := m.Process(j.market, anyExpiry); err == nil {
			k = kernel{reflect.TypeOf(process), process.Dynamics().Kernel}
		}
		return k
	}
	return model.Check(j.market) == nil && of(model) == of(j.fit.Model) && of(descriptor.Of(model).ForFixings) == of(j.about.ForFixings)
}
