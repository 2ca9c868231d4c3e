package expansion

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// SABR returns the model's series for a kind of vol, of order 3 (Ryu 2019, section 3.2). The moneyness is
// log((strike + shift) / (forward + shift)) with the shift of volType, or for normal vols the strike less the forward.
// The series does not see the boundary, and unless Beta is 0 the forward must be above it.
func SABR(model models.SABR, volType market.VolType, forward float64) (Series, error) {
	_, err := volType.Price(market.Call, forward, forward, 0, 0) // which checks the vol type and the forward
	if err := cmp.Or(err, checkSABR(model, forward)); err != nil {
		return Series{}, err
	}
	return newSeries(series.SABR(model, volType, forward), 3)
}

func checkSABR(model models.SABR, forward float64) error {
	if err := cmp.Or(fault.Positive("alpha", model.Alpha), model.Check(market.Market{Spot: forward})); err != nil {
		return err
	}
	if model.Beta > 0 && forward+model.Shift <= 0 {
		return fault.In("shift", "the series needs the forward %.6g plus the shift %v to be above 0, or beta 0", forward, model.Shift)
	}
	return nil
}

// EstimateSABR inverts the series for the parabola that fits a smile of three quotes or more, in any kind of vol.
// Beta is given, since it tilts a smile just as Rho does. The estimate is that of the limit of short expiries.
// Quotes that give a parameter out of its range are an error in that parameter.
func EstimateSABR(smile market.Smile, beta, shift float64) (models.SABR, error) {
	model := models.SABR{Alpha: 1, Beta: beta, Shift: shift}
	if err := cmp.Or(checkQuoted(smile), checkSABR(model, smile.Forward())); err != nil {
		return models.SABR{}, err
	}
	model, err := series.EstimateSABR(model, smile)
	switch {
	case err != nil:
	case model.Alpha > 0 && math.IsNaN(model.Nu):
		err = negativeSquare("nu")
	default:
		err = outOfRange(checkSABR(model, smile.Forward()))
	}
	if err != nil {
		return models.SABR{}, err
	}
	return model, nil
}
