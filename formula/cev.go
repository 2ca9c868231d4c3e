package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
)

// Boundary is what a [CEV] forward does at zero.
type Boundary int

// The boundaries. The last two need a Beta below 1/2, since from there a forward cannot leave zero.
const (
	Absorbing  Boundary = iota
	Reflecting          // which lifts the mean above the forward
	Free                // the forward crosses zero, and may start on either side
)

// CEV is the forward dF = Alpha |F|^Beta dW, with Beta from 0 to below 1 (Frankena 2016, sections 2.3 and 3.3).
type CEV struct {
	Forward, Alpha, Beta float64
	Boundary             Boundary
}

func (c CEV) check() error {
	err := cmp.Or(fault.Finite("forward", c.Forward), fault.Positive("alpha", c.Alpha), fault.Within("beta", c.Beta, 0, 1),
		fault.Within("boundary", float64(c.Boundary), 0, float64(Free)))
	switch {
	case err != nil:
		return err
	case c.Beta == 1:
		return fault.In("beta", "must be below 1; at 1 the model is Black's")
	case c.Boundary != Absorbing && c.Beta >= 0.5:
		return fault.In("beta", "must be below 0.5 for a reflecting or free boundary, not %v", c.Beta)
	case c.Boundary == Absorbing:
		return fault.Positive("forward", c.Forward)
	case c.Boundary == Reflecting && c.Forward < 0:
		return fault.In("forward", "%v is below the reflecting boundary at 0", c.Forward)
	}
	return nil
}

func (c CEV) model() reference.CEV {
	return reference.CEV{Forward: c.Forward, Alpha: c.Alpha, Beta: c.Beta}
}

// Price returns the undiscounted price.
func (c CEV) Price(e European) (float64, error) {
	if err := cmp.Or(c.check(), e.check()); err != nil {
		return 0, err
	}
	boundary := [...]reference.Boundary{Absorbing: reference.Absorbing, Reflecting: reference.Reflecting, Free: reference.Free}[c.Boundary]
	return uncorrelated(reference.UncorrelatedSABR{Forward: c.Forward, Alpha: c.Alpha, Beta: c.Beta, Boundary: boundary}, 0, e)
}

// MassAtZero returns the chance that the forward has been absorbed by the expiry. Under the other boundaries it is 0.
func (c CEV) MassAtZero(expiry float64) (float64, error) {
	if err := cmp.Or(c.check(), fault.Time("expiry", expiry)); err != nil || c.Boundary != Absorbing {
		return 0, err
	}
	return c.model().MassAtZero(expiry), nil
}

// Density returns the density of the forward at expiry, which leaves out [CEV.MassAtZero]. At a level of zero it is the
// limit from above, or an error where that is infinite.
func (c CEV) Density(level, expiry float64) (float64, error) {
	if err := cmp.Or(c.check(), fault.Finite("level", level), fault.Future("expiry", expiry)); err != nil {
		return 0, err
	}
	if level < 0 && c.Boundary != Free {
		return 0, nil
	}
	if level == 0 {
		// Near zero it goes as |level|^(1 - 2 Beta) if absorbed, and otherwise as |level|^(-2 Beta).
		switch {
		case c.Boundary == Absorbing && c.Beta < 0.5:
			return 0, nil
		case c.Beta != 0 && c.Beta != 0.5:
			return 0, fault.In("level", "the density is infinite at 0 with this beta and boundary")
		}
		level = 1e-30 * math.Pow(c.Alpha*math.Sqrt(expiry), 1/(1-c.Beta))
	}
	density := c.model().HalfLineDensity(level, expiry, c.Boundary != Absorbing)
	if c.Boundary == Free {
		absorbed := c.model().HalfLineDensity(level, expiry, false)
		if (level < 0) != (c.Forward < 0) {
			absorbed = -absorbed
		}
		density = max(density+absorbed, 0) / 2 // equation 75
	}
	if !allFinite(density) {
		return 0, fault.In("level", "the density at %v is beyond the range of the formula", level)
	}
	return density, nil
}
