package valuation

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// addByAsset takes a trade's risks in each asset. A conversion that moves with spots adds to those, by the product rule.
func (s sums) addByAsset(v *valued, crossGammas bool) {
	c := v.conversion
	rate, price := cmp.Or(c.Rate, 1), v.estimates[0]
	add := func(r recipe.Risk, weight float64, e estimate) {
		f := figure{kind: byAssetMeasure, risk: r}
		s.of(f).addShare(v, share{rate * weight * v.units.of(f), e})
	}
	inSpot := func(g Greek, asset string) recipe.Risk { return recipe.Risk{Name: g.String(), Asset: asset} }
	asked := func(g Greek) bool {
		return slices.ContainsFunc(v.measures, func(m measure) bool { return m.kind == greekMeasure && Greek(m.index) == g })
	}
	deltas, gammas := asked(Delta), asked(Gamma)
	for i, e := range v.estimates {
		r, is := v.riskAt(i)
		if !is || errors.Is(e.err, recipe.ErrFixedVols) {
			continue
		}
		add(r, 1, e)
		for _, leg := range c.Legs {
			switch {
			case r != inSpot(Delta, r.Asset):
			case leg.Name == r.Asset && gammas:
				add(inSpot(Gamma, leg.Name), 2*leg.Slope, e)
			case leg.Name != r.Asset && crossGammas:
				add(pairRisk(crossGamma, leg.Name, r.Asset), leg.Slope, e)
			}
		}
	}
	for i := 0; deltas && i < len(c.Legs); i++ {
		leg := c.Legs[i]
		if add(inSpot(Delta, leg.Name), leg.Slope, price); gammas {
			add(inSpot(Gamma, leg.Name), leg.Curve, price)
		}
		for k := 0; crossGammas && k < i; k++ {
			add(pairRisk(crossGamma, leg.Name, c.Legs[k].Name), leg.Slope*c.Legs[k].Slope, price)
		}
	}
}

// riskAt names one of a trade's measures, if it counts in the totals by asset.
func (v *valued) riskAt(place int) (r recipe.Risk, is bool) {
	if m := v.measures[place]; m.kind == byAssetMeasure {
		return m.asset.Risk, true
	} else if !v.isJoint && v.buckets != nil {
		return riskOf(m, v.underlying, v.buckets)
	}
	return r, false
}
