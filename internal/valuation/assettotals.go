package valuation

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

func inSpot(g Greek, asset string) recipe.Risk { return recipe.Risk{Name: g.String(), Asset: asset} }

func (v *valued) isAsked(g Greek) bool {
	return slices.ContainsFunc(v.measures, func(m measure) bool { return m.kind == greekMeasure && Greek(m.index) == g })
}

// addRisk takes a multiple of one of a trade's estimates.
func (s sums) addRisk(v *valued, r recipe.Risk, weight float64, e estimate) {
	f := figure{kind: byAssetMeasure, risk: r}
	s.of(f).addShare(v, share{cmp.Or(v.conversion.Rate, 1) * weight * v.units.of(f), e})
}

// addByAsset takes a trade's risks in each asset. A conversion that moves with spots adds to those, by the product rule.
func (s sums) addByAsset(v *valued, crossGammas bool) {
	gammas := v.isAsked(Gamma)
	for i, e := range v.estimates {
		r, is := v.riskAt(i)
		if !is || errors.Is(e.err, recipe.ErrFixedVols) {
			continue
		}
		s.addRisk(v, r, 1, e)
		for _, leg := range v.conversion.Legs {
			switch {
			case r != inSpot(Delta, r.Asset):
			case leg.Name == r.Asset && gammas:
				s.addRisk(v, inSpot(Gamma, leg.Name), 2*leg.Slope, e)
			case leg.Name != r.Asset && crossGammas:
				s.addRisk(v, pairRisk(crossGamma, leg.Name, r.Asset), leg.Slope, e)
			}
		}
	}
	if v.isAsked(Delta) {
		s.addConversionRisks(v, gammas, crossGammas)
	}
}

// addConversionRisks takes those of a trade's price, whose worth in the totals' currency moves with some spots.
func (s sums) addConversionRisks(v *valued, gammas, crossGammas bool) {
	legs, price := v.conversion.Legs, v.estimates[0]
	for i, leg := range legs {
		if s.addRisk(v, inSpot(Delta, leg.Name), leg.Slope, price); gammas {
			s.addRisk(v, inSpot(Gamma, leg.Name), leg.Curve, price)
		}
		for k := 0; crossGammas && k < i; k++ {
			s.addRisk(v, pairRisk(crossGamma, leg.Name, legs[k].Name), leg.Slope*legs[k].Slope, price)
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
