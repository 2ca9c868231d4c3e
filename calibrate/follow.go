package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/memo"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/fit/vanillas"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// The fits whose searches stop early would jump as the quotes move. Each has a follower, which starts from the first fit
// and is smooth in the quotes. A follower takes the inputs of the first fit, and is safe for concurrent use.

func init() { surface.OfFit = func(fit any) *surface.Surface { return fit.(*SurfaceFit).surface } }

// Follower serves Lockstep's risks and scenarios; other programs have no use for it.
func (f *HestonFit) Follower(first *SurfaceFit, o HestonOptions) func(*SurfaceFit) (*HestonFit, error) {
	follow := sync.OnceValue(func() func(*hestonProblem) ([]float64, bool) {
		today := newHestonProblem(first.surface.Smiles, o)
		if o.EvenWeights { // whose search is long, and ends at the very minimum
			end := today.unknowns(f.Heston)
			valley := numeric.NewValley(today.missesInVol, end)
			return func(p *hestonProblem) ([]float64, bool) { return valley.Follow(p.missesInVol, end) }
		}
		_, trail, fromEstimate := today.trace(today.misses)
		return func(p *hestonProblem) ([]float64, bool) {
			start := fixedHestonStart
			if fromEstimate {
				start, _ = p.estimate()
			}
			if start == nil {
				return nil, false
			}
			return trail.Retrace(p.misses, start)
		}
	})
	return func(s *SurfaceFit) (*HestonFit, error) {
		p := newHestonProblem(s.surface.Smiles, o)
		if best, found := follow()(p); found {
			return p.fit(best), nil
		}
		return Heston(s, o)
	}
}

// unknowns is the inverse of model.
func (p *hestonProblem) unknowns(h models.Heston) []float64 {
	sine := h.Rho / 0.99
	u := []float64{
		kernels.Log(h.V0 / p.first), kernels.Log(h.Kappa), kernels.Log(h.Theta / p.last),
		h.Xi / (2 * math.Sqrt(p.last)), sine / math.Sqrt(max(1-numeric.Square(sine), 1e-16)),
	}
	for i, value := range []*float64{p.V0, p.Kappa, p.Theta, p.Xi, p.Rho} {
		if value != nil {
			u[i] = fixedHestonStart[i]
		}
	}
	return u
}

// Follower serves Lockstep's risks and scenarios; other programs have no use for it.
func (*TimeDependentSABRFit) Follower(
	first market.Market, quoted []market.Smile, o TimeDependentSABROptions,
) func(market.Market, []market.Smile) (*TimeDependentSABRFit, error) {
	var once sync.Once
	var trails []numeric.Trail // of each round's search
	return func(m market.Market, smiles []market.Smile) (*TimeDependentSABRFit, error) {
		once.Do(func() {
			_, _ = o.fit(first, quoted, func(_ int, misses numeric.Residuals, start []float64) []float64 { // which has been done before
				best, _, trail := numeric.TracedLeastSquares(misses, start)
				trails = append(trails, trail)
				return best
			})
		})
		return o.fit(m, smiles, func(round int, misses numeric.Residuals, start []float64) []float64 {
			if best, found := trails[round].Retrace(misses, start); found {
				return best
			}
			return searchShapes(round, misses, start)
		})
	}
}

// Follower serves Lockstep's risks and scenarios; other programs have no use for it.
// Its function gives the first fit's ranges and steps, for a derivative, if near is set.
func (f *BondDupireFit) Follower(
	first market.Market, quoted []market.Smile, o BondDupireOptions,
) func(ctx context.Context, simulator sim.Simulator, m market.Market, smiles []market.Smile, near bool) (*BondDupireFit, error) {
	b := &bondFollower{fitted: f, market: first, smiles: quoted, options: o}
	return b.follow
}

type bondFollower struct {
	fitted  *BondDupireFit
	market  market.Market
	smiles  []market.Smile
	options BondDupireOptions
	start   memo.Map[struct{}, bondStart]
}

type bondStart struct {
	local      *dupire.Follower
	valley     *numeric.Valley
	firstAlpha float64
}

func (b *bondFollower) follow(
	ctx context.Context, simulator sim.Simulator, m market.Market, smiles []market.Smile, near bool,
) (*BondDupireFit, error) {
	start, err := b.start.Get(struct{}{}, func() (start bondStart, err error) {
		fit, smoothed, err := b.options.start(b.market, b.smiles, func(s *surface.Surface) (*localVol, error) {
			start.local = &dupire.Follower{Surface: s, Fitted: b.fitted.Vol}
			return &localVol{function: b.fitted.Vol}, nil
		})
		if err != nil {
			return start, err
		}
		alphas := b.alphaFit(simulator, b.market, fit, smoothed)
		start.firstAlpha, alphas.level = alphas.level, 1
		start.valley = numeric.NewChord(alphas.residuals(ctx), make([]float64, 3))
		return start, alphas.err
	})
	if err != nil {
		return nil, err
	}
	fit, smoothed, err := b.options.start(m, smiles, func(s *surface.Surface) (l *localVol, err error) {
		if l = new(localVol); near {
			l.function, err = start.local.Near(s)
		} else {
			l.function, l.notices, _, err = start.local.Refit(s)
		}
		return l, err
	})
	if err != nil {
		return nil, err
	}
	alphas := b.alphaFit(simulator, m, fit, smoothed)
	alphas.level /= start.firstAlpha
	best, found := start.valley.Follow(alphas.residuals(ctx), make([]float64, 3))
	if err := cmp.Or(alphas.err, fault.Context(ctx)); err != nil {
		return nil, err
	}
	if !found {
		return BondDupire(ctx, simulator, m, smiles, b.options)
	}
	alphas.set(best[0], best[1], best[2])
	return fit, nil
}

// alphaFit scales the first fit's alphas. It finds only their change, for which fewer paths will do.
func (b *bondFollower) alphaFit(simulator sim.Simulator, m market.Market, fit *BondDupireFit, smoothed []market.Smile) *alphaFit {
	f := &alphaFit{
		BondDupireFit: fit, market: m, smiles: smoothed, shape: slices.Clone(b.fitted.Alphas),
		run: vanillas.Run{Simulator: simulator, Paths: 1 << 15, Seed: b.options.Seed},
	}
	f.level = f.firstAlpha()
	return f
}

func (f *alphaFit) residuals(ctx context.Context) numeric.Residuals {
	return func(u []float64) []float64 { return f.misses(ctx, u[0], u[1], u[2]) }
}
