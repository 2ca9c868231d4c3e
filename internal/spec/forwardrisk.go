package spec

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// withForwards puts their rows in place of a curve that forwards give. The market's own stay when the other curve's rows move.
func (u *Underlying) withForwards(tenors []valuation.Tenor) (all []valuation.Tenor) {
	for _, t := range tenors {
		if f := u.implied[sideOf(t.Foreign)]; f != nil && !t.Projection {
			all = append(all, f.tenors(t.Foreign)...)
			continue
		}
		if f := u.implied[sideOf(!t.Foreign)]; f != nil && f.isOwn && !t.Projection {
			t.Follow = func(m market.Market) (_ market.Market, err error) {
				*curveOn(&m, f.giveForeign), err = f.curve(m, f.quotes)
				return m, err
			}
		}
		all = append(all, t)
	}
	return all
}

func (f *forwards) tenors(foreign bool) (tenors []valuation.Tenor) {
	for i, q := range f.quotes {
		unit := f.pip
		if q.IsOutright {
			unit = 1
		}
		tenors = append(tenors, valuation.Tenor{
			Foreign: foreign, Maturity: f.labels[i], PerRate: f.market.Spot * (q.End - q.Start) / unit, Point: f.pip / unit,
			Moved: func(shift float64) (*market.Curve, error) {
				quotes := slices.Clone(f.quotes)
				quotes[i].Value += float64(shift * unit)
				return f.curve(f.market, quotes)
			},
		})
	}
	return tenors
}
