package calibrate

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/models"
)

// LocalVolMethod says how a surface becomes a local volatility.
type LocalVolMethod int

// The methods.
const (
	// Bootstrap fits each expiry in turn through the forward PDE. It copes with noisy quotes.
	Bootstrap LocalVolMethod = iota
	// DupireFormula differentiates the surface, and fails if that has arbitrage between its quotes.
	DupireFormula
)

// LocalVolFit is a local volatility model. Make one with [LocalVol].
type LocalVolFit struct {
	models.LocalVol
	Notices []Notice

	surface *SurfaceFit
}

// LocalVol returns the local volatility that gives back a surface.
func LocalVol(s *SurfaceFit, method LocalVolMethod) (*LocalVolFit, error) {
	err := cmp.Or(s.check(), fault.Within("method", float64(method), 0, float64(DupireFormula)))
	if err != nil {
		return nil, err
	}
	fit := &LocalVolFit{surface: s}
	var notices []surface.Notice
	if method == Bootstrap {
		fit.Vol, notices = dupire.Bootstrap(s.surface)
	} else {
		fit.Vol, notices, err = dupire.Formula(s.surface)
		if err != nil {
			return nil, err
		}
	}
	fit.Notices = noticesOf(notices)
	return fit, nil
}
