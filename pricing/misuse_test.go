package pricing_test

import (
	"context"
	"encoding/json"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

type (
	named struct {
		models.Model
		name string
	}
	byValue struct{ models.HullWhite }
	nested  struct{ *named }
)

func TestAWrappedModelIsTheModelItself(t *testing.T) {
	r, v := pricing.Request{Greeks: []pricing.Greek{pricing.Vega}}, vanilla(call, 100, 1)
	want := value(flatMarket, flatModel, sobol, r, v)
	for _, wrapped := range []models.Model{named{Model: flatModel}, nested{&named{flatModel, "ours"}}} {
		assert.Equal(t, want, value(flatMarket, wrapped, sobol, r, v))
		assert.InEpsilon(t, flat.Vanilla(1, 100, 1), formula(flatMarket, wrapped, v), 1e-12)
	}
	swaption := pricing.Swaption{Side: call, Rate: 0.05, Leg: market.Leg{Start: 1, Maturity: 3, Frequency: 1}}
	rates := models.ConstantHullWhite(0.1, 0.01)
	assert.Equal(t, value(flatMarket, rates, sobol, r, swaption), value(flatMarket, &byValue{*rates}, sobol, r, swaption))
	for _, empty := range []models.Model{named{}, nested{}} {
		_, err := pricing.Price(t.Context(), simulator, bookOf(flatMarket, empty, v), sobol)
		assert.ErrorContains(t, err, "model is needed")
	}
}

func TestVegaOfAFitWithNoVolsIsAnError(t *testing.T) {
	fit := check.Must(calibrate.BlackScholes(atmSmiles(flatMarket, 100, 0.2, 200, 0.25)))
	r := pricing.Request{Greeks: []pricing.Greek{pricing.Delta, pricing.Vega}, VegaByQuote: true, Totals: true}
	report := value(flatMarket, fit, sobol, r, vanilla(call, 100, 1))
	require.NoError(t, report.Trades[0].Greeks[pricing.Delta].Err)
	require.ErrorContains(t, report.Trades[0].Greeks[pricing.Vega].Err, "cannot be moved")
	require.ErrorContains(t, report.Totals[0].Greeks[pricing.Vega].Err, "cannot be moved")
	assert.Equal(t, []string{warning.BeyondQuotes, warning.NoVega}, codesOf(report.Trades[0].Warnings))
}

func TestMisuseIsAnErrorAndNoPanic(t *testing.T) {
	var none context.Context
	book, pricer := bookOf(flatMarket, flatModel, vanilla(call, 100, 1)), check.Must(pricing.NewPricer(simulator, sobol))
	second := func(_ any, err error) error { return err }
	m, smiles := check.EURUSD()
	local := check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile)), calibrate.Bootstrap))
	for _, err := range []error{
		second(pricing.Price(none, simulator, book, sobol)), second(pricer.Value(none, pricing.Request{})),
		second(pricing.FormulaContext(none, book, 1)), second(pricing.PDE(none, book, pricing.PDEOptions{})),
		second(pricing.VannaVolga(none, flatMarket, book.Trades, pricing.VannaVolgaOptions{Vol: slopingSmile})),
		second(pricing.Mean(none, simulator, flatMarket, flatModel, []float64{1}, sobol, func([]float64) float64 { return 0 })),
		second(calibrate.SLV(none, simulator, local, calibrate.SLVOptions{})),
		second(calibrate.BondDupire(none, simulator, m, smiles, calibrate.BondDupireOptions{})),
		second(calibrate.RateSABR(none, simulator, nil, nil, calibrate.RateSABROptions{})),
	} {
		require.ErrorContains(t, err, "a context is needed")
	}
	for _, zero := range []*pricing.Pricer{nil, {}} {
		zero.Put(positionsOf(vanilla(call, 100, 1))...)
		zero.Remove("0")
		for _, err := range []error{
			zero.SetUnderlying(pricing.Underlying{}),
			zero.SetMarket("", flatMarket),
			second(zero.Value(t.Context(), pricing.Request{})),
		} {
			require.ErrorContains(t, err, "NewPricer")
		}
	}
	for _, unknown := range []pricing.Greek{-1, pricing.ThetaByDate + 1} {
		require.ErrorContains(t, second(pricer.Value(t.Context(), pricing.Request{Greeks: []pricing.Greek{unknown}})), "there is no Greek(")
	}
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Market: flatMarket, Model: flatModel, Currency: "JPY"}))
	require.ErrorContains(t, second(pricer.Value(t.Context(), pricing.Request{Totals: true, Currency: "USD"})), "cannot be added")
}

func TestAPanicInAWorkerIsAnError(t *testing.T) {
	broken := func(float64, float64) (float64, error) { panic("no smile today") }
	trades := bookOf(flatMarket, nil, vanilla(call, 100, 1)).Trades
	results := check.Must(pricing.VannaVolga(t.Context(), flatMarket, trades, pricing.VannaVolgaOptions{Vol: broken}))
	assert.Regexp(t, `^a worker panicked at misuse_test.go:\d+: no smile today$`, results[0].Err.Error())

	unknown := &program.Program{Dynamics: program.Dynamics{Kernel: "none", Start: []float64{0}}, Outputs: 1}
	_, err := simulator.Sum(t.Context(), unknown, program.Batch{Count: 1024})
	require.ErrorContains(t, err, "a worker panicked")
	_, err = simulator.Sample(t.Context(), unknown, program.Batch{Count: 1024})
	require.ErrorContains(t, err, "a worker panicked")
}

func TestABarrierSurvivesJSON(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		out := anyKnockOut(t)
		switch rapid.IntRange(0, 3).Draw(t, "past") {
		case 3:
			out.Barrier = out.Barrier.Until(out.Expiry)
		case 1:
			out.Barrier = out.Barrier.NotHit()
		case 2:
			out.Barrier = out.Barrier.HitAt(0)
		}
		var back pricing.KnockOut
		require.NoError(t, json.Unmarshal(check.Must(json.Marshal(out)), &back))
		require.Equal(t, out, back)
	})
	encoded := check.Must(json.Marshal(pricing.Between(0, 2).Observed(12).Window(0, 1)))
	assert.JSONEq(t, `{"lower": 0, "upper": 2, "observed": 12, "window": [0, 1]}`, string(encoded))
	for _, bad := range []string{
		`{"level": 1}`,
		`{"window": [1, 2, 3]}`,
		`{"window": [1, 2], "until": 2}`,
		`{"hit_at": 0, "not_hit": true}`,
		`{"observed": 1, "observed_at": []}`,
		`1`,
	} {
		assert.ErrorContains(t, json.Unmarshal([]byte(bad), new(pricing.Barrier)), "barrier: ", bad)
	}
}

func FuzzBarrierJSON(f *testing.F) {
	f.Add([]byte(`{"lower": 1, "upper": 2, "observed_at": [0.5, -1], "window": [0, 1], "hit_at": -1}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second pricing.Barrier
		if json.Unmarshal(data, &first) == nil {
			require.NoError(t, json.Unmarshal(check.Must(json.Marshal(first)), &second))
			require.Equal(t, first, second)
		}
	})
}

func TestAPanicInARefitIsTheErrorOfItsFigure(t *testing.T) {
	pricer := check.Must(pricing.NewPricer(simulator, pricing.Options{Paths: 1024}))
	refit := func(context.Context, sim.Simulator, int, float64) (models.Model, error) { panic("no quotes") }
	u := pricing.Underlying{
		Market: market.Market{Spot: 100},
		Model:  models.BlackScholes{Vol: 0.2},
		Vols:   &pricing.Vols{Typical: 0.2, Refit: refit},
	}
	require.NoError(t, pricer.SetUnderlying(u))
	pricer.Put(pricing.Position{Trade: pricing.Trade{Notional: 1, Product: vanilla(call, 100, 1)}})
	got := check.Must(pricer.Value(t.Context(), pricing.Request{Greeks: []pricing.Greek{pricing.Vega}})).Trades[0]
	require.NoError(t, got.Price.Err)
	assert.ErrorContains(t, got.Greeks[pricing.Vega].Err, "no quotes")
}
