package barrier

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
)

// certain returns the legs of a spot that has no volatility.
func certain(m market.Market, flat reference.BlackScholes, o claim.Option) Legs {
	option := o.Payoff(claim.Amounts{Options: 1}, m.Forward(o.Expiry))
	if t, hit := certainHit(m, flat, o.Barrier); hit {
		return Legs{Option: option, AtHit: discountToDelivery(m, t)}
	}
	return Legs{Option: option, OptionIfMissed: option, Missed: 1}
}

func certainHit(m market.Market, flat reference.BlackScholes, b claim.Barrier) (t float64, hit bool) {
	outside := func(spot float64) bool { return spot <= b.Lower || spot >= b.Upper }
	if b.Observations != nil {
		for _, t := range b.Observations {
			if outside(m.Forward(t)) {
				return t, true
			}
		}
		return 0, false
	}
	if outside(flat.Spot * math.Exp(-flat.Yield*b.Start)) {
		return b.Start, true
	}
	last := flat.Spot * math.Exp(-flat.Yield*b.End)
	if !outside(last) {
		return 0, false
	}
	level := min(max(last, b.Lower), b.Upper)
	return math.Log(flat.Spot/level) / flat.Yield, true
}
