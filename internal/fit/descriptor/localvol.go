package descriptor

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

var localVolKeys = shape.Fields{
	"smile":  shape.Word("The shape between one expiry's quotes. Default spline.", "spline", "sabr", "svi", "polynomial"),
	"method": shape.Word("Default bootstrap, which cannot have arbitrage. formula is Dupire's.", "bootstrap", "formula"),
}

func init() {
	register(Family{Name: "local-vol", Keys: shape.Mapping(localVolKeys), Read: func(r Section) Settings {
		method := readLocalVolMethod(r)
		return Settings{Fit: func(s quote.Smiles) (Fit, error) {
			vols, local, err := method.fit(s)
			if err != nil {
				return Fit{}, err
			}
			follower := method.follower(vols, local)
			return Fit{
				Model: local, Notices: slices.Concat(vols.Notices, local.Notices),
				Near: func(_ context.Context, _ sim.Simulator, s quote.Smiles) (models.Model, error) {
					_, function, err := follower.near(s)
					return models.LocalVol{Vol: function}, err
				},
				Again: func(s Shocked) (Fit, error) {
					_, fit, _, err := follower.again(s.Smiles)
					return fit, err
				},
			}, nil
		}}
	}})
	describes(describeLocalVol)
	describes(func(fit *calibrate.LocalVolFit) Descriptor {
		d := describeLocalVol(fit.LocalVol)
		d.At, d.Exact, d.Reach = always(fit.LocalVol), true, Reach{FromToday: true, Last: lastQuoted(fit.Vol)}
		return d
	})
}

type localVolMethod struct {
	shape  calibrate.SmileShape
	method calibrate.LocalVolMethod
}

func readLocalVolMethod(r Section) localVolMethod {
	shapes := map[string]calibrate.SmileShape{
		"spline": calibrate.SplineSmile, "sabr": calibrate.SABRSmile, "svi": calibrate.SVISmile, "polynomial": calibrate.PolynomialSmile,
	}
	methods := map[string]calibrate.LocalVolMethod{"bootstrap": calibrate.Bootstrap, "formula": calibrate.DupireFormula}
	l := localVolMethod{
		field.ChoiceOr(r, "smile", shapes, calibrate.SplineSmile), field.ChoiceOr(r, "method", methods, calibrate.Bootstrap),
	}
	needQuotes(r)
	return l
}

func (l localVolMethod) fit(s quote.Smiles) (*calibrate.SurfaceFit, *calibrate.LocalVolFit, error) {
	vols, err := calibrate.Surface(s.Market, s.List, l.shape)
	if err != nil {
		return nil, nil, err
	}
	local, err := calibrate.LocalVol(vols, l.method)
	return vols, local, err
}

func describeLocalVol(l models.LocalVol) Descriptor {
	return Descriptor{
		Name: "local-vol", Function: l.Vol,
		WithFunction: func(f *leverage.Function) models.Model { return models.LocalVol{Vol: f} },
		Later: func(years float64) (models.Model, error) {
			return models.LocalVol{Vol: laterFunction(l.Vol, years)}, nil
		},
	}
}
