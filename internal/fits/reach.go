package fits

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Reach is what a fit knows of other times than a trade's expiry.
type Reach struct {
	Last float64 // the last time that it knows, or +Inf for a model that has no such time
	// unheeded is the quotes at the money, of a model that takes each expiry's smile for the whole life of a trade.
	unheeded []stored.Vol
}

// ReachOf takes any model.
func ReachOf(model models.Model) Reach {
	if fit, is := model.(*calibrate.SABRFit); is {
		saved, _ := calibrate.Store(fit)
		quoted := saved.SABR.Smiles.AtTheMoney
		return Reach{quoted[len(quoted)-1].Expiry, quoted}
	}
	return Reach{Last: lastFitted(model)}
}

// AtFixings says how far the model is from the quotes at a trade's fixings, and is empty if that is little.
func (r Reach) AtFixings(fixings []float64, expiry float64) string {
	if len(r.unheeded) < 2 {
		return ""
	}
	var worst misfit.Worst
	for i, t := range fixings {
		if t > timegrid.Tolerance {
			worst.See(i, misfit.Miss{Quote: market.Quote{Vol: r.quotedAt(t)}, Size: r.quotedAt(expiry) - r.quotedAt(t)})
		}
	}
	if !worst.IsPoor() {
		return ""
	}
	return fmt.Sprintf("SABR keeps the smile of the expiry for the trade's whole life, and so misses the quoted vol at the fixing in %.0f days by about %v; "+
		"td-sabr, local-vol and slv follow the term structure", 365*fixings[worst.Smile], worst.Miss)
}

// quotedAt is linear in total variance between the expiries, and constant beyond them.
func (r Reach) quotedAt(t float64) float64 {
	i := slices.IndexFunc(r.unheeded, func(q stored.Vol) bool { return q.Expiry >= t })
	switch i {
	case -1:
		return r.unheeded[len(r.unheeded)-1].Vol
	case 0:
		return r.unheeded[0].Vol
	}
	early, late := r.unheeded[i-1], r.unheeded[i]
	variance := func(q stored.Vol) float64 { return float64(q.Vol * q.Vol * q.Expiry) }
	return math.Sqrt(numeric.Lerp(variance(early), variance(late), (t-early.Expiry)/(late.Expiry-early.Expiry)) / t)
}

func lastFitted(model models.Model) float64 {
	lastQuoted := func(f *leverage.Function) float64 { return f.Slices[max(0, len(f.Slices)-2)].End } // the last slice lies beyond
	switch fit := model.(type) {
	case *calibrate.BlackScholesFit:
		if term, varies := fit.TermStructure().(models.LocalVol); varies {
			return lastQuoted(term.Vol)
		}
	case *calibrate.LocalVolFit:
		return lastQuoted(fit.Vol)
	case *calibrate.BondDupireFit:
		return lastQuoted(fit.Vol)
	case *calibrate.SLVFit:
		return fit.Leverage.Until(fault.Horizon).End
	case *calibrate.HybridFit:
		if fit.Leverage != nil {
			return fit.Leverage.Until(fault.Horizon).End
		}
	case *calibrate.TimeDependentSABRFit:
		return fit.Pieces[len(fit.Pieces)-1].End
	case *calibrate.HullWhiteFit:
		return fit.Sigma[len(fit.Sigma)-1].End
	}
	return math.Inf(1)
}
