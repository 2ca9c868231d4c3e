package run

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
)

const (
	extendedWarning = "the expiry is outside the quoted ones, so the nearest smile is extended"
	unchosenWarning = "the model is fitted to the chosen expiries alone, and this is not one of them"
	horizonWarning  = "the expiry is beyond the model's horizon, where the leverage is no longer fitted; set horizon to cover it"
	strainWarning   = "Hagan's formula is unreliable this far out, so the simulated model may miss the quoted vols; " +
		"lockstep calibrate shows by how much"
)

// beyondFit returns a warning if a trade's model comes from outside what was fitted.
func (u *Underlying) beyondFit(expiry float64) string {
	if u.expiries == nil || expiry <= 0 {
		return ""
	}
	reach := &u.About.Reach
	early, late := expiry < u.expiries[0] && !reach.FromToday, expiry > u.expiries[len(u.expiries)-1]
	switch {
	case reach.Expiries != nil && len(reach.Expiries) < len(u.expiries) && !slices.Contains(reach.Expiries, expiry):
		return unchosenWarning
	case reach.EndsAtHorizon && expiry > reach.Last+timegrid.Tolerance:
		return horizonWarning
	case !u.flat && (early || late):
		return extendedWarning
	}
	return ""
}

func (u *Underlying) beyondQuotes(expiry float64) bool {
	return !u.Quotes.IsFlat() && expiry > slices.Max(u.Quotes.Smiles.Expiries())
}

func (u *Underlying) strainsHagan(expiry float64) bool {
	if u.About.Hagan == nil {
		return false
	}
	m, err := u.About.Hagan(expiry)
	return err == nil && descriptor.StrainsHagan(m, u.Market.Forward(expiry), expiry)
}
