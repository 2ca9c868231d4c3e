package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// The moves by which a desk quotes its risks.
const (
	Percent    = 0.01
	BasisPoint = 0.0001
	oneDayUnit = 1.0 / 365
)

// deskUnits restate a job's risks as money for a desk's usual moves. They multiply figures, and change no simulation.
type deskUnits struct {
	assets    map[string]*recipe.Asset
	pairs     []currency.Pair
	exposures bool
	rates     map[[2]string]float64
}

func newDeskUnits(d *recipe.Desk) *deskUnits {
	if d == nil {
		return nil
	}
	u := &deskUnits{assets: map[string]*recipe.Asset{}, exposures: d.Exposures, rates: map[[2]string]float64{}}
	for i, a := range d.Assets {
		u.assets[a.Name], u.pairs = &d.Assets[i], append(u.pairs, a.Pair)
	}
	return u
}

// tradeUnits are those of the trades on one underlying or basket that pay in one currency. Nil ones leave a figure as it is.
type tradeUnits struct {
	*deskUnits
	own recipe.Asset
}

func (d *deskUnits) ofPlain(underlying string) *tradeUnits {
	if d == nil {
		return nil
	}
	return &tradeUnits{d, d.asset(underlying)}
}

// ofJoint takes today's level of the trade's underlying.
func (d *deskUnits) ofJoint(underlying, paidIn string, level float64) *tradeUnits {
	if d == nil {
		return nil
	}
	pair := currency.Pair{Name: underlying, Currency: paidIn, Spot: level}
	return &tradeUnits{d, recipe.Asset{Pair: pair, HasSpot: true, VolPoint: d.asset(underlying).VolPoint}}
}

func (d *deskUnits) asset(name string) recipe.Asset {
	if a := d.assets[name]; a != nil {
		return *a
	}
	return recipe.Asset{VolPoint: Percent}
}

// rate is the value of a unit of one currency in another. The currencies of one trade are always linked.
func (d *deskUnits) rate(from, to string) float64 {
	key := [2]string{from, to}
	if _, known := d.rates[key]; !known {
		d.rates[key] = currency.Find(currency.Pair{Currency: from}, to, d.pairs).Conversion("", 0, nil).Rate
	}
	return d.rates[key]
}

// GreekUnit turns a Greek per unit into desk units. Delta becomes cash, and gamma and vanna are changes in that.
func GreekUnit(g Greek, a recipe.Asset) float64 {
	switch g {
	case Delta:
		return a.Spot
	case Gamma:
		return a.Spot * a.Spot * Percent
	case Vega:
		return a.VolPoint
	case Vanna:
		return a.Spot * a.VolPoint
	case Volga:
		return a.VolPoint * a.VolPoint
	case RhoDomestic, RhoForeign:
		return BasisPoint
	default:
		return oneDayUnit
	}
}

func tenorUnit(place int, a recipe.Asset) float64 {
	if place < len(a.TenorPoints) {
		return a.TenorPoints[place]
	}
	return BasisPoint
}

func (u *tradeUnits) of(f figure) float64 {
	if u == nil {
		return 1
	}
	switch f.kind {
	case greekMeasure:
		return GreekUnit(Greek(f.index), u.own)
	case quoteMeasure:
		return u.own.VolPoint
	case tenorMeasure:
		return tenorUnit(f.index, u.own)
	case byAssetMeasure:
		return u.ofRisk(f.risk)
	default:
		return 1
	}
}

func (u *tradeUnits) ofRisk(r recipe.Risk) float64 {
	a := u.asset(r.Asset)
	switch r.Name {
	case crossGamma:
		return a.Spot * u.asset(r.With).Spot * Percent
	case correlation:
		return Percent
	case bucketNames[quoteMeasure]:
		return a.VolPoint
	case bucketNames[tenorMeasure]:
		return tenorUnit(r.Place, a)
	case bucketNames[parameterMeasure]:
		return 1
	}
	return GreekUnit(Greek(slices.Index(greekNames, r.Name)), a)
}

// lacksSpot is true of a trade on rates, whose delta in cash is zero.
func (u *tradeUnits) lacksSpot() bool { return u != nil && !u.own.HasSpot }

// The names of the figures that are not money of a trade's or a total's own currency.
const (
	DeltaUnits       = "delta_units"
	GammaUnits       = "gamma_units"
	CurrencyExposure = "currency"
	AssetExposure    = "asset"
)

func amount(name, of string) figure {
	return figure{kind: amountMeasure, risk: recipe.Risk{Name: name, Asset: of}}
}

func compareAmounts(a, b recipe.Risk) int {
	rank := func(r recipe.Risk) int {
		return slices.Index([]string{DeltaUnits, GammaUnits, CurrencyExposure, AssetExposure}, r.Name)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Asset, b.Asset))
}

// addAmounts takes a trade's estimates from a place on. Its exposures are the holdings that gain what it does when any
// spot moves a little: its value in the currency that it pays in, and for each delta, a pair's two sides or an asset's units.
func (s sums) addAmounts(v *valued, from int) {
	u := v.units
	for i := from; u != nil && i < len(v.estimates); i++ {
		add := func(f figure, weight float64) {
			s.of(f).trades++
			s.of(f).addShare(v, share{weight, v.estimates[i]})
		}
		expose := func(a recipe.Asset) {
			switch inOwn := u.rate(u.own.Currency, a.Currency); {
			case !u.exposures:
			case a.Base != "":
				add(amount(CurrencyExposure, a.Base), inOwn)
				add(amount(CurrencyExposure, a.Currency), -a.Spot*inOwn)
			case a.Name != "":
				add(amount(AssetExposure, a.Name), inOwn)
			}
		}
		switch m := v.measures[i]; {
		case m.kind == priceMeasure && u.exposures && u.own.Currency != "":
			add(amount(CurrencyExposure, u.own.Currency), 1)
		case m.kind == byAssetMeasure && m.asset.Name == Delta.String():
			expose(u.asset(m.asset.Asset))
		case m.kind != greekMeasure || v.isJoint:
		case Greek(m.index) == Delta:
			add(amount(DeltaUnits, ""), 1)
			expose(u.own)
		case Greek(m.index) == Gamma:
			add(amount(GammaUnits, ""), u.own.Spot*Percent)
		}
	}
}

// keepAmounts gives a trade its own, from its first batch.
func (v *valued) keepAmounts() {
	own := sums{}
	own.addAmounts(v, 0)
	for _, f := range own.inOrder() {
		e := own[f].finished()
		if lack, is := e.Err.(Lack); is { //nolint:errorlint // it has just been made, and is not wrapped
			e.Err = lack.err
		}
		v.figures.add(f, e)
	}
}

// Amounts returns those of a plain trade whose Greeks were found without paths.
func Amounts(d *recipe.Desk, underlying string, price Estimate, greeks map[Greek]Estimate) []AssetRisk {
	v := &valued{units: newDeskUnits(d).ofPlain(underlying), figures: new(Figures)}
	v.measures, v.estimates = []measure{{kind: priceMeasure}}, []estimate{{value: price.Value}}
	for _, g := range []Greek{Delta, Gamma} {
		if e, has := greeks[g]; has {
			v.measures = append(v.measures, measure{kind: greekMeasure, index: int(g)})
			v.estimates = append(v.estimates, estimate{value: e.Value, err: e.Err})
		}
	}
	v.keepAmounts()
	return v.figures.Amounts
}

// Times returns a multiple.
func (e Estimate) Times(factor float64) Estimate {
	if e.Err != nil || factor == 1 {
		return e
	}
	return estimate{value: e.Value, stdErr: e.StdErr}.times(factor).public()
}
