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
		return Descriptor{Name: "heston", At: always(fit.Heston), Parameters: hestonParameters(fit.Heston), Open: describeHeston(fit.Heston).Open}
	})

	registerBase(BaseFamily{Name: "heston", Keys: hestonKeys, read: readHestonBase})
	describesBase(func(h models.Heston) baseDescriptor {
		return baseDescriptor{name: "heston", parameters: hestonParameters(h), open: func() ([]Dial, func() models.Base) {
			moved := h
			return hestonDials(&moved), func() models.Base { return moved }
		}}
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
		var follow hestonSearch
		fit, err := fitHeston(s, func(vols *calibrate.SurfaceFit) (*calibrate.HestonFit, error) {
			first, err := calibrate.Heston(vols, o)
			follow = first.Follower(vols, o)
			return first, err
		})
		return fit.followedBy(func(s quote.Smiles) (Fit, error) { return fitHeston(s, follow) }), err
	}}
}

type hestonSearch func(*calibrate.SurfaceFit) (*calibrate.HestonFit, error)

func fitHeston(s quote.Smiles, search hestonSearch) (Fit, error) {
	vols, err := calibrate.Surface(s.Market, s.List, calibrate.SplineSmile)
	if err != nil {
		return Fit{}, err
	}
	fit, err := search(vols)
	if err != nil {
		return Fit{}, err
	}
	return Fit{Model: fit, Notices: slices.Concat(vols.Notices, fit.Notices)}, nil
}

func readHestonBase(r Section) baseFit {
	o, whole, missing := readHestonOptions(r)
	return func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) {
		if missing == "" {
			return fittedBase{Base: whole}, nil
		}
		fit, err := calibrate.Heston(vols, o)
		base, err := hestonBase(fit, err)
		follow := fit.Follower(vols, o)
		base.again = func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) { return hestonBase(follow(vols)) }
		return base, err
	}
}

func hestonBase(fit *calibrate.HestonFit, err error) (fittedBase, error) {
	if err != nil {
		return fittedBase{}, err
	}
	isMiss := func(n calibrate.Notice) bool { return n.Code == warning.PoorFit }
	return fittedBase{Base: fit.Heston, notices: slices.DeleteFunc(fit.Notices, isMiss)}, nil
}

func hestonDials(h *models.Heston) []Dial {
	return []Dial{
		sizeDial("v0", &h.V0, leastVol*leastVol), sizeDial("kappa", &h.Kappa, leastSpeed), sizeDial("theta", &h.Theta, leastVol*leastVol),
		sizeDial("xi", &h.Xi, max(leastSpeed*math.Sqrt(max(h.V0, h.Theta)), leastVol)), correlationDial("rho", &h.Rho),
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
	return Descriptor{
		Name:     "heston",
		VolLevel: func(market.Market) VolLevel { return VolLevel{math.Sqrt(min(h.V0, h.Theta)), shifted} },
		Open: func(market.Market) Draft {
			moved := h
			return draftOf(&moved, hestonDials(&moved)...)
		},
	}
}
