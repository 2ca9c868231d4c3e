package descriptor

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

var hestonKeys = shape.Mapping(shape.Fields{
	"v0":      shape.Number("Today's variance."),
	"kappa":   shape.Number("Its mean reversion."),
	"theta":   shape.Number("The variance that it reverts to."),
	"xi":      shape.Number("The vol of the variance."),
	"rho":     correlation("the spot and its variance"),
	"weights": shape.Word("Of the fit. Default relative; vol is plain least squares on the implied vols.", "relative", "vol"),
})

func init() {
	register(Family{Name: "heston", Keys: hestonKeys, Read: readHeston})
	describes(describeHeston)
	describes(func(fit *calibrate.HestonFit) Descriptor {
		return Descriptor{Name: "heston", At: always(fit.Heston), Parameters: hestonParameters(fit.Heston)}
	})

	registerBase(BaseFamily{Name: "heston", Keys: hestonKeys, read: readHestonBase})
	describesBase(func(h models.Heston) baseDescriptor {
		return baseDescriptor{name: "heston", parameters: hestonParameters(h)}
	})
}

// readHestonOptions also returns the model, if no parameter is missing.
func readHestonOptions(r Section) (o calibrate.HestonOptions, whole models.Heston, missing string) {
	o = calibrate.HestonOptions{
		V0: given(r, "v0", modelVol), Kappa: given(r, "kappa", field.AnySize), Theta: given(r, "theta", modelVol),
		Xi: given(r, "xi", volOfVol), Rho: given(r, "rho", field.AnySize),
		EvenWeights: field.ChoiceOr(r, "weights", map[string]bool{"relative": false, "vol": true}, false),
	}
	missing = firstMissing(r, "v0", "kappa", "theta", "xi", "rho")
	if missing == "" {
		whole = models.Heston{V0: *o.V0, Kappa: *o.Kappa, Theta: *o.Theta, Xi: *o.Xi, Rho: *o.Rho}
	}
	return o, whole, missing
}

func readHeston(r Section) Settings {
	o, whole, missing := readHestonOptions(r)
	if missing == "" {
		return Settings{Given: whole}
	}
	needVols(r, missing)
	return Settings{Fit: func(s quote.Smiles) (Fit, error) {
		vols, err := calibrate.Surface(s.Market, s.List, calibrate.SplineSmile)
		if err != nil {
			return Fit{}, err
		}
		fit, err := calibrate.Heston(vols, o)
		if err != nil {
			return Fit{}, err
		}
		return Fit{Model: fit, Notices: slices.Concat(vols.Notices, fit.Notices)}, nil
	}}
}

func readHestonBase(r Section) baseFit {
	o, whole, missing := readHestonOptions(r)
	return func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) {
		if missing == "" {
			return fittedBase{Base: whole}, nil
		}
		fit, err := calibrate.Heston(vols, o)
		if err != nil {
			return fittedBase{}, err
		}
		isMiss := func(n calibrate.Notice) bool { return n.Code == warning.PoorFit }
		return fittedBase{fit.Heston, slices.DeleteFunc(fit.Notices, isMiss)}, nil
	}
}

func hestonParameters(h models.Heston) Parameters {
	return Parameters{{"v0", h.V0}, {"kappa", h.Kappa}, {"theta", h.Theta}, {"xi", h.Xi}, {"rho", h.Rho}}
}

func describeHeston(h models.Heston) Descriptor {
	shifted := func(shift float64) models.Model {
		moved := h
		moved.V0, moved.Theta = numeric.Square(math.Sqrt(h.V0)+shift), numeric.Square(math.Sqrt(h.Theta)+shift)
		return moved
	}
	return Descriptor{Name: "heston", VolLevel: func(market.Market) VolLevel {
		return VolLevel{math.Sqrt(min(h.V0, h.Theta)), shifted}
	}}
}
