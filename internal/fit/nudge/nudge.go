// Package nudge is the Jacobian of a calibration: how a model changes with each quote, and with each of its own parameters.
//
// A derivative is stated as models that lie about a millionth away from today's, along its tangent. So the engine needs
// to know nothing of any model: it compiles a program under each, and differentiates the paths along the difference.
package nudge

import (
	"context"
	"reflect"
	"slices"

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
	levels  []int
	refit   Refit

	today           *models.Model
	unmoved         memo.Map[struct{}, point]
	byQuote, byDial memo.Map[int, *derivative] // nil where there is none
	gap             memo.Map[struct{}, *gap]
	nudges          memo.Map[int, []Nudge]
}

// New takes a finished fit, or a model alone, the lowest level of its vols, and the places of the quotes that are levels.
func New(m market.Market, fit descriptor.Fit, typical float64, levels []int, refit Refit) *Jacobian {
	j := &Jacobian{market: m, fit: fit, about: descriptor.Of(fit.Model), typical: typical, levels: levels, refit: refit, today: &fit.Model}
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
	err = crew.Guard(func() error {
		if !isParameter {
			nudges, err = j.nudges.Get(place, func() ([]Nudge, error) { return j.nudgesOfQuote(ctx, simulator, place) })
			return err
		}
		d, err := j.inDial(ctx, simulator, place)
		if d != nil {
			nudges = []Nudge{d.nudge}
		}
		return err
	})
	return nudges, err
}

// derivative is a tangent of today's model, and multiples of those of some dials.
type derivative struct {
	tangent
	bump   float64 // its length along the tangent, or zero if that moves nothing
	shared []share
	nudge  Nudge // of a dial
}

type share struct {
	*derivative
	rate float64
}

func (j *Jacobian) nudgesOfQuote(ctx context.Context, simulator sim.Simulator, place int) (nudges []Nudge, err error) {
	d, err := j.inQuote(ctx, simulator, place)
	if d == nil {
		return nil, err
	}
	if own := *d; own.bump > 0 {
		if j.fit.Leverage != nil && slices.Contains(j.levels, place) {
			if own.tables, err = j.reconcile(ctx, simulator, d); err != nil {
				return nil, err
			}
		}
		n, exists := j.along(own)
		if !exists {
			return nil, nil
		}
		nudges = append(nudges, n)
	}
	for _, s := range d.shared {
		nudges = append(nudges, Nudge{s.nudge.Model, s.nudge.Weight * s.rate})
	}
	if nudges == nil {
		nudges = []Nudge{{Model: j.today}}
	}
	return nudges, nil
}

func (j *Jacobian) inQuote(ctx context.Context, simulator sim.Simulator, place int) (*derivative, error) {
	return j.byQuote.Get(place, func() (*derivative, error) {
		slope, err := j.slope(ctx, simulator, place)
		if slope == nil {
			return nil, err
		}
		// One quote's move of the parameters is put together from theirs, which all quotes share.
		// A table that is no leverage needs a nudge of its own anyway, which may as well hold the rest.
		shares := place != quote.All && (j.about.Function == nil || j.fit.Leverage != nil)
		d := &derivative{tangent: *slope}
		for i, rate := range slope.dials {
			switch {
			case rate == 0:
			case shares:
				dial, err := j.inDial(ctx, simulator, i)
				if dial == nil {
					return nil, err
				}
				d.shared, d.dials[i] = append(d.shared, share{dial, rate}), 0
			case !j.isSmoothIn(i):
				return nil, nil
			}
		}
		if place == quote.All {
			return j.complete(ctx, simulator, d, forMany)
		}
		return j.complete(ctx, simulator, d, forOneQuote)
	})
}

// complete sizes a derivative, and puts the change of any leverage in the place of that of its local vol.
func (j *Jacobian) complete(ctx context.Context, simulator sim.Simulator, d *derivative, e effort) (_ *derivative, err error) {
	size := j.size(d.tangent)
	if size == 0 {
		d.tables = nil
		return d, nil
	}
	if d.bump = 1 / size; j.fit.Leverage != nil {
		if d.tables, err = j.leverageSlope(ctx, simulator, d.tangent, d.bump, e); d.tables == nil {
			return nil, err
		}
	}
	return d, nil
}

// along returns the nudge of a tangent, unless that would change the kernel.
func (j *Jacobian) along(d derivative) (n Nudge, exists bool) {
	const size, searchSize = 1e-4, 1e-2 // in bumps, each of which is about a hundredth
	distance := size
	if j.about.Toward != nil {
		distance = searchSize
	}
	model, err := j.moved(d.tangent, distance*d.bump)
	if err != nil {
		return n, false
	}
	if j.about.Toward != nil {
		model = j.about.Toward(model, size/searchSize)
	}
	return Nudge{&model, 1 / (size * d.bump)}, j.hasTodaysKernels(model)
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
