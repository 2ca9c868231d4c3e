package job

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/reprice"
	"github.com/lockstep-mc/lockstep/models"
)

// describeModel returns a fit's type, and the parameters that hold for all expiries.
func describeModel(model models.Model) (c report.Calibration) {
	switch fit := model.(type) {
	case *calibrate.BlackScholesFit:
		c.Model = "black-scholes"
	case *calibrate.SABRFit:
		c.Model = "sabr"
	case *calibrate.HestonFit:
		c.Model, c.Parameters = describeBase(fit.Heston)
	case *calibrate.TimeDependentSABRFit:
		c.Model, c.Parameters = describeBase(fit.TimeDependentSABR)
	case *calibrate.LocalVolFit:
		c.Model = "local-vol"
	case *calibrate.SLVFit:
		c.Model = "slv"
		c.Base, c.Parameters = describeBase(fit.Base)
		c.Parameters = c.Parameters.With("mixing", fit.Mixing)
	case *calibrate.HybridFit:
		c.Model = "hw-dupire"
		if c.Base, c.Parameters = describeBase(fit.Base); c.Base != "" {
			c.Parameters = c.Parameters.With("mixing", fit.Mixing)
		}
	case *calibrate.HullWhiteFit:
		c.Model, c.Parameters = "hull-white", c.Parameters.With("mean_reversion", fit.MeanReversion)
		if len(fit.Sigma) == 1 {
			c.Parameters = c.Parameters.With("sigma", fit.Sigma[0].Sigma)
		}
	case *calibrate.RateSABRFit:
		c.Model, c.Parameters = "sabr", c.Parameters.With("beta", fit.Beta).With("shift", fit.Shift)
	case *calibrate.BondDupireFit:
		c.Model = "bond-dupire"
		for i, alpha := range fit.Alphas {
			c.Parameters = c.Parameters.With(fmt.Sprint("alpha_", i+1), alpha)
		}
	}
	return c
}

func describeBase(base models.Base) (name string, p report.Parameters) {
	switch b := base.(type) {
	case models.Heston:
		return "heston", p.With("v0", b.V0).With("kappa", b.Kappa).With("theta", b.Theta).With("xi", b.Xi).With("rho", b.Rho)
	case models.ExpOU:
		return "exp-ou", p.With("kappa", b.Kappa).With("xi", b.Xi).With("rho", b.Rho)
	case models.MarkovChain:
		return "markov-chain", p.With("kappa", b.Kappa).With("xi", b.Xi).With("states", float64(b.States))
	case models.Mixed:
		return "mixed", p.With("spread", b.Spread).With("states", float64(b.States))
	case *models.TimeDependentSABR:
		return "td-sabr", p.With("beta", b.Beta).With("shift", b.Shift)
	}
	return "", nil
}

// describeExpiry returns a fit's parameters at the expiry of smile i, and its formula for the vols, if it has one there.
func (j *Job) describeExpiry(i int) (p report.Parameters, formula func(strike float64) float64) {
	var pieces *models.TimeDependentSABR
	smile := j.vols.smiles[i]
	switch fit := j.Model.(type) {
	case *calibrate.HullWhiteFit:
		piece := slices.IndexFunc(fit.Sigma, func(p models.SigmaPiece) bool { return p.End >= smile.Expiry() })
		if piece < 0 {
			piece = len(fit.Sigma) - 1
		}
		return p.With("sigma", fit.Sigma[piece].Sigma), func(strike float64) float64 { return reprice.ByFormula(j.Market, fit, j.vols.rateSmiles()[i], strike) }
	case *calibrate.RateSABRFit:
		leg := j.vols.legs[i]
		m, _ := fit.At(leg.Start, leg.Tenor())
		return p.With("alpha", m.Alpha).With("rho", m.Rho).With("nu", m.Nu), nil
	case *calibrate.BondDupireFit:
		if k := slices.IndexFunc(fit.Smiles, func(s calibrate.BondSmile) bool { return s.Expiry == smile.Expiry() }); k >= 0 {
			s := fit.Smiles[k]
			return p.With("level", s.Level).With("slope", s.Slope).With("curvature", s.Curvature), s.Vol
		}
	case *calibrate.BlackScholesFit:
		m, _ := fit.At(smile.Expiry()) // a fit has a model at each of its own expiries
		return p.With("vol", m.Vol), func(strike float64) float64 {
			vol, _ := smileAt{j, smile.VolType(), smile.Forward(), smile.Expiry()}.flatCurve(m).vol(strike)
			return vol
		}
	case *calibrate.SABRFit:
		m, _ := fit.At(smile.Expiry())
		return p.With("alpha", m.Alpha).With("beta", m.Beta).With("rho", m.Rho).With("nu", m.Nu).With("shift", m.Shift), func(strike float64) float64 {
			onSpot, _, _ := fits.SABROnSpot(j.Market, m, smile.Expiry())
			vol, _ := onSpot.ImpliedVol(smile.VolType(), smile.Forward(), strike, smile.Expiry())
			return vol
		}
	case *calibrate.TimeDependentSABRFit:
		pieces = fit.TimeDependentSABR
	case *calibrate.SLVFit:
		pieces, _ = fit.Base.(*models.TimeDependentSABR)
	}
	if pieces == nil {
		return nil, nil
	}
	piece := pieces.Pieces[len(pieces.Pieces)-1]
	if i := slices.IndexFunc(pieces.Pieces, func(p models.SABRPiece) bool { return p.End >= smile.Expiry() }); i >= 0 {
		piece = pieces.Pieces[i]
	}
	return p.With("alpha", piece.Alpha).With("rho", piece.Rho).With("nu", piece.Nu), nil
}
