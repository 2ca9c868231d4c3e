package run

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/nudge"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/fit/vanillas"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const (
	fxMarket = `market:
  spot: 1.1
  domestic: 1%
  conventions: {delta: forward, atm: dns, strangle: smile}
  vols: [{expiry: 0.25, atm: 10.5%, rr25: -0.6%, bf25: 0.24%}, {expiry: 0.5, atm: 10.4%, rr25: -1%, bf25: 0.27%}]
`
	swaptionMarket = `market:
  domestic: 2%
  conventions: {vol_type: normal}
  rate_vols:
    - {expiry: 1, tenor: 2, strike: 1.5%, vol: 0.62%}
    - {expiry: 1, tenor: 2, strike: 2%, vol: 0.6%}
    - {expiry: 1, tenor: 2, strike: 2.5%, vol: 0.64%}
    - {expiry: 2, tenor: 1, strike: 1.5%, vol: 0.66%}
    - {expiry: 2, tenor: 1, strike: 2%, vol: 0.65%}
    - {expiry: 2, tenor: 1, strike: 2.5%, vol: 0.68%}
`
	smallSLV = "{type: slv, particles: 8192}"
)

func fitted(t *testing.T, marketText, model string) (*Underlying, *valuation.Vols) {
	t.Helper()
	o, err := openText(t, marketText+"model: "+model+"\n", spec.Overrides{Purpose: spec.Smiles})
	require.NoError(t, err)
	require.NoError(t, o.Run.finish(t.Context(), host))
	return o.Underlying, o.movableVols()
}

func nudgesOf(t *testing.T, vols *valuation.Vols, place int, isParameter bool) []valuation.Nudge {
	t.Helper()
	nudges, err := vols.Nudge(t.Context(), host, place, isParameter)
	require.NoError(t, err)
	require.NotEmpty(t, nudges, "place %d", place)
	return nudges
}

// derivativeOf is the sum that the engine takes, of any numbers of a model.
func derivativeOf(today models.Model, nudges []valuation.Nudge, numbers func(models.Model) []float64) []float64 {
	base := numbers(today)
	sum := make([]float64, len(base))
	for _, n := range nudges {
		for i, x := range numbers(*n.Model) {
			sum[i] += n.Weight * (x - base[i])
		}
	}
	return sum
}

func centralDifference(step float64, numbers func(shift float64) []float64) []float64 {
	slopes := numbers(step)
	for i, below := range numbers(-step) {
		slopes[i] = (slopes[i] - below) / (2 * step)
	}
	return slopes
}

func dialsOf(model models.Model) (values []float64) {
	for _, d := range descriptor.Of(model).Open(market.Market{Spot: 1}).Dials {
		values = append(values, *d.Value)
	}
	return values
}

func tablesOf(model models.Model) (values []float64) {
	for _, s := range descriptor.Of(model).Function.Slices {
		values = append(values, s.Values...)
	}
	return values
}

func surfaceWith(u *Underlying, shape calibrate.SmileShape, place int, shift float64) *surface.Surface {
	smiles := check.Must(u.Quotes.Moved(place, shift))
	return surface.OfFit(check.Must(calibrate.Surface(smiles.Market, smiles.List, shape)))
}

func TestLocalVolsNudgesMoveVanillasAsTheSurfaceDoes(t *testing.T) {
	for model, shape := range map[string]calibrate.SmileShape{
		"{type: local-vol}": calibrate.SplineSmile, "{type: local-vol, method: formula}": calibrate.SplineSmile,
		"{type: local-vol, smile: sabr}": calibrate.SABRSmile, "{type: local-vol, smile: polynomial}": calibrate.PolynomialSmile,
	} {
		u, vols := fitted(t, fxMarket, model)
		today := surfaceWith(u, shape, quote.All, 0)
		overVega := func(price func(smile int, x float64) float64) (values []float64) {
			for i, smile := range today.Smiles {
				for _, p := range smile.Points {
					values = append(values, price(i, p.X)/(surface.Vega(p.X, p.Variance)/p.Vol))
				}
			}
			return values
		}
		for place := quote.All; place < len(vols.Quotes); place++ {
			want := centralDifference(1e-4, func(shift float64) []float64 {
				moved := surfaceWith(u, shape, place, shift)
				return overVega(func(i int, x float64) float64 { return surface.Price(x, moved.Smiles[i].Variance(x)) })
			})
			got := derivativeOf(u.Fit.Model, nudgesOf(t, vols, place, false), func(m models.Model) []float64 {
				prices := dupire.Prices(descriptor.Of(m).Function, today, today.Expiries())
				return overVega(func(i int, x float64) float64 { return prices[i](x) })
			})
			assert.InDeltaSlice(t, want, got, 0.03, "%s, quote %d", model, place)
		}
	}
}

func TestParametersNudgesAgreeWithFreshFits(t *testing.T) {
	for _, c := range [][2]string{
		{fxMarket, "{type: black-scholes}"}, {fxMarket, "{type: heston, kappa: 1}"}, {fxMarket, "{type: heston, kappa: 1, weights: vol}"},
		// The second piece of this model is undetermined unless the strangles rise.
		{strings.Replace(fxMarket, "0.27%", "0.5%", 1), "{type: td-sabr}"},
		{swaptionMarket, "{type: hull-white, mean_reversion: 0.03}"}, {swaptionMarket, "{type: sabr, beta: 0}"},
	} {
		u, vols := fitted(t, c[0], c[1])
		distinct := map[*models.Model]bool{}
		for place := quote.All; place < len(vols.Quotes); place++ {
			nudges := nudgesOf(t, vols, place, false)
			want := centralDifference(vols.Typical/1000, func(shift float64) []float64 {
				fit := check.Must(u.Stated.Fit(check.Must(u.Quotes.Moved(place, shift))))
				if fit.Finish != nil {
					fit = check.Must(fit.Finish(t.Context(), host, descriptor.Effort{}))
				}
				return dialsOf(fit.Model)
			})
			for i, got := range derivativeOf(u.Fit.Model, nudges, dialsOf) {
				scale := 100 * vols.Parameters[i].Step / vols.Typical
				assert.InDelta(t, want[i], got, 0.01*(math.Abs(want[i])+scale), "%s: %s in quote %d", c[1], vols.Parameters[i].Name, place)
			}
			for _, n := range nudges {
				if place != quote.All && n.Weight != 0 {
					distinct[n.Model] = true
				}
			}
		}
		assert.LessOrEqual(t, len(distinct), len(vols.Parameters), "the quotes of %s share their nudges", c[1])
	}
}

func TestSABRsNudgeIsSmoothBetweenItsExpiries(t *testing.T) {
	u, vols := fitted(t, fxMarket, "{type: sabr}")
	between := func(m models.Model) []float64 {
		s := check.Must(descriptor.Of(m).At(0.4)).(models.SABR)
		return []float64{s.Alpha, s.Rho, s.Nu}
	}
	for place := quote.All; place < len(vols.Quotes); place++ {
		want := centralDifference(1e-5, func(shift float64) []float64 { return between(check.Must(vols.Refit(t.Context(), host, place, shift))) })
		for i, got := range derivativeOf(u.Fit.Model, nudgesOf(t, vols, place, false), between) {
			assert.InDelta(t, want[i], got, 0.005*(math.Abs(want[i])+1), "quote %d", place)
		}
	}
}

func TestLeveragesNudgesKeepItsGridAndAddUp(t *testing.T) {
	u, vols := fitted(t, fxMarket, smallSLV)
	today := u.About.Function.Slices
	var levels []valuation.Nudge
	for place := range vols.Quotes {
		nudges := nudgesOf(t, vols, place, false)
		assert.Equal(t, dialsOf(u.Fit.Model), dialsOf(*nudges[0].Model), "the first moves tables alone")
		for i, s := range descriptor.Of(*nudges[0].Model).Function.Slices {
			assert.Equal(t, [2]any{today[i].End, today[i].Range}, [2]any{s.End, s.Range})
			assert.Equal(t, place >= 3 && s.End <= 0.25, &s.Values[0] == &today[i].Values[0], "quote %d at %v", place, s.End)
		}
		for i, shared := range nudges[1:] {
			assert.Same(t, nudgesOf(t, vols, i, true)[0].Model, shared.Model)
		}
		if place%3 == 0 {
			levels = append(levels, nudges...)
		}
	}
	all := nudgesOf(t, vols, quote.All, false)
	assert.InDeltaSlice(t, derivativeOf(u.Fit.Model, all, tablesOf), derivativeOf(u.Fit.Model, levels, tablesOf), 1e-3)
	assert.InDeltaSlice(t, derivativeOf(u.Fit.Model, all, dialsOf), derivativeOf(u.Fit.Model, levels, dialsOf), 1e-2)
}

func TestLeveragesNudgeDependsOnNeitherHorizonNorThreadsNorOrder(t *testing.T) {
	_, whole := fitted(t, fxMarket, smallSLV)
	nudgesOf(t, whole, 4, false)
	want := nudgesOf(t, whole, 0, false)
	_, short := fitted(t, fxMarket, "{type: slv, particles: 8192, horizon: 0.1}")
	got, err := short.Nudge(t.Context(), check.Must(cpu.New(cpu.Options{Threads: 1})), 0, false)
	require.NoError(t, err)
	require.Len(t, got, len(want))
	for i, n := range got {
		tables := tablesOf(*n.Model)
		assert.Zero(t, want[i].Weight-n.Weight)
		assert.True(t, slices.Equal(tablesOf(*want[i].Model)[:len(tables)], tables))
	}
}

// farAlong carries some nudges on to a move of the quote or the parameter that repricing can see.
func farAlong(u *Underlying, nudges []valuation.Nudge, shift float64) models.Model {
	draft, tables := u.About.Open(u.Market), derivativeOf(u.Fit.Model, nudges, tablesOf)
	for i, rate := range derivativeOf(u.Fit.Model, nudges, dialsOf) {
		*draft.Dials[i].Value += shift * rate
	}
	f := &leverage.Function{Slices: slices.Clone(u.About.Function.Slices)}
	for i := range f.Slices {
		f.Slices[i].Values = slices.Clone(f.Slices[i].Values)
		for k := range f.Slices[i].Values {
			f.Slices[i].Values[k], tables = f.Slices[i].Values[k]+shift*tables[0], tables[1:]
		}
	}
	return descriptor.Of(check.Must(draft.Model())).WithFunction(f)
}

// simulatedVols are those at the strikes of the last smile.
func simulatedVols(t *testing.T, u *Underlying, model models.Model) (vols []float64) {
	t.Helper()
	smile := u.Smiles.List[len(u.Smiles.List)-1]
	var strikes []float64
	for _, q := range smile.Quotes() {
		strikes = append(strikes, q.Strike)
	}
	nodes := vanillas.Nodes(check.Must(u.Fit.Model.Process(u.Market, smile.Expiry())), smile.Expiry())
	process := check.Must(model.Process(u.Market, smile.Expiry()))
	run := vanillas.Run{Simulator: host, Paths: 1 << 16}
	for i, price := range check.Must(run.Prices(t.Context(), process, nodes, smile.Forward(), strikes)) {
		option := surface.OutOfTheMoney(strikes[i] - smile.Forward())
		vols = append(vols, check.Must(smile.VolType().ImpliedVol(option, smile.Forward(), strikes[i], smile.Expiry(), price)))
	}
	return vols
}

func TestLeveragesNudgesMoveVanillasAsTheQuotesDo(t *testing.T) {
	check.Heavy(t)
	u, vols := fitted(t, fxMarket, "{type: slv}")
	slope := func(place int, isParameter bool, step float64) []float64 {
		nudges := nudgesOf(t, vols, place, isParameter)
		return centralDifference(step, func(shift float64) []float64 { return simulatedVols(t, u, farAlong(u, nudges, shift)) })
	}
	// The strikes of the wings move with their vols, which the tolerance allows for.
	for place, want := range map[int][]float64{0: {0, 0, 0}, 3: {1, 1, 1}, 4: {-0.5, 0, 0.5}, 5: {1, 0, 1}} {
		assert.InDeltaSlice(t, want, slope(place, false, 5e-4), 0.12, vols.Quotes[place])
	}
	require.Equal(t, "xi", vols.Parameters[1].Name)
	assert.InDeltaSlice(t, []float64{0, 0, 0}, slope(1, true, 0.02), 0.002)
	alone := centralDifference(0.02, func(shift float64) []float64 {
		draft := u.About.Open(u.Market)
		*draft.Dials[1].Value += shift
		return simulatedVols(t, u, check.Must(draft.Model()))
	})
	assert.Less(t, alone[1], -0.008, "which is what the leverage makes up for")
}

func TestParametersOfEachGivenModel(t *testing.T) {
	rate := models.ConstantHullWhite(0.1, 0.01)
	for _, c := range []struct {
		model          models.Model
		smooth, bumped []string
	}{
		{models.BlackScholes{Vol: 0.2}, []string{"vol"}, nil},
		{models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Rho: -1}, []string{"v0", "kappa", "theta"}, []string{"xi", "rho"}},
		{models.SABR{Alpha: 2, Beta: 0.5, Nu: 0.3}, []string{"alpha", "rho", "nu"}, []string{"beta"}},
		{models.SABR{Alpha: 2, Beta: 0.7, Nu: 0.3}, []string{"alpha", "rho", "nu", "beta"}, nil},
		{models.SABR{Alpha: 2, Nu: 0.3}, []string{"alpha", "rho", "nu"}, nil},
		{
			&models.HullWhite{Sigma: []models.SigmaPiece{{End: 1, Sigma: 0.01}, {End: 2}}},
			[]string{"mean_reversion", "sigma_1"}, []string{"sigma_2"},
		},
		{models.Hybrid{Domestic: rate, Foreign: rate, Vol: 0.1}, []string{
			"local_vol", "domestic_mean_reversion", "domestic_sigma", "foreign_mean_reversion", "foreign_sigma",
			"spot_domestic", "spot_foreign", "domestic_foreign",
		}, nil},
	} {
		j, before := nudge.New(market.Market{Spot: 100}, descriptor.Fit{Model: c.model}, 1, nil, nil), dialsOf(c.model)
		var smooth, bumped []string
		for i, p := range j.Parameters() {
			want := make([]float64, len(before))
			want[i] = 1
			nudges := check.Must(j.Nudges(t.Context(), host, i, true))
			if nudges == nil {
				bumped = append(bumped, p.Name)
				nudges = []nudge.Nudge{{Model: new(check.Must(j.Vary(t.Context(), host, i, p.Step))), Weight: 1 / p.Step}}
			} else {
				smooth = append(smooth, p.Name)
			}
			assert.InDeltaSlice(t, want, derivativeOf(c.model, nudges, dialsOf), 1e-7, p.Name)
		}
		assert.Equal(t, [2][]string{c.smooth, c.bumped}, [2][]string{smooth, bumped})
		assert.Equal(t, before, dialsOf(c.model), "the model itself is left alone")
	}
}

func TestNoNudgeChangesAChainsJumpsOrAKernel(t *testing.T) {
	_, chain := fitted(t, fxMarket, "{type: slv, base: markov-chain, particles: 2000, horizon: 0.02}")
	assert.Nil(t, check.Must(chain.Nudge(t.Context(), host, 2, false)), "which moves the fitted kappa")
	_, given := fitted(t, fxMarket, "{type: slv, base: {type: markov-chain, kappa: 1}, particles: 2000, horizon: 0.02}")
	nudgesOf(t, given, 2, false)
	_, level := fitted(t, withVols("[{expiry: 1, strike: 100, vol: 20%}, {expiry: 2, strike: 100, vol: 20%}]"), "{type: black-scholes}")
	assert.Nil(t, check.Must(level.Nudge(t.Context(), host, 0, false)), "which makes a term structure")
	nudgesOf(t, level, quote.All, false)
}
