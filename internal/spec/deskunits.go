package spec

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/models"
)

// askForDeskUnits follows the other asks. If those have no risk, it asks for the usual Greeks.
func (j *jobReader) askForDeskUnits() {
	r := &j.Request
	if len(r.Greeks) == 0 && !r.VegaByQuote && !r.RhoByTenor && !r.ByParameter && !r.CrossGamma && !r.ByCorrelation {
		r.Greeks = valuation.AllGreeks()
	}
	r.Desk = &recipe.Desk{Exposures: slices.Contains(r.Greeks, valuation.Delta)}
	for _, u := range j.Underlyings {
		if u.Broken {
			continue
		}
		asset := recipe.Asset{Pair: u.Pair(), HasSpot: u.HasSpot, VolPoint: valuation.Percent}
		if u.hasNormalVols() {
			asset.VolPoint = valuation.BasisPoint
		}
		for _, t := range u.Tenors() {
			asset.TenorPoints = append(asset.TenorPoints, t.Point)
		}
		r.Desk.Assets = append(r.Desk.Assets, asset)
	}
}

// hasNormalVols reports whether what vega moves is in the units of the rate itself: the quotes, or else the model's own vol.
func (u *Underlying) hasNormalVols() bool {
	if smiles := u.SmilesFor(&u.Model).List; u.Model.Fit != nil {
		return len(smiles) > 0 && smiles[0].VolType().Normal
	}
	switch m := u.Model.Given.(type) {
	case *models.HullWhite:
		return true
	case models.SABR:
		return m.Beta == 0
	case *models.RateSABR:
		return m.Beta == 0
	case *models.TimeDependentSABR:
		return m.Beta == 0
	}
	return false
}
