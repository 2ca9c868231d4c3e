package descriptor

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/fit/effective"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func init() {
	keys := shape.Mapping(backboneKeys.And(shape.Fields{
		"expiries": shape.Times("The quoted ones to fit. Default all."),
		"skew":     shape.Word("How the correlation is averaged over time. Default moment.", "moment", "average"),
	}))
	register(Family{Name: "td-sabr", Keys: keys, Read: func(r Section) Settings {
		fitPieces := readPieces(r)
		return Settings{Fit: func(s quote.Smiles) (Fit, error) {
			first, again, err := fitPieces(s)
			fit, err := piecesModel(first, err)
			return fit.followedBy(func(s quote.Smiles) (Fit, error) { return piecesModel(again(s)) }), err
		}}
	}})
	describes(describePieces)
	describes(describePiecesFit)

	registerBase(BaseFamily{Name: "td-sabr", Keys: keys, read: func(r Section) baseFit {
		fitPieces := readPieces(r)
		return func(s quote.Smiles, _ *calibrate.SurfaceFit) (fittedBase, error) {
			first, again, err := fitPieces(s)
			base, err := piecesBase(first, err)
			base.again = func(s quote.Smiles, _ *calibrate.SurfaceFit) (fittedBase, error) { return piecesBase(again(s)) }
			return base, err
		}
	}})
	describesBase(func(s *models.TimeDependentSABR) baseDescriptor {
		return baseDescriptor{
			name: "td-sabr", parameters: Parameters{{"beta", s.Beta}, {"shift", s.Shift}}, atSmile: pieceAt(s),
			later: func(years float64) models.Base { return laterPieces(s, years) },
			open: func() ([]Dial, func() models.Base) {
				moved, dials := openPieces(s)
				isAbsorbed := func(d Dial) bool { return strings.HasPrefix(d.Name, "alpha") } // by the leverage
				return slices.DeleteFunc(dials, isAbsorbed), func() models.Base { return moved }
			},
		}
	})
}

type piecesFit func(quote.Smiles) (*calibrate.TimeDependentSABRFit, error)

func piecesModel(fit *calibrate.TimeDependentSABRFit, err error) (Fit, error) {
	if err != nil {
		return Fit{}, err
	}
	return Fit{Model: fit, Notices: fit.Notices}, nil
}

func piecesBase(fit *calibrate.TimeDependentSABRFit, err error) (fittedBase, error) {
	if err != nil {
		return fittedBase{}, err
	}
	return fittedBase{Base: fit.TimeDependentSABR}, nil
}

// openPieces returns a copy, and the dials of its pieces.
func openPieces(s *models.TimeDependentSABR) (moved *models.TimeDependentSABR, dials []Dial) {
	moved = &models.TimeDependentSABR{Beta: s.Beta, Shift: s.Shift, Pieces: slices.Clone(s.Pieces)}
	for i := range moved.Pieces {
		p := &moved.Pieces[i]
		dials = append(dials, smileDials(&p.Alpha, &p.Rho, &p.Nu, i, len(s.Pieces))...)
	}
	return moved, dials
}

// readPieces returns a fit to the expiries that are chosen, whose errors and notices refer to all the smiles.
// That also returns a fit which starts from its own.
func readPieces(r Section) func(quote.Smiles) (*calibrate.TimeDependentSABRFit, piecesFit, error) {
	if !needQuotes(r) {
		return nil
	}
	o := calibrate.TimeDependentSABROptions{
		Beta: r.NumberOr("beta", 0.5), Shift: r.NumberOr("shift", quotedShift(r)),
		AverageSkew: field.ChoiceOr(r, "skew", map[string]bool{"moment": false, "average": true}, false),
	}
	chosen := chosenSmiles(r)
	choose := func(s quote.Smiles) []market.Smile {
		smiles := make([]market.Smile, len(chosen))
		for i, place := range chosen {
			smiles[i] = s.List[place]
		}
		return smiles
	}
	place := func(fit *calibrate.TimeDependentSABRFit, err error) (*calibrate.TimeDependentSABRFit, error) {
		if row, inRow := errors.AsType[*fault.Row](err); inRow {
			row.Index = chosen[row.Index]
		}
		if err != nil {
			return nil, err
		}
		for i := range fit.Notices {
			fit.Notices[i].Smile = chosen[fit.Notices[i].Smile]
		}
		return fit, nil
	}
	return func(s quote.Smiles) (*calibrate.TimeDependentSABRFit, piecesFit, error) {
		fit, err := place(calibrate.TimeDependentSABR(s.Market, choose(s), o))
		follow := fit.Follower(s.Market, choose(s), o)
		return fit, func(s quote.Smiles) (*calibrate.TimeDependentSABRFit, error) {
			return place(follow(s.Market, choose(s)))
		}, err
	}
}

func chosenSmiles(r Section) (places []int) {
	quoted := r.Smiles().Expiries()
	chosen := quoted
	if r.Has("expiries") {
		chosen = r.Times("expiries")
	}
	for _, expiry := range chosen {
		place := slices.Index(quoted, expiry)
		if place < 0 || slices.Contains(places, place) {
			r.Fail(fault.In("expiries", "%.6g years is not a quoted expiry, or is given twice", expiry))
		}
		places = append(places, place)
	}
	if len(places) == 0 {
		r.Fail(fault.In("expiries", "is empty"))
	}
	return places
}

func laterPieces(s *models.TimeDependentSABR, years float64) *models.TimeDependentSABR {
	later := *s
	later.Pieces = nearer(s.Pieces, years, func(p *models.SABRPiece) *float64 { return &p.End })
	return &later
}

func pieceAt(s *models.TimeDependentSABR) func(market.Market, market.RateSmile) (Parameters, func(float64) float64) {
	return func(_ market.Market, smile market.RateSmile) (Parameters, func(float64) float64) {
		piece := s.Pieces[len(s.Pieces)-1]
		if i := slices.IndexFunc(s.Pieces, func(p models.SABRPiece) bool { return p.End >= smile.Expiry() }); i >= 0 {
			piece = s.Pieces[i]
		}
		return Parameters{{"alpha", piece.Alpha}, {"rho", piece.Rho}, {"nu", piece.Nu}}, nil
	}
}

func describePieces(s *models.TimeDependentSABR) Descriptor {
	return Descriptor{
		Name: "td-sabr",
		Open: func(market.Market) Draft {
			moved, dials := openPieces(s)
			return draftOf(&moved, append(dials, betaDial(&moved.Beta, models.DefaultBoundary)...)...)
		},
		Later: func(years float64) (models.Model, error) { return laterPieces(s, years), nil },
		VolLevel: func(m market.Market) VolLevel {
			perVol := alphaPerVol(m, models.SABR{Beta: s.Beta, Shift: s.Shift})
			alphas := shiftEach(s.Pieces, func(p *models.SABRPiece) *float64 { return &p.Alpha }, func(pieces []models.SABRPiece) models.Model {
				return &models.TimeDependentSABR{Beta: s.Beta, Shift: s.Shift, Pieces: pieces}
			})
			return VolLevel{alphas.Lowest / perVol, func(shift float64) models.Model { return alphas.Shifted(float64(shift * perVol)) }}
		},
	}
}

func describePiecesFit(fit *calibrate.TimeDependentSABRFit) Descriptor {
	s := fit.TimeDependentSABR
	d := describePieces(s)
	d.VolLevel, d.Parameters, d.AtSmile = nil, describeBase(s).parameters, pieceAt(s)
	d.Hagan = func(expiry float64) (models.SABR, error) { return effective.Roughly(s, expiry), nil }
	d.Reach.FlatVols = NoFlatVol
	for _, piece := range s.Pieces {
		d.Reach.Last, d.Reach.Expiries = piece.End, append(d.Reach.Expiries, piece.End)
	}
	return d
}
