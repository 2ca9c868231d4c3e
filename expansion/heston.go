package expansion

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Heston returns the model's series, of order 3 (Ryu 2019, section 3.1).
func Heston(model models.Heston) (Series, error) {
	if err := checkHeston(model); err != nil {
		return Series{}, err
	}
	return newSeries(series.Heston(model), 3)
}

func checkHeston(model models.Heston) error {
	return cmp.Or(fault.Positive("v0", model.V0), model.Check(market.Market{Spot: 1}))
}

// EstimateHeston inverts the series for the polynomial that fits plain lognormal smiles. It needs five quotes and two
// expiries, which should be short. Kappa shows only in how the skew decays, so it needs a skew, and it and Theta are
// much less certain than the rest. Quotes that give a parameter out of its range are an error in that parameter.
func EstimateHeston(smiles []market.Smile) (models.Heston, error) {
	var quotes []series.Quote
	for row, smile := range smiles {
		if err := checkLognormal(smile); err != nil {
			return models.Heston{}, fault.InRow(row, err)
		}
		quotes = append(quotes, series.Quotes(smile)...)
	}
	if !slices.ContainsFunc(smiles, func(s market.Smile) bool { return s.Expiry() != smiles[0].Expiry() }) {
		return models.Heston{}, fault.In("expiry", "kappa and theta need quotes at two expiries or more")
	}
	model, err := series.EstimateHeston(quotes)
	switch {
	case err != nil:
	case model.V0 > 0 && math.IsNaN(model.Xi):
		err = negativeSquare("xi")
	case model.V0 > 0 && !(math.Abs(model.Rho) > 1e-9):
		err = fault.In("kappa", "cannot be estimated from smiles without a skew")
	default: // a bad rho spoils kappa, so it is named first
		err = outOfRange(cmp.Or(fault.Positive("v0", model.V0), fault.Within("rho", model.Rho, -1, 1), checkHeston(model)))
	}
	if err != nil {
		return models.Heston{}, err
	}
	return model, nil
}
