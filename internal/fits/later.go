package fits

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Later returns a model after a short time has passed, with the volatility of each date as it was.
func Later(model models.Model, years float64) (models.Model, error) {
	switch m := model.(type) {
	case *calibrate.BlackScholesFit:
		return laterBlackScholes(m, years)
	case *calibrate.SABRFit:
		return laterSABR{m, years}, nil
	case *calibrate.TimeDependentSABRFit:
		return Later(m.TimeDependentSABR, years)
	case *calibrate.HullWhiteFit:
		return Later(m.HullWhite, years)
	case *calibrate.RateSABRFit:
		return Later(m.RateSABR, years)
	case *calibrate.BondDupireFit:
		return Later(m.BondDupire, years)
	case *models.TimeDependentSABR:
		return laterPieces(m, years), nil
	case *models.HullWhite:
		return laterShortRate(m, years), nil
	case *models.RateSABR:
		later := *m
		later.Nodes = slices.Clone(m.Nodes)
		for i := range later.Nodes {
			later.Nodes[i].Expiry = max(0, later.Nodes[i].Expiry-years)
		}
		return &later, nil
	case *models.BondDupire:
		later := *m
		later.Vol = laterFunction(m.Vol, years)
		return &later, nil
	}
	switch plain, _ := At(model, years); m := plain.(type) { // none of these is fitted by expiry
	case models.LocalVol:
		return models.LocalVol{Vol: laterFunction(m.Vol, years)}, nil
	case models.SLV:
		if pieces, is := m.Base.(*models.TimeDependentSABR); is {
			m.Base = laterPieces(pieces, years)
		}
		m.Leverage = laterFunction(m.Leverage, years)
		return m, nil
	case models.Hybrid:
		m.Domestic, m.Foreign, m.Leverage = laterShortRate(m.Domestic, years), laterShortRate(m.Foreign, years), laterFunction(m.Leverage, years)
		return m, nil
	}
	return model, nil
}

// nearer drops the pieces that have ended, but for the last, which holds for ever.
func nearer[T any](pieces []T, years float64, end func(*T) *float64) (kept []T) {
	for i, piece := range pieces {
		if left := *end(&piece) - years; left > 2*timegrid.Tolerance {
			*end(&piece) = left
		} else if i < len(pieces)-1 {
			continue
		}
		kept = append(kept, piece)
	}
	return kept
}

func laterFunction(f *leverage.Function, years float64) *leverage.Function {
	if f == nil {
		return nil
	}
	return &leverage.Function{Slices: nearer(f.Slices, years, func(s *leverage.Slice) *float64 { return &s.End })}
}

func laterPieces(s *models.TimeDependentSABR, years float64) *models.TimeDependentSABR {
	later := *s
	later.Pieces = nearer(s.Pieces, years, func(p *models.SABRPiece) *float64 { return &p.End })
	return &later
}

func laterShortRate(h *models.HullWhite, years float64) *models.HullWhite {
	return &models.HullWhite{MeanReversion: h.MeanReversion, Sigma: nearer(h.Sigma, years, func(p *models.SigmaPiece) *float64 { return &p.End })}
}

// laterBlackScholes fits the forward vols from then on.
func laterBlackScholes(fit *calibrate.BlackScholesFit, years float64) (models.Model, error) {
	term, varies := fit.TermStructure().(models.LocalVol)
	if !varies {
		return fit, nil
	}
	clock := laterFunction(term.Vol, years).Clock()
	clock[len(clock)-1].End = fault.Horizon
	var smiles []market.Smile
	for _, s := range clock {
		vol := max(math.Sqrt(clock.At(s.End)/s.End), math.SmallestNonzeroFloat32)
		if smile, err := (market.Market{Spot: 1}).SmileFromStrikes(s.End, market.VolType{}, []market.Quote{{Strike: 1, Vol: vol}}); err == nil && s.End > s.Start {
			smiles = append(smiles, smile)
		}
	}
	later, err := calibrate.BlackScholes(smiles)
	if err != nil {
		return nil, err
	}
	later.BarriersOnTermStructure = fit.BarriersOnTermStructure
	return later, nil
}

// laterSABR gives an expiry the smile of its date, less the variance at the money of the time that has passed.
type laterSABR struct {
	*calibrate.SABRFit
	years float64
}

func (l laterSABR) Process(m market.Market, expiry float64) (program.Process, error) {
	date := expiry + l.years
	model, err := l.At(date)
	first, noFirst := l.At(l.years)
	if err := cmp.Or(err, noFirst); err != nil {
		return nil, err
	}
	variance := func(s models.SABR) float64 {
		forward := m.Forward(s.Horizon) - m.Floor(s.Horizon)
		vol, failed := s.ImpliedVol(market.VolType{Normal: true}, forward, forward, s.Horizon)
		err = cmp.Or(err, failed)
		return numeric.Square(vol/dividend.Carry(m, s.Horizon)) * s.Horizon
	}
	if left := 1 - variance(first)/variance(model); err == nil {
		model.Alpha, model.Horizon = model.Alpha*math.Sqrt(max(0, left)*date/expiry), expiry
		return model.Process(m, expiry)
	}
	return nil, err
}
