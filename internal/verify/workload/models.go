package workload

import (
	"context"
	"fmt"
	"sync"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/verify/eurusd"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// The models' names. All but SABR are fitted to the EURUSD quotes.
const (
	SABR      = "sabr"
	Heston    = "heston"
	LocalVol  = "local-vol"
	SLV       = "slv" // on the default base
	HestonSLV = "heston-slv"
	Hybrid    = "hybrid"
)

// typicalVol sets the shift of the vols for vega, which is a twentieth of it either way.
const typicalVol = 0.1

// VegaShift is what vega adds to every vol, and takes from it.
const VegaShift = typicalVol / 20

// SABRModel is the one-year EURUSD fit at beta 0.5. Its market has zero rates.
func SABRModel(beta float64) models.SABR {
	return models.SABR{Alpha: 0.1075, Beta: beta, Rho: -0.2206, Nu: 0.5592}
}

// Models fits each model on first use and keeps it, so that no timing need hold a calibration.
type Models struct {
	simulator sim.Simulator
	particles int64
	mutex     sync.Mutex
	fitted    map[shiftedModel]models.Model
}

type shiftedModel struct {
	name  string
	shift float64
}

// NewModels fits on a simulator, whose choice changes no bit. Zero particles are the default number.
func NewModels(simulator sim.Simulator, particles int64) *Models {
	return &Models{simulator: simulator, particles: particles, fitted: map[shiftedModel]models.Model{}}
}

// Underlying returns a model with its market, and with the means to move its vols.
func (ms *Models) Underlying(ctx context.Context, name string) (pricing.Underlying, error) {
	if name == SABR {
		return pricing.Underlying{Market: market.Market{Spot: eurusd.Spot}, Model: SABRModel(0.5)}, nil
	}
	m, _, err := eurusd.Quotes(0)
	if err != nil {
		return pricing.Underlying{}, err
	}
	refit := func(ctx context.Context, _ sim.Simulator, _ int, shift float64) (models.Model, error) {
		return ms.Shifted(ctx, name, shift)
	}
	model, err := ms.Shifted(ctx, name, 0)
	return pricing.Underlying{Market: m, Model: model, Vols: &pricing.Vols{Typical: typicalVol, Refit: refit}}, err
}

// Shifted returns a model that is fitted to the quotes with a shift added to every vol.
func (ms *Models) Shifted(ctx context.Context, name string, shift float64) (models.Model, error) {
	ms.mutex.Lock()
	defer ms.mutex.Unlock()
	key := shiftedModel{name, shift}
	if ms.fitted[key] == nil {
		model, err := ms.fit(ctx, name, shift)
		if err != nil {
			return nil, fmt.Errorf("fitting %s: %w", name, err)
		}
		ms.fitted[key] = model
	}
	return ms.fitted[key], nil
}

func (ms *Models) fit(ctx context.Context, name string, shift float64) (models.Model, error) {
	m, smiles, err := eurusd.Quotes(shift)
	if err != nil {
		return nil, err
	}
	surface, err := calibrate.Surface(m, smiles, calibrate.SplineSmile)
	if err != nil {
		return nil, err
	}
	o := calibrate.SLVOptions{Particles: ms.particles}
	if name == Heston || name == HestonSLV {
		heston, err := calibrate.Heston(surface, calibrate.HestonOptions{})
		if err != nil || name == Heston {
			return heston, err
		}
		o.Base = heston.Heston
	}
	local, err := calibrate.LocalVol(surface, calibrate.Bootstrap)
	if err != nil {
		return nil, err
	}
	switch name {
	case LocalVol:
		return local, nil
	case SLV, HestonSLV:
		return calibrate.SLV(ctx, ms.simulator, local, o)
	case Hybrid:
		return calibrate.Hybrid(ctx, ms.simulator, local, calibrate.HybridOptions{
			Domestic: models.ConstantHullWhite(0.1, 0.007), Foreign: models.ConstantHullWhite(0.1, 0.007), SLVOptions: o,
			Correlations: models.Correlations{SpotDomestic: -0.15, SpotForeign: -0.15, DomesticForeign: 0.25},
		})
	}
	return nil, fmt.Errorf("there is no model %q", name)
}

// Leverage returns the SLV calibration on the Heston base, as a job to time. The local vol and the base are its inputs.
func (ms *Models) Leverage(ctx context.Context, particles int64) (func(context.Context, sim.Simulator) (*calibrate.SLVFit, error), error) {
	local, err := ms.Shifted(ctx, LocalVol, 0)
	if err != nil {
		return nil, err
	}
	heston, err := ms.Shifted(ctx, Heston, 0)
	if err != nil {
		return nil, err
	}
	o := calibrate.SLVOptions{Base: heston.(*calibrate.HestonFit).Heston, Particles: particles}
	return func(ctx context.Context, s sim.Simulator) (*calibrate.SLVFit, error) {
		return calibrate.SLV(ctx, s, local.(*calibrate.LocalVolFit), o)
	}, nil
}
