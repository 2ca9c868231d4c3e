package descriptor

import (
	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/models"
)

// These are the bases that serve only under a leverage: a lognormal vol that reverts, and its two discrete forms.

const defaultStates = 5

func init() {
	kappa, xi := shape.Number("The log vol's mean reversion."), shape.Number("The vol of vol.")
	states := shape.Count(2, "Default 5.").With("maximum", param.MostStates)
	spread := shape.Number("The standard deviation of the log vol.")

	registerBase(BaseFamily{
		"exp-ou", shape.Mapping(shape.Fields{"kappa": kappa, "xi": xi, "rho": correlation("the spot and its vol")}), readExpOU,
	})
	describesBase(func(b models.ExpOU) baseDescriptor {
		open := func() ([]Dial, func() models.Base) {
			m := b
			dials := []Dial{sizeDial("kappa", &m.Kappa, leastSpeed), sizeDial("xi", &m.Xi, leastSpeed), correlationDial("rho", &m.Rho)}
			return dials, func() models.Base { return m }
		}
		return baseDescriptor{name: "exp-ou", parameters: Parameters{{"kappa", b.Kappa}, {"xi", b.Xi}, {"rho", b.Rho}}, open: open}
	})

	registerBase(BaseFamily{"markov-chain", shape.Mapping(shape.Fields{"kappa": kappa, "xi": xi, "states": states}), readMarkovChain})
	describesBase(func(b models.MarkovChain) baseDescriptor {
		open := func() ([]Dial, func() models.Base) {
			m := b
			rate := sizeDial("kappa", &m.Kappa, leastSpeed)
			rate.ByBump = true
			return []Dial{rate, sizeDial("xi", &m.Xi, leastSpeed)}, func() models.Base { return m }
		}
		parameters := Parameters{{"kappa", b.Kappa}, {"xi", b.Xi}, {"states", float64(b.States)}}
		return baseDescriptor{name: "markov-chain", parameters: parameters, open: open}
	})

	registerBase(BaseFamily{"mixed", shape.Mapping(shape.Fields{"spread": spread, "states": states}), readMixed})
	describesBase(func(b models.Mixed) baseDescriptor {
		open := func() ([]Dial, func() models.Base) {
			m := b
			return []Dial{sizeDial("spread", &m.Spread, leastSpeed)}, func() models.Base { return m }
		}
		return baseDescriptor{name: "mixed", parameters: Parameters{{"spread", b.Spread}, {"states", float64(b.States)}}, open: open}
	})
}

func readExpOU(r Section) baseFit {
	o := calibrate.ExpOUOptions{Kappa: given(r, "kappa", field.AnySize), Xi: given(r, "xi", volOfVol), Rho: given(r, "rho", field.AnySize)}
	return func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) {
		fit, err := calibrate.ExpOU(vols, o)
		return fittedBase{Base: fit}, err
	}
}

func readMarkovChain(r Section) baseFit {
	o := calibrate.ExpOUOptions{Kappa: given(r, "kappa", field.AnySize), Xi: given(r, "xi", volOfVol), Rho: new(0.0)}
	states := field.CountOr(r, "states", defaultStates)
	return func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) {
		fit, err := calibrate.ExpOU(vols, o)
		return fittedBase{Base: models.MarkovChain{Kappa: fit.Kappa, Xi: fit.Xi, States: states}}, err
	}
}

func readMixed(r Section) baseFit {
	spreadGiven := r.Has("spread")
	stated := models.Mixed{Spread: r.NumberOr("spread", 0), States: field.CountOr(r, "states", defaultStates)}
	return func(_ quote.Smiles, vols *calibrate.SurfaceFit) (fittedBase, error) {
		fit, err := calibrate.Mixed(vols)
		if spreadGiven {
			return fittedBase{Base: stated}, err
		}
		return fittedBase{Base: models.Mixed{Spread: fit.Spread, States: stated.States}}, err
	}
}
