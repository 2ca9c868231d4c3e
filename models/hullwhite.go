package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/market"
)

// HullWhite is a normal short rate that reverts at the rate MeanReversion, which may be zero or negative, to the level
// that gives back the domestic curve. It prices trades on rates and bonds, and has no spot.
type HullWhite struct {
	MeanReversion float64
	Sigma         []SigmaPiece // in order of time; the last holds for ever
}

// SigmaPiece is the short rate's volatility from the end of the piece before until End.
type SigmaPiece struct {
	End, Sigma float64
}

// ConstantHullWhite returns the model with one volatility.
func ConstantHullWhite(meanReversion, sigma float64) *HullWhite {
	return &HullWhite{meanReversion, []SigmaPiece{{fault.Horizon, sigma}}}
}

// Check implements [Model].
func (h *HullWhite) Check(market.Market) error {
	if h == nil || len(h.Sigma) == 0 {
		return fault.BadInput("a Hull-White model needs a sigma")
	}
	last := 0.0
	for i, p := range h.Sigma {
		err := cmp.Or(fault.Future("end", p.End), fault.Within("sigma", p.Sigma, 0, 1))
		if p.End <= last {
			err = cmp.Or(err, fault.In("end", "%v is not after %v", p.End, last))
		}
		if len(h.Sigma) > 1 {
			err = fault.InRow(i, err)
		}
		if err != nil {
			return err
		}
		last = p.End
	}
	return fault.Within("mean_reversion", h.MeanReversion, -1, 10)
}

// Formulas serves package pricing; other programs have no use for it.
func (h *HullWhite) Formulas() hullwhite.Model {
	m := hullwhite.Model{MeanReversion: h.MeanReversion}
	for _, p := range h.Sigma {
		m.Pieces = append(m.Pieces, hullwhite.Piece(p))
	}
	return m
}

// Process implements [Model].
func (h *HullWhite) Process(m market.Market, _ float64) (program.Process, error) {
	return hullWhiteProcess{h}, h.Check(m)
}

type hullWhiteProcess struct{ *HullWhite }

func (hullWhiteProcess) Dynamics() program.Dynamics {
	return program.Dynamics{Kernel: "hullWhite", Start: []float64{0, 0}, Deflated: true}
}

// LongestStep serves barriers that are watched continuously. The steps themselves are exact.
func (p hullWhiteProcess) LongestStep() float64 {
	return min(longestDefaultStep, 0.05/math.Abs(p.MeanReversion))
}

// Gauge is that of the short rate.
func (p hullWhiteProcess) Gauge() program.Gauge {
	var clock timegrid.Clock
	for _, piece := range p.Sigma {
		clock = clock.Then(piece.End, piece.Sigma*piece.Sigma)
	}
	return program.Gauge{Clock: clock}
}

func (p hullWhiteProcess) Move(from, to float64) (program.Move, error) {
	return program.Move{Params: param.Words(new(p.Formulas().Step(from, to))), Floor: math.Inf(-1)}, nil
}

func (hullWhiteProcess) Admits(string, float64, float64) error { return nil }

func (p hullWhiteProcess) LogDiscountVariance(t float64) float64 {
	return p.Formulas().Over(0, t).IntegralVariance
}
