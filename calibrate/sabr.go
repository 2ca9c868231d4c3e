package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// SABROptions say which parameters are given, and how to find the others.
type SABROptions struct {
	Beta, Shift    float64
	Boundary       models.Boundary
	Alpha, Rho, Nu *float64 // fitted if nil
	// AlphaFromATM solves for the alpha that gives back the at-the-money quote (Frankena 2016, equation 42).
	AlphaFromATM bool
}

// check reports what makes the options unusable, for any smile.
func (o SABROptions) check() error {
	if o.Alpha != nil && o.AlphaFromATM {
		return fault.In("alpha", "cannot be both given and solved from the at-the-money vol")
	}
	// At expiry zero the formula cannot fail, but for its parameters.
	level := 1 + math.Abs(o.Shift)
	_, err := o.withGiven(models.SABR{Alpha: 1}).ImpliedVol(market.VolType{Normal: true}, level, level, 0)
	return err
}

func (o SABROptions) withGiven(s models.SABR) models.SABR {
	s.Alpha, s.Rho, s.Nu = given(o.Alpha, s.Alpha), given(o.Rho, s.Rho), given(o.Nu, s.Nu)
	s.Beta, s.Shift, s.Boundary = o.Beta, o.Shift, o.Boundary
	return s
}

// SABRFit is SABR with the parameters of each expiry's smile. Make one with [SABR].
type SABRFit struct {
	Notices []Notice

	market  market.Market
	options SABROptions
	smiles  termStructure
	fits    []models.SABR
}

// SABR fits each smile, given in any order, by unweighted least squares on the volatilities of
// [models.SABR.ImpliedVol], or on the prices of market strangles. A smile of too few quotes takes Rho and Nu from its neighbours.
func SABR(m market.Market, smiles []market.Smile, o SABROptions) (*SABRFit, error) {
	sorted, err := newTermStructure(smiles)
	if err := cmp.Or(m.Check(), o.check(), err); err != nil {
		return nil, err
	}
	for _, given := range []**float64{&o.Alpha, &o.Rho, &o.Nu} {
		if *given != nil {
			*given = new(**given) // the caller may reuse its variable
		}
	}
	f := &SABRFit{market: m, options: o, smiles: sorted, fits: make([]models.SABR, len(smiles))}
	var shapes sabrShapes
	notices := make([][]Notice, len(smiles))
	for _, row := range o.wholeFirst(smiles) {
		smile := smiles[row]
		if smile.Forward() != m.Forward(smile.Expiry()) {
			return nil, fault.InRow(row, fault.In("forward", "the smile was made on another market"))
		}
		i, _ := sorted.around(smile.Expiry())
		f.fits[i], err = shapes.complete(o, smile, 0).fit(smile)
		if err != nil {
			return nil, fault.InRow(row, err)
		}
		shapes.add(o, smile, 0, f.fits[i])
		var worst worstMiss
		misses, _ := sabrMisses(f.fits[i], smile) // the fit has checked the formula
		worst.See(row, misses...)
		notices[row] = worst.notices("SABR")
	}
	f.Notices = slices.Concat(notices...)
	return f, nil
}

// standardMoneyness is near the 10-delta and 25-delta strikes, in at-the-money standard deviations.
var standardMoneyness = []float64{-1.28, -0.67, 0, 0.67, 1.28}

// At returns the model for an expiry. Between and beyond the quoted ones, it is the fit to a smile that is
// interpolated from theirs at equal standardised moneyness.
func (f *SABRFit) At(expiry float64) (models.SABR, error) {
	if err := cmp.Or(f.smiles.check(), fault.Future("expiry", expiry)); err != nil {
		return models.SABR{}, err
	}
	if i, _ := f.smiles.around(expiry); f.smiles[i].Expiry() == expiry {
		return f.fits[i], nil
	}
	quotes := make([]market.Quote, len(standardMoneyness))
	for k, z := range standardMoneyness {
		var err error
		quotes[k].Vol, err = f.smiles.interpolate(expiry, func(i int) (float64, error) { return f.volAt(i, z) })
		if err != nil {
			return models.SABR{}, fault.In("expiry", "no smile can be interpolated here: %v", err)
		}
	}
	atm := quotes[slices.Index(standardMoneyness, 0)].Vol
	floor := f.market.Floor(expiry)
	for k, z := range standardMoneyness {
		quotes[k].Strike = f.strikeAt(f.market.Forward(expiry), floor, z*atm*math.Sqrt(expiry))
	}
	smile, err := f.market.SmileFromStrikes(expiry, f.aboveFloor(floor), quotes)
	if err != nil {
		return models.SABR{}, fault.In("expiry", "no smile can be interpolated here: %v", err)
	}
	return f.options.fit(smile)
}

// aboveFloor is the quotes' kind of vol, for the spot less its cash dividends. That one does not jump at an ex-date.
func (f *SABRFit) aboveFloor(floor float64) market.VolType {
	volType := f.smiles[0].VolType()
	if !volType.Normal {
		volType.Shift -= floor
	}
	return volType
}

// volAt returns a fitted smile's volatility at z standard deviations from the forward.
func (f *SABRFit) volAt(i int, z float64) (float64, error) {
	s, model := f.smiles[i], f.fits[i]
	model.Shift -= s.Floor()
	volType := f.aboveFloor(s.Floor())
	atm, err := model.ImpliedVol(volType, s.Forward(), s.Forward(), s.Expiry())
	if err != nil {
		return 0, err
	}
	return model.ImpliedVol(volType, s.Forward(), f.strikeAt(s.Forward(), s.Floor(), z*atm*math.Sqrt(s.Expiry())), s.Expiry())
}

// strikeAt moves from the forward by a distance in the quotes' kind of volatility, and never past the model's boundary.
func (f *SABRFit) strikeAt(forward, floor, distance float64) float64 {
	volType, shift := f.aboveFloor(floor), f.options.Shift-floor
	normalModel := f.options.Beta == 0 && f.options.Boundary != models.Absorbing
	switch {
	case normalModel && volType.Normal:
		return forward + float64(distance)
	case volType.Normal:
		distance /= forward + shift
	case normalModel:
		shift = volType.Shift
	default:
		shift = min(shift, volType.Shift)
		distance *= (forward + volType.Shift) / (forward + shift)
	}
	return forward + float64((forward+shift)*kernels.Expm1(distance))
}

// Check implements [models.Model].
func (f *SABRFit) Check(m market.Market) error {
	if err := f.smiles.check(); err != nil {
		return err
	}
	return models.SABR{Boundary: models.Free}.Check(m) // which any spot suits
}

// Process implements [models.Model].
func (f *SABRFit) Process(m market.Market, expiry float64) (program.Process, error) {
	model, err := f.At(expiry)
	if err != nil {
		return nil, err
	}
	return model.Process(m, expiry)
}
