package pricing_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

type byMethod func(pricing.Book) ([]pricing.Result, error)

func byPDE(book pricing.Book) ([]pricing.Result, error) {
	return pricing.PDE(context.Background(), book, pricing.PDEOptions{})
}

// assertSimulationAgrees allows four standard errors, the grid's error, and 0.1% of the price for the rest.
func assertSimulationAgrees(t *testing.T, book pricing.Book, methods ...byMethod) {
	t.Helper()
	simulated := check.Must(pricing.Price(t.Context(), simulator, book, pricing.Options{Paths: 1 << 16, Seed: 1, Sampler: pricing.Sobol}))
	for _, method := range methods {
		for i, r := range check.Must(method(book)) {
			s, product := simulated[i], book.Trades[i].Product
			require.NoError(t, errors.Join(r.Err, s.Err), "%T%+[1]v", product)
			assert.InDelta(t, s.Price, r.Price, 4*s.StdErr+r.GridError+0.001*math.Abs(s.Price)+1e-12, "%T%+[1]v", product)
			assert.LessOrEqual(t, s.StdErr, 0.015*math.Abs(s.Price), "%T%+[1]v", product)
		}
	}
}

func lagged(m market.Market) market.Market {
	m.Settlement = check.Must(market.NewSettlement(time.Date(2015, 7, 30, 0, 0, 0, 0, time.UTC), market.SettlementRules{SpotLag: 2}))
	return m
}

func everyKindOfClaim() []pricing.Product {
	up, corridor := pricing.Up(125), pricing.Between(80, 130)
	return []pricing.Product{
		vanilla(put, 95, 0.7), pricing.Digital{Option: call, Strike: 105, Expiry: 0.7}, vanilla(call, 90, 0),
		pricing.Paid{Product: vanilla(call, 100, 0.5), Dates: []float64{3}},
		knockOut(call, 100, 1, up, 2), pricing.KnockIn(knockOut(call, 100, 1, up, 2)), knockOut(put, 105, 1, corridor, 0),
		pricing.Touch{Expiry: 1, Barrier: up, PayAtHit: true},
		pricing.Touch{Expiry: 1, Barrier: corridor},
		pricing.NoTouch{Expiry: 1, Barrier: corridor},
		knockOut(call, 100, 0.9, up.Observed(4), 1),
		knockOut(call, 100, 366.0/365, up.Observed(12), 0),
		knockOut(call, 100, 1, up.ObservedAt(0.3, 0.6), 1),
		knockOut(call, 100, 1, up.Window(0.3, 0.6), 1),
		knockOut(call, 100, 1, up.Observed(12).Window(0.3, 0.6), 0),
		knockOut(call, 100, 1, up.Window(0.5, 0.5), 0),
		knockOut(call, 100, 1, up.Window(0, 0), 0), knockOut(call, 100, 1, up.ObservedAt(0), 0), knockOut(call, 100, 1, up.Window(-1, -0.5), 0),
		knockOut(call, 90, 1, pricing.Up(99), 3),
		knockOut(call, 80, 1, pricing.Up(99).Window(0.5, 1), 1),
		knockOut(call, 80, 1, pricing.Up(99).Observed(2), 1),
		pricing.KnockIn(knockOut(put, 100, 1, up.HitAt(-0.1), 0)), knockOut(call, 100, 1, up.HitAt(-0.1), 1), vanilla(call, 90, -1),
	}
}

func TestEachMethodReadsATradeAsTheSimulationDoes(t *testing.T) {
	check.Heavy(t)
	vannaVolga := func(b pricing.Book) ([]pricing.Result, error) {
		flatSmile := func(_, _ float64) (float64, error) { return flatModel.Vol, nil }
		return pricing.VannaVolga(t.Context(), b.Market, b.Trades, pricing.VannaVolgaOptions{Vol: flatSmile})
	}
	for _, m := range []market.Market{flatMarket, lagged(flatMarket)} {
		book := bookOf(m, flatModel, everyKindOfClaim()...)
		book.Trades[0].Notional = -3
		assertSimulationAgrees(t, book, pricing.Formula, byPDE)
		var taken []pricing.Trade
		for i, r := range check.Must(vannaVolga(book)) {
			if !errors.Is(r.Err, errors.ErrUnsupported) {
				taken = append(taken, book.Trades[i])
			}
		}
		require.Len(t, taken, len(book.Trades)-4, "all but the options whose watch ends early")
		assertSimulationAgrees(t, pricing.Book{Market: m, Model: flatModel, Trades: taken}, vannaVolga)
	}
}

func TestFormulasAndPDEsAgreeWithTheSimulationUnderStochasticVol(t *testing.T) {
	check.Heavy(t)
	plain := []pricing.Product{vanilla(call, 110, 1), vanilla(put, 90, 0.5), pricing.Digital{Option: put, Strike: 100, Expiry: 1}}
	for _, model := range []models.Model{
		&models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6},
		models.SABR{Alpha: 2, Beta: 0.5, Nu: 0.6}, models.SABR{Alpha: 2, Beta: 0.5, Nu: 0.6, Shift: 20, Horizon: 2},
	} {
		assertSimulationAgrees(t, bookOf(check.Market(100, 0.1, 0.01), model, plain...), pricing.Formula, byPDE)
	}
	normalSABR := models.SABR{Alpha: 0.01, Nu: 0.5, Horizon: 1}
	normal := bookOf(check.Market(0, 0.1, 0.01), normalSABR, vanilla(call, 0.005, 2), vanilla(put, -0.005, 2))
	assertSimulationAgrees(t, normal, pricing.Formula)
}

func TestFormulasOfTradesOnFixingsAgreeWithTheSimulation(t *testing.T) {
	m, running := withHistory(lagged(flatMarket), []float64{-0.25, -0.125}, 90, 96), every(0.125, -2, 6)
	assertSimulationAgrees(t, bookOf(m, flatModel,
		pricing.Asian{Option: call, Strike: 100, Expiry: 1, Fixings: running, Geometric: true},
		pricing.Asian{Option: call, Strike: 20, Expiry: 1, Fixings: running},
		pricing.Asian{Option: put, Strike: 100, Expiry: 1, Fixings: []float64{-0.25, 0.5}},
		pricing.ForwardStart{Option: put, Strike: 1.05, Start: 0.4, Expiry: 1},
		pricing.ForwardStart{Option: call, Strike: 1.05, Start: -0.25, Expiry: 1},
		pricing.Paid{Product: pricing.Lookback{Option: put, Expiry: 1, Extreme: new(110.0)}, Dates: []float64{2}},
		pricing.Asian{Option: call, Strike: 80, Expiry: 0, Fixings: running[:3]},
	), pricing.Formula)
}

func TestTheAsianSeriesIsNearTheSimulation(t *testing.T) {
	for fixings, limit := range map[int]float64{4: 0.003, 12: 0.001, 52: 0.001} {
		miss := worst.Of(t, "share of the price, less 3 standard errors", limit)
		book := bookOf(flatMarket, flatModel)
		for _, o := range []pricing.Vanilla{vanilla(put, 85, 1), vanilla(call, 100, 1), vanilla(call, 120, 1)} {
			asian := pricing.Asian{Option: o.Option, Strike: o.Strike, Expiry: 1, Fixings: every(1/float64(fixings), 1, fixings)}
			book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: asian})
		}
		options := pricing.Options{Paths: 1 << 17, Seed: 1, Sampler: pricing.Sobol, Controls: true}
		simulated := check.Must(pricing.Price(t.Context(), simulator, book, options))
		for i, r := range check.Must(pricing.Formula(book)) {
			assert.Contains(t, r.Note, "not exact")
			miss.Add(t, max(0, math.Abs(r.Price-simulated[i].Price)-3*simulated[i].StdErr)/r.Price, fixings, i)
		}
	}
}

func TestCapsAndSwaptionsHaveSABRsFormula(t *testing.T) {
	model := &models.RateSABR{Beta: 0.5, Shift: 0.02, Nodes: []models.RateSABRNode{{Expiry: 1, Tenor: 1, Alpha: 0.04, Nu: 0.4}}}
	assertSimulationAgrees(t, bookOf(check.Market(0, 0.02, 0), model,
		pricing.Swaption{Side: put, Rate: 0.018, Leg: market.Leg{Start: 2, Maturity: 7, Frequency: 1}},
		pricing.Cap{Option: call, Strike: 0.015, Leg: market.Leg{Maturity: 2, Frequency: 2}},
	), pricing.Formula)
}

func TestVannaVolgaGivesBackItsThreeQuotesUnderEveryConvention(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, expiry := check.Market(1.1, 0.03, 0.01), rapid.Float64Range(0.01, 3).Draw(t, "expiry")
		c := market.Conventions{
			Delta: market.DeltaConvention(rapid.IntRange(0, 3).Draw(t, "delta")),
			ATM:   market.ATMConvention(rapid.IntRange(0, 1).Draw(t, "atm")),
		}
		wing := market.Wing{
			Delta:        0.25,
			RiskReversal: rapid.Float64Range(-0.015, 0.015).Draw(t, "rr"),
			Strangle:     rapid.Float64Range(0, 0.004).Draw(t, "bf"),
		}
		smile := check.Must(m.SmileFromDeltas(market.DeltaQuote{Expiry: expiry, ATM: 0.12, Wings: []market.Wing{wing}, Conventions: c}))
		surface := check.Must(calibrate.Surface(m, []market.Smile{smile}, calibrate.SplineSmile))
		for _, q := range smile.Quotes() {
			trades := bookOf(m, nil, vanilla(call, q.Strike, expiry)).Trades
			o := pricing.VannaVolgaOptions{Vol: surface.Vol, Conventions: func(float64) market.Conventions { return c }}
			got := check.Must(pricing.VannaVolga(t.Context(), m, trades, o))[0]
			require.NoError(t, got.Err)
			assert.InEpsilon(t, bs{Spot: 1.1, Rate: 0.03, Yield: 0.01, Vol: q.Vol}.Vanilla(1, q.Strike, expiry), got.Price, 1e-9)
		}
	})
}

func TestATradeWithNoSecondOpinionIsToldFromABadOne(t *testing.T) {
	heston := models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Xi: 0.3}
	sparse := pricing.Asian{Option: call, Strike: 100, Expiry: 1, Fixings: []float64{0.9, 1}}
	for _, r := range [][]pricing.Result{
		check.Must(pricing.Formula(bookOf(flatMarket, heston, knockOut(call, 100, 1, pricing.Up(120), 0), sparse))),
		check.Must(pricing.Formula(bookOf(flatMarket, flatModel, sparse, pricing.Lookback{Option: call, Expiry: 1, Fixings: quarterly}))),
		check.Must(byPDE(bookOf(flatMarket, flatModel, sparse, pricing.ZeroBond{Expiry: 1}))),
	} {
		require.ErrorIs(t, r[0].Err, errors.ErrUnsupported)
		require.ErrorIs(t, r[1].Err, errors.ErrUnsupported)
	}
	for _, method := range []byMethod{pricing.Formula, byPDE} {
		for _, r := range check.Must(method(bookOf(flatMarket, flatModel, vanilla(call, -1, 1), vanilla(call, 100, math.NaN()), nil))) {
			require.Error(t, r.Err)
			require.NotErrorIs(t, r.Err, errors.ErrUnsupported)
		}
		_, err := method(pricing.Book{})
		require.ErrorContains(t, err, "a model is needed")
	}
	_, err := pricing.VannaVolga(t.Context(), flatMarket, nil, pricing.VannaVolgaOptions{})
	require.ErrorContains(t, err, "a smile is needed")
	_, err = pricing.PDE(t.Context(), bookOf(flatMarket, flatModel), pricing.PDEOptions{Refinement: -1})
	require.ErrorContains(t, err, "refinement")
}

func TestAPDEStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := pricing.PDE(ctx, bookOf(flatMarket, flatModel, vanilla(call, 100, 1)), pricing.PDEOptions{})
	require.ErrorIs(t, err, context.Canceled)
}

func TestAQuadratureStopsInTheMiddleOfATrade(t *testing.T) {
	book := bookOf(flatMarket, flatModel, knockOut(call, 100, 8, pricing.Up(200).Observed(1460), 0)) // which takes seconds
	for _, method := range []func(context.Context) ([]pricing.Result, error){
		func(ctx context.Context) ([]pricing.Result, error) { return pricing.FormulaContext(ctx, book, 1) },
		func(ctx context.Context) ([]pricing.Result, error) {
			return pricing.VannaVolga(ctx, book.Market, book.Trades, pricing.VannaVolgaOptions{Vol: slopingSmile})
		},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		start := time.Now()
		_, err := method(ctx)
		cancel()
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Less(t, time.Since(start), time.Second)
	}
}

func slopingSmile(strike, expiry float64) (float64, error) {
	return 0.1 + 0.1*min(expiry, 1) - 0.02*math.Tanh(5*math.Log(strike/100)), nil
}

func TestVannaVolgaReadsTheSmileAtTheEndOfTheWatch(t *testing.T) {
	down := pricing.Down(96)
	r := check.Must(pricing.VannaVolga(t.Context(), flatMarket, bookOf(flatMarket, nil,
		pricing.Touch{Expiry: 1, Barrier: down.Window(0, 0.1), PayAtHit: true}, pricing.Touch{Expiry: 0.1, Barrier: down, PayAtHit: true},
		pricing.NoTouch{Expiry: 1, Barrier: down.ObservedAt(0.1)},
		pricing.Paid{Product: pricing.Digital{Option: call, Strike: 96, Expiry: 0.1}, Dates: []float64{1}},
		knockOut(call, 100, 1, down.Window(0, 0.1), 0), knockOut(call, 100, 1, down.ObservedAt(0.1), 0),
	).Trades, pricing.VannaVolgaOptions{Vol: slopingSmile}))
	assert.InEpsilon(t, r[1].Price, r[0].Price, 1e-12)
	assert.InEpsilon(t, r[3].Price, r[2].Price, 1e-8)
	require.ErrorIs(t, r[4].Err, errors.ErrUnsupported)
	require.ErrorIs(t, r[5].Err, errors.ErrUnsupported)
}

func noteOf(t *testing.T, method byMethod, m market.Market, model models.Model, product pricing.Product) string {
	t.Helper()
	r := check.Must(method(bookOf(m, model, product)))[0]
	require.NoError(t, r.Err)
	return r.Note
}

func TestAFormulaSaysWhatItTakesToBeFlat(t *testing.T) {
	curve := check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 1, Value: 0.005}, {Maturity: 10, Value: 0.05}}))
	noCarry, up := market.Market{Spot: 100, Domestic: curve, Foreign: curve}, pricing.Up(110)
	assert.Contains(t, noteOf(t, pricing.Formula, noCarry, flatModel, pricing.Touch{Expiry: 10, Barrier: up, PayAtHit: true}), "at the hit")
	assert.Empty(t, noteOf(t, pricing.Formula, noCarry, flatModel, pricing.Touch{Expiry: 10, Barrier: up}))
	assert.Empty(t, noteOf(t, pricing.Formula, flatMarket, flatModel, pricing.Touch{Expiry: 10, Barrier: up, PayAtHit: true}))
	for weeks := 1.0; weeks <= 64; weeks++ {
		option := pricing.NoTouch{Expiry: 7 * weeks / 365, Barrier: up}
		assert.Contains(t, noteOf(t, pricing.Formula, lagged(flatMarket), flatModel, option), "carry", weeks)
	}
}

func TestSABRsDoubtfulPricesHaveNotes(t *testing.T) {
	model, up := models.SABR{Alpha: 0.2, Beta: 1, Rho: 0.6, Nu: 0.6}, pricing.Up(130)
	assert.Contains(t, noteOf(t, pricing.Formula, flatMarket, model, vanilla(call, 110, 8)), "may be far off")
	assert.Contains(t, noteOf(t, pricing.Formula, flatMarket, model, vanilla(call, 110, 1)), "not exact")
	assert.Contains(t, noteOf(t, byPDE, flatMarket, model, vanilla(call, 110, 1)), "no martingale")
	assert.Contains(t, noteOf(t, byPDE, flatMarket, model, pricing.KnockIn(knockOut(call, 110, 1, up, 0))), "no martingale")
	assert.Empty(t, noteOf(t, byPDE, flatMarket, model, knockOut(call, 110, 1, up, 0)))
	assert.Empty(t, noteOf(t, byPDE, flatMarket, model, vanilla(put, 110, 1)))
}

func TestTheFormulaRefusesACapBelowTheShiftAsTheSimulationDoes(t *testing.T) {
	model := &models.RateSABR{Beta: 0.5, Shift: 0.02, Nodes: []models.RateSABRNode{{Expiry: 1, Tenor: 1, Alpha: 0.04, Nu: 0.4}}}
	belowShift := pricing.Cap{Option: call, Strike: -0.025, Leg: market.Leg{Start: 1, Maturity: 2, Frequency: 2}}
	book := bookOf(check.Market(0, 0.02, 0), model, belowShift)
	simulated := check.Must(pricing.Price(t.Context(), simulator, book, pricing.Options{Paths: 2}))[0]
	require.Error(t, simulated.Err)
	require.EqualError(t, check.Must(pricing.Formula(book))[0].Err, simulated.Err.Error())
}
