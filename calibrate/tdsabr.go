package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/effective"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// TimeDependentSABROptions are the parameters that are not fitted.
type TimeDependentSABROptions struct {
	Beta, Shift float64
	// AverageSkew maps the correlation as Frankena's equation 108 does, by an even average over time.
	// Otherwise the mapping matches a third moment, under which the simulated skew is nearer to the quoted one.
	AverageSkew bool
}

// TimeDependentSABRFit has a piece for each quoted expiry. Make one with [TimeDependentSABR].
type TimeDependentSABRFit struct {
	*models.TimeDependentSABR
	Notices []Notice
}

// TimeDependentSABR fits smiles, given in any order, by effective parameters (Frankena 2016, section 4.4).
func TimeDependentSABR(m market.Market, smiles []market.Smile, o TimeDependentSABROptions) (*TimeDependentSABRFit, error) {
	return o.fit(m, smiles, searchShapes)
}

func searchShapes(_ int, misses numeric.Residuals, start []float64) []float64 {
	best, _ := numeric.RoughLeastSquares(misses, start)
	return best
}

func (o TimeDependentSABROptions) fit(
	m market.Market, smiles []market.Smile, search func(round int, misses numeric.Residuals, start []float64) []float64,
) (*TimeDependentSABRFit, error) {
	constant := SABROptions{Beta: o.Beta, Shift: o.Shift}
	_, err := newTermStructure(smiles)
	if err := cmp.Or(m.Check(), constant.check(), err, models.SABR{Beta: o.Beta, Shift: o.Shift}.Check(m)); err != nil {
		return nil, err
	}
	if len(smiles) > mostPieces {
		return nil, fault.In("expiries", "there are %d, and time-dependent SABR takes at most %d; choose some", len(smiles), mostPieces)
	}
	f := &piecewiseFit{TimeDependentSABROptions: o, market: m}
	for _, row := range byExpiry(smiles) {
		if err := f.add(smiles[row], row); err != nil {
			return nil, fault.InRow(row, err)
		}
	}
	// Curvature and skew alternate with the level, since each mapping needs the other's pieces.
	for round := range 4 {
		f.unknowns = search(round, f.shapeMisses, f.unknowns)
		f.setShapes(f.unknowns)
		if err := f.fitLevels(); err != nil {
			return nil, err
		}
	}
	return &TimeDependentSABRFit{&models.TimeDependentSABR{Beta: o.Beta, Shift: o.Shift, Pieces: f.pieces}, f.notices()}, nil
}

const mostPieces = 40

// piecewiseFit has two unknowns for each piece: nu times the root of its end, and a tangent that gives rho.
type piecewiseFit struct {
	TimeDependentSABROptions
	market   market.Market
	smiles   []quotedSmile
	pieces   effective.Pieces
	unknowns []float64
}

type quotedSmile struct {
	market.Smile
	row    int
	quotes []market.Quote
	carry  float64 // of the spot less its floor
	alpha  float64 // the effective one, for the spot with its carry taken out
}

func (f *piecewiseFit) add(smile market.Smile, row int) error {
	if smile.Forward() != f.market.Forward(smile.Expiry()) {
		return fault.In("forward", "the smile was made on another market")
	}
	s := quotedSmile{Smile: smile, row: row, quotes: smile.Quotes(), carry: dividend.Carry(f.market, smile.Expiry())}
	options := SABROptions{Beta: f.Beta, Shift: float64(f.Shift*s.carry) - smile.Floor(), Rho: new(0.0), Nu: new(0.0)}
	guess := smileFit{SABROptions: options, smile: smile, quotes: s.quotes}
	if err := guess.prepare(); err != nil {
		return err
	}
	s.alpha = guess.firstAlpha / numeric.Pow(s.carry, 1-f.Beta)
	f.smiles, f.pieces = append(f.smiles, s), append(f.pieces, models.SABRPiece{End: smile.Expiry(), Alpha: s.alpha})
	f.unknowns = append(f.unknowns, 0.3, 0)
	return nil
}

func (f *piecewiseFit) setShapes(unknowns []float64) {
	for i := range f.pieces {
		p := &f.pieces[i]
		p.Nu, p.Rho = math.Abs(unknowns[2*i])/math.Sqrt(p.End), 0.95*sineOf(unknowns[2*i+1])
	}
}

// vols returns Hagan's vols under the effective parameters of smile i, and the factor that fits them best to its quotes.
// The vol is NaN where the formula fails.
func (f *piecewiseFit) vols(i int) (volAt func(strike float64) float64, level float64, err error) {
	s, pieces := f.smiles[i], f.pieces[:i+1]
	model := models.SABR{
		Alpha: s.alpha * numeric.Pow(s.carry, 1-f.Beta),
		Beta:  f.Beta,
		Nu:    pieces.Nu(),
		Shift: float64(f.Shift*s.carry) - s.Floor(),
	}
	model.Rho = pieces.MomentRho(model.Nu)
	if f.AverageSkew {
		model.Rho = pieces.AverageRho(s.alpha, model.Nu)
	}
	model.Rho = min(max(model.Rho, -1), 1)
	var across, squares float64
	vols := make([]float64, len(s.quotes))
	for j, q := range s.quotes {
		vols[j], err = model.ImpliedVol(s.VolType(), s.Forward(), q.Strike, s.Expiry())
		if err != nil {
			return nil, 0, fault.InRow(s.row, fault.In("expiry",
				"time-dependent SABR cannot be fitted at %.6g years; the formula fails (%v)", s.Expiry(), err))
		}
		across, squares = across+float64(vols[j]*q.Vol), squares+float64(vols[j]*vols[j])
	}
	return func(strike float64) float64 {
		byStrike := func(q market.Quote, k float64) int { return cmp.Compare(q.Strike, k) }
		if j, quoted := slices.BinarySearchFunc(s.quotes, strike, byStrike); quoted {
			return vols[j]
		}
		if vol, err := model.ImpliedVol(s.VolType(), s.Forward(), strike, s.Expiry()); err == nil {
			return vol
		}
		return math.NaN()
	}, across / squares, nil
}

// shapeMisses leaves the level aside. It also asks gently that the unknowns be alike from piece to piece.
func (f *piecewiseFit) shapeMisses(unknowns []float64) (misses []float64) {
	const smoothness = 0.002
	f.setShapes(unknowns)
	for i, s := range f.smiles {
		volAt, level, err := f.vols(i)
		if err != nil {
			return nil
		}
		for _, m := range misfit.Of(s.Smile, func(strike float64) float64 { return float64(level * volAt(strike)) }) {
			misses = append(misses, m.Weighted()/s.ATM().Vol)
		}
	}
	for i, u := range unknowns {
		if i < 2 {
			misses = append(misses, smoothness/20*u)
		} else {
			misses = append(misses, smoothness*(u-unknowns[i-2]))
		}
	}
	return misses
}

// fitLevels applies the term-structure mapping to each piece in turn.
func (f *piecewiseFit) fitLevels() error {
	normal, scale := f.Beta == 0, 1.0
	if !normal {
		scale = numeric.Pow(f.market.Spot-f.market.Floor(0)+f.Shift, f.Beta-1)
	}
	for i := range f.smiles {
		_, level, err := f.vols(i)
		if err != nil {
			return err
		}
		s, pieces := &f.smiles[i], f.pieces[:i+1]
		s.alpha *= level
		wanted := effective.Pieces{{End: s.Expiry(), Alpha: s.alpha, Nu: pieces.Nu()}}.AtTheMoney(scale, normal)
		miss := func(alpha float64) float64 {
			pieces[i].Alpha = alpha
			return math.Round((pieces.AtTheMoney(scale, normal)/wanted-1)*1e7) / 1e7 // which lets the search stop early
		}
		lowest := s.alpha / 10
		alpha, found := numeric.Root(miss, lowest, 3*s.alpha)
		if !found && miss(lowest) < 0 {
			alpha, found = numeric.Root(miss, 3*s.alpha, 100*s.alpha)
		}
		if !found { // the earlier pieces leave no variance for this one
			alpha = lowest
			s.alpha *= 1 + miss(lowest)
		}
		pieces[i].Alpha = alpha
	}
	return nil
}

func (f *piecewiseFit) notices() []Notice {
	var worst worstMiss
	for i, s := range f.smiles {
		if volAt, _, err := f.vols(i); err == nil {
			worst.See(s.row, misfit.Of(s.Smile, volAt)...)
		}
	}
	return worst.notices("time-dependent SABR")
}
