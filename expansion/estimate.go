package expansion

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// checkQuoted refuses the zero value of a smile.
func checkQuoted(smile market.Smile) error {
	if smile.Expiry() == 0 {
		return fault.In("vols", "the smile has no quotes")
	}
	return nil
}

func checkLognormal(smile market.Smile) error {
	if smile.VolType() != (market.VolType{}) {
		return fault.In("vol_type", "this estimate needs lognormal vols without a shift")
	}
	return checkQuoted(smile)
}

func negativeSquare(field string) error {
	return fault.In(field, "its estimate is the root of a negative number: the quotes are more concave than the model can be")
}

// outOfRange says that a bad parameter is an estimate, and not the caller's.
func outOfRange(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the quotes give no estimate: %w", err)
}
