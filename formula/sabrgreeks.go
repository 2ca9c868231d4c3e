package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// SABRRisk is the derivatives of an undiscounted price: the deltas by the forward, and the vegas by Alpha. The equations
// are those of Frankena (2016).
type SABRRisk struct {
	Delta, Vega float64 // Hagan's, in which the other stays where it is (44a and 45)
	// DeltaAtFixedATM moves Alpha so as to hold the at-the-money vol (44b): the normal vol if the forward crosses zero,
	// and otherwise Black's with the model's shift.
	DeltaAtFixedATM float64
	// In Bartlett's the other moves as it does on average, through Rho (52, and 57 as corrected in docs/formulas.md).
	BartlettDelta, BartlettVega float64
}

// SABRGreeks returns a vanilla's risk under Hagan's expansion, even where [SABR] has an exact price.
func SABRGreeks(s models.SABR, forward float64, option market.OptionType, strike, expiry float64) (SABRRisk, error) {
	if err := cmp.Or(checkSABR(s, forward), fault.Future("expiry", expiry)); err != nil {
		return SABRRisk{}, err
	}
	if s.Nu == 0 && s.Rho != 0 {
		return SABRRisk{}, fault.In("rho", "must be 0 when nu is, since Bartlett's vega has rho over nu")
	}
	vol, err := soundVol(s, forward, strike, expiry)
	if err != nil {
		return SABRRisk{}, err
	}
	black, err := onForward(expansionType(s), option, forward, strike, expiry, vol)
	// slopes returns those of the vol by the forward and by Alpha, at a strike that may follow the forward.
	slopes := func(strikeAt func(forward float64) float64) (float64, float64) {
		byForward, forwardErr := slope(func(f float64) (float64, error) {
			return expandedVol(s, f, strikeAt(f), expiry)
		}, forward, smileStep(s, forward, expiry, vol))
		byAlpha, alphaErr := slope(func(alpha float64) (float64, error) {
			moved := s
			moved.Alpha = alpha
			return expandedVol(moved, forward, strikeAt(forward), expiry)
		}, s.Alpha, 1e-3*s.Alpha)
		err = cmp.Or(err, forwardErr, alphaErr)
		return byForward, byAlpha
	}
	byForward, byAlpha := slopes(func(float64) float64 { return strike })
	atmByForward, atmByAlpha := slopes(func(f float64) float64 { return f })
	if err != nil {
		return SABRRisk{}, err
	}

	delta, vega, level := black.Delta+black.Vega*byForward, black.Vega*byAlpha, math.Pow(math.Abs(forward+s.Shift), s.Beta)
	r := SABRRisk{
		Delta: delta, Vega: vega, DeltaAtFixedATM: delta - vega*atmByForward/atmByAlpha,
		BartlettDelta: delta + vega*s.Rho*s.Nu/level, BartlettVega: vega,
	}
	if s.Rho != 0 {
		r.BartlettVega += delta * s.Rho * level / s.Nu
	}
	if !allFinite(r.Delta, r.Vega, r.DeltaAtFixedATM, r.BartlettDelta, r.BartlettVega) {
		return SABRRisk{}, fault.In("strike", "the SABR expansion has no finite Greeks at %v with these parameters", strike)
	}
	return r, nil
}
