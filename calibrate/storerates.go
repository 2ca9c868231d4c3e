package calibrate

import (
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func restoreHullWhite(s hullwhite.Model) *models.HullWhite {
	h := &models.HullWhite{MeanReversion: s.MeanReversion}
	for _, p := range s.Pieces {
		h.Sigma = append(h.Sigma, models.SigmaPiece(p))
	}
	return h
}

func (f *RateSABRFit) stored() *stored.RateSABR {
	s := &stored.RateSABR{Beta: f.Beta, Shift: f.Shift, Boundary: int(f.Boundary)}
	for _, n := range f.Nodes {
		s.Nodes = append(s.Nodes, stored.RateNode(n))
	}
	return s
}

func restoreRateSABR(s *stored.RateSABR) *RateSABRFit {
	r := &models.RateSABR{Beta: s.Beta, Shift: s.Shift, Boundary: models.Boundary(s.Boundary)}
	for _, n := range s.Nodes {
		r.Nodes = append(r.Nodes, models.RateSABRNode(n))
	}
	return &RateSABRFit{RateSABR: r}
}

func (f *HybridFit) stored() *stored.Hybrid {
	return &stored.Hybrid{
		Domestic: f.Domestic.Formulas(), Foreign: f.Foreign.Formulas(), Correlations: stored.Correlations(f.Correlations),
		SLV: stored.SLV{Mixing: f.Mixing, Leverage: f.Leverage},
	}
}

func restoreHybrid(s *stored.Hybrid, base models.Base) (*HybridFit, error) {
	return &HybridFit{Hybrid: models.Hybrid{
		Domestic: restoreHullWhite(s.Domestic), Foreign: restoreHullWhite(s.Foreign), Correlations: models.Correlations(s.Correlations),
		Base: base, Mixing: s.Mixing, Leverage: s.Leverage,
	}}, s.Leverage.Check()
}

func (f *BondDupireFit) stored() *stored.BondDupire {
	s := &stored.BondDupire{MeanReversion: f.MeanReversion, Sigma: f.Sigma, Level: f.Level, Vol: f.Vol}
	for i, flow := range f.Cashflows {
		s.Payments = append(s.Payments, stored.Payment{Date: flow.Date, Amount: flow.Amount, Alpha: f.Alphas[i]})
	}
	for _, smile := range f.Smiles {
		s.Smiles = append(s.Smiles, stored.BondSmile(smile))
	}
	return s
}

func restoreBondDupire(s *stored.BondDupire) *BondDupireFit {
	f := &BondDupireFit{BondDupire: &models.BondDupire{MeanReversion: s.MeanReversion, Sigma: s.Sigma, Level: s.Level, Vol: s.Vol}}
	for _, p := range s.Payments {
		f.Cashflows, f.Alphas = append(f.Cashflows, market.Cashflow{Date: p.Date, Amount: p.Amount}), append(f.Alphas, p.Alpha)
	}
	for _, smile := range s.Smiles {
		f.Smiles = append(f.Smiles, BondSmile(smile))
	}
	return f
}

func (f *HullWhiteFit) store() (stored.Model, []Notice) {
	return stored.Model{HullWhite: new(f.Formulas())}, f.Notices
}

func (f *RateSABRFit) store() (stored.Model, []Notice) {
	return stored.Model{RateSABR: f.stored()}, f.Notices
}

func (f *HybridFit) store() (stored.Model, []Notice) {
	return stored.Model{Hybrid: f.stored()}.WithBase(f.Base), f.Notices
}

func (f *BondDupireFit) store() (stored.Model, []Notice) {
	return stored.Model{BondDupire: f.stored()}, f.Notices
}
