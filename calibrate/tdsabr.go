package calibrate

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/effective"
	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/numeric"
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
// On a market with dividends it fits the martingale that drives the spot, and the fit serves only as a base.
func TimeDependentSABR(m market.Market, smiles []market.Smile, o TimeDependentSABROptions) (*TimeDependentSABRFit, error) {
	if m.Dividends != nil {
		return timeDependentBase(m, smiles, o)
	}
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
	for range 4 {
		f.unknowns, _ = numeric.RoughLeastSquares(f.shapeMisses, f.unknowns)
		f.setShapes(f.unknowns)
		if err := f.fitLevels(); err != nil {
			return nil, err
		}
	}
	return &TimeDependentSABRFit{&models.TimeDependentSABR{Beta: o.Beta, Shift: o.Shift, Pieces: f.pieces}, f.notices()}, nil
}

const mostPieces = 40

func timeDependentBase(m market.Market, smiles []market.Smile, o TimeDependentSABROptions) (*TimeDependentSABRFit, error) {
	if o.Shift != 0 {
		return nil, fault.In("shift", "does not apply with dividends")
	}
	s, err := Surface(m, smiles, SplineSmile)
	if err != nil {
		return nil, err
	}
	unit := make([]market.Smile, len(smiles))
	for _, smile := range s.surface.Smiles {
		if unit[smile.Row], err = unitSmile(smile.Expiry, smile.Points); err != nil {
			return nil, err
		}
	}
	fit, err := TimeDependentSABR(unitMarket, unit, o)
	if err == nil {
		fit.Notices = nil
	}
	return fit, err
}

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
	carry  float64 // the forward over the spot
	alpha  float64 // the effective one, for the spot with its carry taken out
}

func (f *piecewiseFit) add(smile market.Smile, row int) error {
	if smile.Forward() != f.market.Forward(smile.Expiry()) {
		return fault.In("forward", "the smile was made on another market")
	}
	unit := f.market
	unit.Spot = 1
	s := quotedSmile{Smile: smile, row: row, quotes: smile.Quotes(), carry: unit.Forward(smile.Expiry())}
	guess := smileFit{SABROptions: SABROptions{Beta: f.Beta, Shift: f.Shift * s.carry, Rho: new(0.0), Nu: new(0.0)}, smile: smile, quotes: s.quotes}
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
func (f *piecewiseFit) vols(i int) (vols []float64, level float64, err error) {
	s, pieces := f.smiles[i], f.pieces[:i+1]
	model := models.SABR{Alpha: s.alpha * numeric.Pow(s.carry, 1-f.Beta), Beta: f.Beta, Nu: pieces.Nu(), Shift: f.Shift * s.carry}
	if model.Rho = pieces.MomentRho(model.Nu); f.AverageSkew {
		model.Rho = pieces.AverageRho(s.alpha, model.Nu)
	}
	model.Rho = min(max(model.Rho, -1), 1)
	var across, squares float64
	for _, q := range s.quotes {
		vol, err := model.ImpliedVol(s.VolType(), s.Forward(), q.Strike, s.Expiry())
		if err != nil {
			return nil, 0, fault.InRow(s.row, fault.In("expiry", "time-dependent SABR cannot be fitted at %.6g years; the formula fails (%v)", s.Expiry(), err))
		}
		vols, across, squares = append(vols, vol), across+float64(vol*q.Vol), squares+float64(vol*vol)
	}
	return vols, across / squares, nil
}

// shapeMisses leaves the level aside. It also asks gently that the unknowns be alike from piece to piece.
func (f *piecewiseFit) shapeMisses(unknowns []float64) (misses []float64) {
	const smoothness = 0.002
	f.setShapes(unknowns)
	for i, s := range f.smiles {
		vols, level, err := f.vols(i)
		if err != nil {
			return nil
		}
		for j, q := range s.quotes {
			misses = append(misses, (float64(level*vols[j])-q.Vol)/s.ATM().Vol)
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
		scale = numeric.Pow(f.market.Spot+f.Shift, f.Beta-1)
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
		vols, _, _ := f.vols(i)
		for j, vol := range vols {
			worst.see(s.row, s.quotes[j], vol/s.quotes[j].Vol-1)
		}
	}
	return worst.notices("time-dependent SABR")
}
