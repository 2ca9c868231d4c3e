package run

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// buckets names the figures that a request has given, and warns of those that the model lacks.
func (u *Underlying) buckets(r valuation.Request, valued *valuation.Report, hasRows bool) result.Buckets {
	b := result.Buckets{Quotes: u.quoteNames(), Parameters: valued.Parameters[u.Name]}
	if r.RhoByTenor {
		for _, t := range u.Tenors() {
			b.Tenors = append(b.Tenors, recipe.Tenor{Curve: t.Curve(), Maturity: t.Maturity})
		}
	}
	if r.ByParameter && len(b.Parameters) == 0 && u.horizon > 0 && hasRows {
		u.warn(warning.LeftOut, u.Locate(fault.In("model", "has no parameter that can be moved alone, so there is no risk by parameter")))
	}
	return b
}
