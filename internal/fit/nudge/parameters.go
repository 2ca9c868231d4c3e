package nudge

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/particle"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// Parameter names one of a model's numbers.
type Parameter struct {
	Name string
	Step float64 // of a bump
}

// Parameters are those that can be moved alone.
func (j *Jacobian) Parameters() (parameters []Parameter) {
	for _, d := range j.dials {
		parameters = append(parameters, Parameter{d.Name, d.Step})
	}
	return parameters
}

// Values are those of the parameters.
func (j *Jacobian) Values() (values []float64) {
	for _, d := range j.dials {
		values = append(values, *d.Value)
	}
	return values
}

// Vary returns the model with a shift added to one parameter. Only a leverage is fitted again, and with all its particles.
func (j *Jacobian) Vary(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error) {
	model, err := j.varied(place, shift)
	if err != nil {
		return nil, fmt.Errorf("with %s moved by %.3g: %w", j.dials[place].Name, shift, err)
	}
	if j.fit.Leverage == nil {
		return model, nil
	}
	about := descriptor.Of(model)
	factor, _ := about.Factor() // which is checked
	function, _, err := j.fit.Leverage.Follow(ctx, simulator, particle.Change{Factor: factor})
	if err != nil {
		return nil, err
	}
	return about.WithFunction(function), nil
}

func (j *Jacobian) varied(place int, shift float64) (models.Model, error) {
	model, err := j.moved(j.axis(place), shift)
	if err != nil {
		return nil, err
	}
	return model, model.Check(j.market)
}

func (j *Jacobian) axis(place int) tangent {
	t := tangent{dials: make([]float64, len(j.dials))}
	t.dials[place] = 1
	return t
}

// isSmoothIn is false at a bound, where a root such as that of 1 - rho² has no slope.
func (j *Jacobian) isSmoothIn(place int) bool {
	d := j.dials[place]
	_, below := j.varied(place, -d.Step/50)
	_, above := j.varied(place, d.Step/50)
	return !d.ByBump && below == nil && above == nil
}

func (j *Jacobian) inDial(ctx context.Context, simulator sim.Simulator, place int) (*derivative, error) {
	return j.byDial.Get(place, func() (*derivative, error) {
		if !j.isSmoothIn(place) {
			return nil, nil
		}
		d, err := j.complete(ctx, simulator, &derivative{tangent: j.axis(place)}, forMany)
		exists := d != nil
		if exists {
			d.nudge, exists = j.along(*d)
		}
		if !exists {
			return nil, err
		}
		return d, nil
	})
}
