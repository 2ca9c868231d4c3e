// Package opinion prices trades without paths: by closed forms, by finite differences, and by vanna-volga.
// It shares with the simulation only the market, the parameters, and the reading of a trade's dates and past.
// It uses Go's math and gonum, so its last bits may differ between processors.
package opinion

import (
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

type opinion = valuation.Opinion

// asClaim values a vanilla, a digital, a barrier or a touch.
func asClaim(u valuation.Unit, value func(claim.Option, models.Model) (opinion, error)) (opinion, error) {
	return u.AsOption(func(o valuation.LiveOption) (opinion, error) { return value(claimOf(o), o.Model) })
}

func claimOf(o valuation.LiveOption) claim.Option {
	terms := o.Terms
	c := claim.Option{
		Expiry: o.Expiry, Paid: o.Paid, Barrier: claim.Barrier(o.Watch),
		Type: market.OptionType(terms.Sign), Strike: terms.Strike, Digital: o.Formula == trade.Binary,
		IfHit:    claim.Amounts{Options: terms.OptionIfHit, Cash: terms.CashIfHit},
		IfMissed: claim.Amounts{Options: terms.OptionIfMissed, Cash: terms.CashIfMissed},
	}
	if o.Formula == trade.AtHit {
		c.CashAtHit, c.IfHit.Cash = terms.CashIfHit, 0
	}
	return c
}
