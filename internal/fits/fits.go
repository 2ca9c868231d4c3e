// Package fits takes a calibration's wrapping off a model.
package fits

import (
	"math"
	"reflect"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// At returns the model under which an expiry is priced: as a value, if it is one that a formula or a PDE may know.
func At(model models.Model, expiry float64) (models.Model, error) {
	switch m := model.(type) {
	case *calibrate.BlackScholesFit:
		return m.At(expiry)
	case *calibrate.SABRFit:
		return m.At(expiry)
	case *calibrate.HestonFit:
		return m.Heston, nil
	case *calibrate.LocalVolFit:
		return m.LocalVol, nil
	case *calibrate.SLVFit:
		return m.SLV, nil
	case *calibrate.HybridFit:
		return m.Hybrid, nil
	}
	if value, is := reflect.Indirect(reflect.ValueOf(model)).Interface().(models.Model); is {
		return value, nil
	}
	return model, nil
}

// ForFixings returns the model of a trade that reads the spot at several times, and so depends on forward vols.
func ForFixings(model models.Model) models.Model {
	if fit, is := model.(*calibrate.BlackScholesFit); is {
		return fit.TermStructure()
	}
	return model
}

// ForBarriers returns the model of a barrier option or a touch.
func ForBarriers(model models.Model) models.Model {
	if fit, is := model.(*calibrate.BlackScholesFit); is && fit.BarriersOnTermStructure {
		return fit.TermStructure()
	}
	return model
}

// SABROnSpot restates SABR for the spot at an expiry over a fixed scale, and returns that one's forward.
// The model's own forward is for its horizon, and leaves out the cash dividends to come, which act as a shift.
func SABROnSpot(m market.Market, model models.SABR, expiry float64) (_ models.SABR, forward, scale float64) {
	scale = dividend.Carry(m, expiry) / dividend.Carry(m, model.Horizon)
	floor := m.Floor(expiry) / scale
	model.Shift -= floor
	return model, m.Forward(model.Horizon) - m.Floor(model.Horizon) + floor, scale
}

// StrainsHagan reports whether a term that Hagan's formula takes to be small is not.
// The terms are the vol of vol, its product with the vol, and the nearness of the boundary.
func StrainsHagan(m models.SABR, forward, expiry float64) bool {
	vol := m.Alpha * math.Pow(math.Abs(forward+m.Shift), m.Beta-1)
	if m.Beta == 0 && m.Boundary != models.Absorbing {
		vol = 0 // there is no boundary to come near
	}
	return m.Nu*m.Nu*expiry > 0.5 || math.Abs(m.Rho*m.Beta)*m.Nu*vol*expiry > 0.4 || (1-m.Beta)*vol*math.Sqrt(expiry) > 1.0/3
}
