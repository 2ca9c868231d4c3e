package market

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// These types keep their numbers to themselves, so JSON has nothing of them. Read back, that would price as no rates
// and no dividends, in silence.

func errNotInJSON(what, function string) error {
	return fault.BadInput("%s cannot be read from JSON; keep what it was made from, and make it again with %s", what, function)
}

// UnmarshalJSON always fails, since JSON holds nothing of a curve.
func (*Curve) UnmarshalJSON([]byte) error {
	return errNotInJSON("a curve", "CurveFromRates or its like")
}

// UnmarshalJSON always fails, since JSON holds nothing of dividends.
func (*Dividends) UnmarshalJSON([]byte) error {
	return errNotInJSON("a list of dividends", "NewDividends")
}

// UnmarshalJSON always fails, since JSON holds nothing of a history.
func (*History) UnmarshalJSON([]byte) error { return errNotInJSON("a history", "NewHistory") }

// UnmarshalJSON always fails, since JSON holds nothing of a settlement.
func (*Settlement) UnmarshalJSON([]byte) error { return errNotInJSON("a settlement", "NewSettlement") }
