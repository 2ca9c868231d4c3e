package valuation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// AssetRisk is a figure in one asset, or in two.
type AssetRisk struct {
	recipe.Risk
	Estimate
}

// The names of the risks that are no Greeks.
const (
	crossGamma  = "cross_gamma"
	correlation = "correlation"
)

var bucketNames = map[measureKind]string{quoteMeasure: "vega_by_quote", tenorMeasure: "rho_by_tenor", parameterMeasure: "by_parameter"}

var greeksByAsset = []Greek{Delta, Gamma, Vega, RhoDomestic, RhoForeign}

// assetMeasure is what a measure by asset has besides.
type assetMeasure struct {
	recipe.Risk
	first, second int
	of            measure // as the first asset alone would have it
}

// buckets names an underlying's figures by quote, by tenor and by parameter.
func (u *underlying) buckets() (names [3][]string) {
	for _, t := range u.Tenors {
		names[1] = append(names[1], t.Curve()+" "+t.Maturity)
	}
	if u.refits != nil {
		names[0] = u.refits.Quotes
		for _, p := range u.refits.Parameters {
			names[2] = append(names[2], p.Name)
		}
	}
	return names
}

// riskOf names a measure of one asset, if it is one that comes by asset.
func riskOf(m measure, asset string, buckets *[3][]string) (r recipe.Risk, is bool) {
	if i := slices.Index([]measureKind{quoteMeasure, tenorMeasure, parameterMeasure}, m.kind); i >= 0 && m.index < len(buckets[i]) {
		return recipe.Risk{Name: bucketNames[m.kind], Asset: asset, With: buckets[i][m.index], Place: m.index}, true
	}
	return recipe.Risk{Name: Greek(m.index).String(), Asset: asset}, m.kind == greekMeasure && slices.Contains(greeksByAsset, Greek(m.index))
}

func pairRisk(name, first, second string) recipe.Risk {
	if strings.ToLower(first) > strings.ToLower(second) {
		first, second = second, first
	}
	return recipe.Risk{Name: name, Asset: first, With: second}
}

func compareRisks(a, b recipe.Risk) int {
	rank := func(r recipe.Risk) int {
		return slices.Index([]string{
			"delta", "gamma", crossGamma, "vega", correlation, "rho_domestic", "rho_foreign", "vega_by_quote", "rho_by_tenor", "by_parameter",
		}, r.Name)
	}
	byName := func(x, y string) int {
		return cmp.Or(cmp.Compare(strings.ToLower(x), strings.ToLower(y)), cmp.Compare(x, y))
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), byName(a.Asset, b.Asset), cmp.Compare(a.Place, b.Place), byName(a.With, b.With))
}

// risksByAsset lists those of a joint underlying.
func (r Request) risksByAsset(u *jointUnderlying) (all []measure) {
	add := func(a assetMeasure) { all = append(all, measure{kind: byAssetMeasure, asset: &a}) }
	r.Scenarios = nil
	for i, asset := range u.assets {
		buckets := asset.buckets()
		for _, m := range r.measures(asset).measures {
			if risk, is := riskOf(m, u.Assets[i], &buckets); is && (risk.Name != Vega.String() || !asset.hasFixedVols()) {
				add(assetMeasure{Risk: risk, first: i, second: i, of: m})
			}
		}
		for k := range i {
			if r.CrossGamma {
				add(assetMeasure{Risk: pairRisk(crossGamma, u.Assets[k], u.Assets[i]), first: k, second: i, of: r.greek(Gamma)})
			}
			if r.ByCorrelation {
				add(assetMeasure{Risk: pairRisk(correlation, u.Assets[k], u.Assets[i]), first: k, second: i})
			}
		}
	}
	slices.SortFunc(all, func(a, b measure) int { return compareRisks(a.asset.Risk, b.asset.Risk) })
	return all
}

// byAsset returns the terms of such a measure. All are bumps on the price's random numbers.
func (w *worksheet) byAsset(a *assetMeasure) ([]term, error) {
	own, m := w.assets[a.first], a.of
	alone := func(m move) move { return w.moveApart(apartKey{first: a.first, second: a.first, moves: [2]move{m}}) }
	inVols := func(shift volShift) []term {
		lower := shift
		lower.size = -shift.size
		return w.withinBounds(shift.size, alone(move{vol: lower}), alone(move{vol: shift}), shift.isParameter)
	}
	inRate := func(perRate float64, by func(size float64) move) []term {
		step := float64(own.rateStep(w.price.contract) * perRate)
		return w.across(2*step, alone(by(-step)), alone(by(step)))
	}
	switch refits := own.underlying.refits; {
	case a.Name == correlation:
		return w.inCorrelation(a.first, a.second)
	case a.Name == crossGamma:
		return w.acrossTwoSpots(a.first, a.second, m.sticky)
	case m.kind == quoteMeasure:
		return inVols(volShift{quote: m.index, size: refits.Typical / 100}), nil
	case m.kind == parameterMeasure:
		return inVols(volShift{quote: m.index, size: refits.Parameters[m.index].Step, isParameter: true}), nil
	case m.kind == tenorMeasure:
		perRate := cmp.Or(own.underlying.Tenors[m.index].PerRate, 1)
		return inRate(perRate, func(size float64) move { return move{tenor: tenorShift{m.index, size}} }), nil
	case Greek(m.index) == Vega:
		return inVols(volShift{quote: AllVols, size: refits.Typical / 20}), nil
	case Greek(m.index) == RhoDomestic:
		return inRate(1, func(size float64) move { return move{domestic: size} }), nil
	case Greek(m.index) == RhoForeign:
		return inRate(1, func(size float64) move { return move{foreign: size} }), nil
	}
	s, err := w.stencilIn(a.first, m.sticky)
	if err != nil {
		return nil, err
	}
	weights, factor := s.shape.slope, 1/s.step
	if Greek(m.index) == Gamma {
		weights, factor = s.shape.curve, 1/(s.step*s.step)
	}
	var terms []term
	for point, weight := range weights {
		if weight != 0 {
			terms = append(terms, term{weight / 12 * factor, w.atSpots(a.first, a.first, s.shift(point), 0, m.sticky)})
		}
	}
	return terms, nil
}

// atSpots adds to those of two assets, which may be one.
func (w *worksheet) atSpots(first, second int, shift, other float64, sticky Sticky) *task {
	switch {
	case shift == 0 && other == 0:
		return w.at(move{}, wideBump)
	case shift == 0:
		first, shift, other = second, other, 0
	case other == 0:
		second = first
	}
	key := apartKey{first: first, second: second, moves: [2]move{{spot: shift, sticky: sticky}}}
	if other != 0 {
		key.moves[1] = move{spot: other, sticky: sticky}
	}
	return w.at(w.moveApart(key), wideBump)
}
