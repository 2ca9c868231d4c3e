package descriptor

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

func init() {
	keys := shape.Mapping(shape.Fields{
		"cashflows":      shape.Cashflows("The bond's payments."),
		"mean_reversion": shape.Number("Hull-White's."),
		"sigma":          shape.Number("Hull-White's."),
		"seed":           shape.Count(0, "Of the fit's own paths. Default 0."),
	}).Needs("cashflows", "mean_reversion", "sigma")
	register(Family{Name: "bond-dupire", Keys: keys, Read: readBondDupire})
	describes(describeBondDupire)
	describes(describeBondDupireFit)
}

func readBondDupire(r Section) Settings {
	o := calibrate.BondDupireOptions{
		MeanReversion: r.Number("mean_reversion"), Sigma: r.Fraction("sigma", field.ShortRateVol), Seed: r.Seed(),
	}
	if !needQuotes(r) {
		return Settings{}
	}
	if r.Smiles().List[0].VolType() != (market.VolType{}) {
		r.Check(fault.In("vols", "bond-dupire needs lognormal vols with no shift"))
	}
	o.Cashflows = r.Cashflows()
	return Settings{Fit: func(s quote.Smiles) (Fit, error) {
		return startBond(s, o, func(ctx context.Context, simulator sim.Simulator, _ Effort) (Fit, error) {
			fit, err := calibrate.BondDupire(ctx, simulator, s.Market, s.List, o)
			if err != nil {
				return Fit{}, err
			}
			return followedBond(fit, s, o), nil
		})
	}}
}

func startBond(
	s quote.Smiles, o calibrate.BondDupireOptions, finish func(context.Context, sim.Simulator, Effort) (Fit, error),
) (Fit, error) {
	flat, err := calibrate.BlackScholes(s.List)
	if err != nil {
		return Fit{}, err
	}
	return Fit{Model: flat, StandIn: flatBond(o), Finish: finish}, nil
}

func followedBond(first *calibrate.BondDupireFit, s quote.Smiles, o calibrate.BondDupireOptions) Fit {
	follow := first.Follower(s.Market, s.List, o)
	return Fit{
		Model: first, Notices: first.Notices,
		Near: func(ctx context.Context, simulator sim.Simulator, s quote.Smiles) (models.Model, error) {
			return follow(ctx, simulator, s.Market, s.List, true)
		},
		Again: func(s Shocked) (Fit, error) {
			return startBond(s.Smiles, o, func(ctx context.Context, simulator sim.Simulator, _ Effort) (Fit, error) {
				fit, err := follow(ctx, simulator, s.Market, s.List, false)
				if err != nil {
					return Fit{}, err
				}
				return Fit{Model: fit, Notices: fit.Notices}, nil
			})
		},
	}
}

// flatBond has the payments of a model that is yet to be fitted, which are all that decides what it can price.
func flatBond(o calibrate.BondDupireOptions) models.Model {
	const vol = 0.1
	return &models.BondDupire{
		Cashflows: o.Cashflows, Alphas: slices.Repeat([]float64{1}, len(o.Cashflows)),
		MeanReversion: o.MeanReversion, Sigma: o.Sigma, Level: vol,
		Vol: &leverage.Function{Slices: []leverage.Slice{leverage.Flat(1, vol, timegrid.UsualStep)}},
	}
}

func describeBondDupire(b *models.BondDupire) Descriptor {
	with := func(f *leverage.Function) models.Model {
		moved := *b
		moved.Vol = f
		return &moved
	}
	return Descriptor{
		Name: "bond-dupire", Function: b.Vol, WithFunction: with, NotBySpot: true,
		Later: func(years float64) (models.Model, error) { return with(laterFunction(b.Vol, years)), nil },
		Open: func(market.Market) Draft {
			m := new(*b)
			m.Alphas = slices.Clone(b.Alphas)
			dials := []Dial{
				sizeDial("mean_reversion", &m.MeanReversion, leastSpeed), sizeDial("sigma", &m.Sigma, leastVol), sizeDial("level", &m.Level, leastVol),
			}
			for i := range m.Alphas {
				dials = append(dials, sizeDial(fmt.Sprint("alpha_", i+1), &m.Alphas[i], leastVol))
			}
			return draftOf(&m, dials...)
		},
	}
}

func describeBondDupireFit(fit *calibrate.BondDupireFit) Descriptor {
	d := describeBondDupire(fit.BondDupire)
	d.ByPaths, d.Reach = true, Reach{FromToday: true, Last: lastQuoted(fit.Vol)}
	for i, alpha := range fit.Alphas {
		d.Parameters = append(d.Parameters, Parameter{fmt.Sprint("alpha_", i+1), alpha})
	}
	d.AtSmile = func(_ market.Market, smile market.RateSmile) (Parameters, func(float64) float64) {
		for _, s := range fit.Smiles {
			if s.Expiry == smile.Expiry() {
				return Parameters{{"level", s.Level}, {"slope", s.Slope}, {"curvature", s.Curvature}}, s.Vol
			}
		}
		return nil, nil
	}
	return d
}
