package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// smileFit is the least-squares problem of one smile. Its unknowns are of order one and unbounded: the logarithm of
// alpha over its first guess, the tangent of the angle whose sine is rho, and nu times the root of the expiry.
// Those of a given parameter have no effect, and stay where they start.
type smileFit struct {
	SABROptions
	smile      market.Smile
	quotes     []market.Quote
	firstAlpha float64
}

func (o SABROptions) fit(smile market.Smile) (models.SABR, error) {
	f := smileFit{SABROptions: o, smile: smile, quotes: smile.Quotes()}
	f.Shift -= smile.Floor() // to the spot, the cash dividends to come are a shift
	if err := f.prepare(); err != nil {
		return models.SABR{}, err
	}
	model, err := f.model(f.search(f.misses))
	model.Shift = o.Shift
	if _, formulaErr := sabrMisses(model, smile); err == nil && formulaErr != nil {
		err = fault.In("expiry", "SABR with beta %v cannot be fitted at %.6g years; the formula fails (%v)", o.Beta, smile.Expiry(), formulaErr)
	}
	return model, err
}

// unknowns counts the parameters that are to be fitted.
func (o SABROptions) unknowns() int {
	return len(slices.DeleteFunc([]*float64{o.Alpha, o.Rho, o.Nu}, func(given *float64) bool { return given != nil }))
}

// prepare refuses a smile that cannot be fitted, and takes the first guess at alpha from the formula's leading term.
func (f *smileFit) prepare() error {
	if unknowns := f.unknowns(); len(f.quotes) < unknowns {
		return fault.In("expiry", "has %d quotes, too few to fit %d SABR parameters; add quotes, or give rho and nu", len(f.quotes), unknowns)
	}
	forward, atm, volType := f.smile.Forward(), f.smile.ATM(), f.smile.VolType()
	unit := models.SABR{Alpha: 1, Beta: f.Beta, Shift: f.Shift, Boundary: f.Boundary}
	backbone, err := unit.ImpliedVol(market.VolType{Normal: true}, forward, f.quotes[0].Strike, 0)
	f.firstAlpha = atm.Vol / backbone
	if !volType.Normal {
		f.firstAlpha *= forward + volType.Shift
	}
	return err
}

func (f *smileFit) vol(model models.SABR, strike float64) (float64, error) {
	return model.ImpliedVol(f.smile.VolType(), f.smile.Forward(), strike, f.smile.Expiry())
}

func (f *smileFit) model(x []float64) (models.SABR, error) {
	model := f.withGiven(models.SABR{
		Alpha: f.firstAlpha * kernels.Exp(x[0]), Rho: sineOf(x[1]),
		Nu: math.Abs(x[2]) / math.Sqrt(f.smile.Expiry()), Horizon: f.smile.Expiry(),
	})
	if !f.AlphaFromATM {
		return model, nil
	}
	miss := func(alpha float64) float64 {
		model.Alpha = alpha
		vol, _ := f.vol(model, f.smile.ATM().Strike)
		return vol - f.smile.ATM().Vol
	}
	// The search climbs from below, since the smallest root is the one that means something.
	for low := f.firstAlpha / 16; low < 16*f.firstAlpha; low *= 1.5 {
		if alpha, found := numeric.Root(miss, low, float64(1.5*low)); found && math.Abs(miss(alpha)) < 1e-10*f.smile.ATM().Vol {
			return model, nil
		}
	}
	return model, fault.In("atm", "no alpha gives this vol")
}

func (f *smileFit) misses(x []float64) []float64 {
	model, err := f.model(x)
	if err != nil {
		return nil
	}
	misses := make([]float64, 0, len(f.quotes))
	for _, m := range misfit.Of(f.smile, func(strike float64) float64 {
		vol, failed := f.vol(model, strike)
		err = cmp.Or(err, failed)
		return vol
	}) {
		misses = append(misses, m.Weighted()/f.smile.ATM().Vol)
	}
	if err != nil {
		return nil
	}
	return misses
}
