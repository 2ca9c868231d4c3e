package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// AllVols asks [Vols] to move the whole surface.
const AllVols = -1

// Vols moves the quotes behind a calibrated model.
type Vols struct {
	// Typical is the lowest at-the-money vol. Vega moves all vols by a twentieth of it, volga by an eighth, and one
	// quote moves by a hundredth.
	Typical float64
	Quotes  []string // the names of those that can be moved alone
	// Refit calibrates the model again, with the shift added to the quote at that place, or to every vol for [AllVols].
	// It must be safe for concurrent use.
	Refit func(ctx context.Context, simulator sim.Simulator, quote int, shift float64) (models.Model, error)
}

type volShift struct {
	quote int
	size  float64
}

// refits keeps the models that Vols has made.
type refits struct {
	*Vols
	mutex  sync.Mutex
	models map[volShift]models.Model
}

// newRefits returns nil if the vols cannot be moved.
func newRefits(u Underlying) *refits {
	if vols := cmp.Or(u.Vols, parameterVols(u.Market, u.Model)); vols != nil {
		return &refits{Vols: new(*vols), models: map[volShift]models.Model{}}
	}
	return nil
}

func (r *refits) model(ctx context.Context, simulator sim.Simulator, shift volShift) (models.Model, error) {
	if r == nil {
		return nil, recipe.ErrFixedVols
	}
	r.mutex.Lock()
	model := r.models[shift]
	r.mutex.Unlock()
	if model != nil {
		return model, nil
	}
	model, err := r.Refit(ctx, simulator, shift.quote, shift.size)
	if err != nil || fault.IsNil(model) {
		return nil, cmp.Or(err, fault.In("vol", "the refit gave no model"))
	}
	model = fits.Unwrap(model)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.models[shift] = model
	return model, nil
}

// parameterVols moves the level of volatility of a model whose parameters are given.
func parameterVols(m market.Market, model models.Model) *Vols {
	switch given := model.(type) {
	case *models.BlackScholes:
		return parameterVols(m, *given)
	case *models.Heston:
		return parameterVols(m, *given)
	case *models.SABR:
		return parameterVols(m, *given)
	case *models.Hybrid:
		return parameterVols(m, *given)
	case models.BlackScholes:
		return shifting(given.Vol, func(shift float64) models.Model { return models.BlackScholes{Vol: given.Vol + shift} })
	case models.Heston:
		return shifting(math.Sqrt(min(given.V0, given.Theta)), func(shift float64) models.Model {
			moved := given
			moved.V0, moved.Theta = numeric.Square(math.Sqrt(given.V0)+shift), numeric.Square(math.Sqrt(given.Theta)+shift)
			return moved
		})
	case models.SABR:
		perVol := alphaPerVol(m, given)
		return shifting(given.Alpha/perVol, func(shift float64) models.Model {
			moved := given
			moved.Alpha += float64(shift * perVol)
			return moved
		})
	case *models.TimeDependentSABR:
		perVol := alphaPerVol(m, models.SABR{Beta: given.Beta, Shift: given.Shift})
		lowest := slices.MinFunc(given.Pieces, func(a, b models.SABRPiece) int { return cmp.Compare(a.Alpha, b.Alpha) }).Alpha
		return shifting(lowest/perVol, func(shift float64) models.Model {
			moved := *given
			moved.Pieces = slices.Clone(given.Pieces)
			for i := range moved.Pieces {
				moved.Pieces[i].Alpha += float64(shift * perVol)
			}
			return &moved
		})
	case models.Hybrid:
		if given.Leverage == nil {
			return shifting(given.Vol, func(shift float64) models.Model {
				moved := given
				moved.Vol += shift
				return moved
			})
		}
	case *models.HullWhite:
		return shiftingEach(given.Sigma, func(p *models.SigmaPiece) *float64 { return &p.Sigma }, func(pieces []models.SigmaPiece) models.Model {
			return &models.HullWhite{MeanReversion: given.MeanReversion, Sigma: pieces}
		})
	case *models.RateSABR:
		return shiftingEach(given.Nodes, func(n *models.RateSABRNode) *float64 { return &n.Alpha }, func(nodes []models.RateSABRNode) models.Model {
			moved := *given
			moved.Nodes = nodes
			return &moved
		})
	}
	return nil
}

// alphaPerVol is 1 for beta 0, whose alpha is a normal vol. Any other goes with the lognormal vol at the money.
func alphaPerVol(m market.Market, s models.SABR) float64 {
	if level := m.Forward(s.Horizon) - m.Floor(s.Horizon) + s.Shift; s.Beta > 0 && level > 0 {
		return numeric.Pow(level, 1-s.Beta)
	}
	return 1
}

func shifting(lowest float64, move func(shift float64) models.Model) *Vols {
	return &Vols{Typical: max(lowest, 1e-8), Refit: func(_ context.Context, _ sim.Simulator, _ int, shift float64) (models.Model, error) {
		if lowest == 0 && shift < 0 {
			return nil, fault.In("vol", "is 0, so it cannot be lowered")
		}
		if lowest+shift < 0 {
			return nil, fault.In("vol", "%.6g cannot be lowered by %.6g", lowest, -shift)
		}
		return move(shift), nil
	}}
}

func shiftingEach[T any](parts []T, volOf func(*T) *float64, build func([]T) models.Model) *Vols {
	lowest := math.Inf(1)
	for i := range parts {
		lowest = min(lowest, *volOf(&parts[i]))
	}
	return shifting(lowest, func(shift float64) models.Model {
		moved := slices.Clone(parts)
		for i := range moved {
			*volOf(&moved[i]) += shift
		}
		return build(moved)
	})
}
