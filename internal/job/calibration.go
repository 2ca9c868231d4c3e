package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/reprice"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// standard is how closely a kind of model is checked.
type standard struct {
	paths   int64
	poorFit float64 // the miss, as a share of the at-the-money vol, that earns a warning
}

var (
	exactStandard = standard{1 << 22, 0.005} // for the models that should give every quote back
	roughStandard = standard{1 << 20, 0.01}
)

func (j *Job) standard() standard {
	switch j.Model.(type) {
	case *calibrate.LocalVolFit, *calibrate.SLVFit, *calibrate.HybridFit:
		return exactStandard
	}
	return roughStandard
}

// PrepareCalibration refuses a job that has no calibration to show, and sets the paths with which one is measured.
func (j *Job) PrepareCalibration() error {
	switch {
	case j.fromHistory:
		j.Model, j.fitted, j.vols = &calibrate.HullWhiteFit{HullWhite: j.Model.(*models.HullWhite)}, &fitted{expiries: []float64{fault.Horizon}}, &volTable{}
		return nil
	case j.fitted == nil:
		return j.top.Locate(fault.In("model", "every parameter is given, so there is nothing to calibrate"))
	case j.vols == nil:
		return j.top.Locate(fault.In("market", "has no vols to set beside the saved model"))
	}
	// A model that is saved must reach as far as the job's trades. What else is wrong with them is for price to say.
	warnings := j.Warnings
	_, _ = j.root.Book("")
	j.Warnings, j.horizon = warnings, max(j.horizon, slices.Max(j.vols.expiries()))
	if !j.pathsGiven {
		j.Options.Paths = pricing.DefaultPaths
	}
	j.Options.TargetError, j.Options.TargetShare, j.pathsGiven = 0, 0, true
	j.Options.Paths = max(j.Options.Paths, j.standard().paths)
	return nil
}

// Calibration describes the finished model, and if asked reprices every quote under it. It may add to the job's warnings.
func (j *Job) Calibration(ctx context.Context, simulator sim.Simulator, repriced bool) (c report.Calibration, err error) {
	c, vols := describeModel(j.Model), make([][]reprice.Vol, len(j.vols.smiles))
	if repriced && len(vols) > 0 {
		if vols, err = reprice.Quotes(ctx, simulator, j.Market, j.Model, j.vols.smiles, j.Options, j.vols.legs...); err != nil {
			return c, err
		}
		c.Paths = j.Options.Paths
	}
	c.Expiries = []report.Expiry{}
	c.Backend, c.Seed = simulator.Name(), j.Options.Seed
	for i, smile := range j.vols.smiles {
		e := report.Expiry{Label: j.vols.label(i), Years: smile.Expiry(), Forward: smile.Forward()}
		var formula func(strike float64) float64
		e.Parameters, formula = j.describeExpiry(i)
		for k, q := range smile.Quotes() {
			quote := report.Quote{Strike: q.Strike, MarketVol: q.Vol}
			if repriced && vols[i][k].Err == nil {
				vol := vols[i][k]
				quote.ModelVol, quote.RepricedVol, quote.StdErr = &vol.Value, &vol.Value, &vol.StdErr
			}
			if formula != nil && !j.fitted.saved {
				quote.ModelVol = new(formula(q.Strike))
			}
			e.Quotes = append(e.Quotes, quote)
		}
		j.warnOfRepricing(i, vols[i])
		c.Expiries = append(c.Expiries, e)
	}
	slices.SortStableFunc(c.Expiries, func(a, b report.Expiry) int { return cmp.Compare(a.Years, b.Years) })
	return c, nil
}

// warnOfRepricing names the quote of smile i that is missed most, if by more than chance and the standard allow.
func (j *Job) warnOfRepricing(i int, vols []reprice.Vol) {
	smile := j.vols.smiles[i]
	worst, notices := float64(j.standard().poorFit*smile.ATM().Vol), []calibrate.Notice(nil)
	quotes := smile.Quotes()
	for k, vol := range vols {
		if q := quotes[k]; vol.Err != nil {
			j.warnOfQuotes([]calibrate.Notice{{Smile: i, Strike: q.Strike, Text: vol.Err.Error(), Code: warning.LeftOut}})
		} else if excess := math.Abs(vol.Value-q.Vol) - float64(3*vol.StdErr); excess > worst {
			text := fmt.Sprintf("the fit is poor: repricing gives a vol of %.4g for the quoted %.4g", vol.Value, q.Vol)
			worst, notices = excess, []calibrate.Notice{{Smile: i, Strike: q.Strike, Text: text, Code: warning.PoorFit}}
		}
	}
	j.warnOfQuotes(notices)
	if j.strainsHagan(smile.Expiry()) {
		j.warn(warning.StrainedFormula, j.vols.rows[i], "expiry", "Hagan's formula is unreliable this far out; trust the repriced vols")
	}
}
