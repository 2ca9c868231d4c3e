package calibrate_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/run/reprice"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	simulator = check.Must(cpu.New(cpu.Options{}))
	heston    = reference.Heston{Spot: 100, Rate: 0.03, Yield: 0.01, V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}
)

func hestonMarket() (m market.Market, smiles []market.Smile) {
	m = check.Market(100, 0.03, 0.01)
	for _, t := range []float64{0.03, 0.1, 0.25, 0.5, 0.75, 1} {
		var quotes []market.Quote
		for z := -3.0; z <= 2; z += 0.5 {
			strike := m.Forward(t) * math.Exp(0.2*z*math.Sqrt(t))
			vol := check.Must(market.VolType{}.ImpliedVol(market.Call, m.Forward(t), strike, t, heston.Vanilla(1, strike, t)/m.Domestic.Discount(t)))
			quotes = append(quotes, market.Quote{Strike: strike, Vol: vol})
		}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(t, market.VolType{}, quotes)))
	}
	return m, smiles
}

func localVol(m market.Market, smiles []market.Smile) *calibrate.LocalVolFit {
	return check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile)), calibrate.Bootstrap))
}

func slv(local *calibrate.LocalVolFit, o calibrate.SLVOptions) *calibrate.SLVFit {
	return check.Must(calibrate.SLV(context.Background(), simulator, local, o))
}

func priceOf(m market.Market, model models.Model, paths int64, product pricing.Product) pricing.Result {
	book := pricing.Book{Market: m, Model: model, Trades: []pricing.Trade{{Notional: 1, Product: product}}}
	return check.Must(pricing.Price(context.Background(), simulator, book, pricing.Options{Paths: paths, Seed: 1}))[0]
}

// assertReprices allows three standard errors and a share of each vol.
func assertReprices(t *testing.T, m market.Market, model models.Model, smiles []market.Smile, share float64) {
	t.Helper()
	for i, vols := range check.Must(reprice.Quotes(t.Context(), simulator, m, model, smiles, valuation.Options{Paths: 1 << 19, Seed: 2})) {
		for k, q := range smiles[i].Quotes() {
			assert.InDelta(t, q.Vol, vols[k].Value, 3*vols[k].StdErr+share*q.Vol, "expiry %v, strike %v", smiles[i].Expiry(), q.Strike)
			assert.Less(t, vols[k].StdErr, 0.005*q.Vol)
		}
	}
}

func TestHestonFitRecoversTheParametersBehindTheQuotes(t *testing.T) {
	m, smiles := hestonMarket()
	surface := check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile))
	for _, o := range []calibrate.HestonOptions{{}, {Kappa: new(1.5), Rho: new(-0.6)}} {
		fit := check.Must(calibrate.Heston(surface, o))
		assert.InEpsilonSlice(t, []float64{0.04, 1.5, 0.05, 0.5, -0.6}, []float64{fit.V0, fit.Kappa, fit.Theta, fit.Xi, fit.Rho}, 0.002)
		assert.Empty(t, fit.Notices)
	}
	assert.Len(t, check.Must(calibrate.Heston(surface, calibrate.HestonOptions{Rho: new(0.5)})).Notices, 1)
}

// The leverage is then the root of Heston's mean variance, and the barriers are Heston's.
func TestSLVOnTheMarketsOwnHestonIsHeston(t *testing.T) {
	check.Heavy(t)
	m, smiles := hestonMarket()
	fit := slv(localVol(m, smiles), calibrate.SLVOptions{Base: models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}})
	assert.Empty(t, fit.Notices)
	for _, x := range []float64{-0.3, 0, 0.15} {
		assert.InEpsilon(t, math.Sqrt(0.05-0.01*math.Exp(-1.5*0.62)), fit.Leverage.Until(0.62).At(x), 0.025)
	}
	r := priceOf(m, fit, 1<<19, pricing.KnockOut{Option: market.Call, Strike: 100, Expiry: 1, Barrier: pricing.Up(130)})
	assert.InDelta(t, heston.KnockOut(1, 100, 0, 130, 1, 64), r.Price, 4*r.StdErr+0.015)
}

func TestMixingMovesBarriersAndNotVanillas(t *testing.T) {
	check.Heavy(t)
	m, smiles := check.EURUSD()
	local, noTouch := localVol(m, smiles[4:6]), pricing.NoTouch{Expiry: 0.5, Barrier: pricing.Between(1.03, 1.16)}
	last := priceOf(m, local, 1<<18, noTouch)
	for _, mixing := range []float64{0, 0.5, 1} {
		fit := slv(local, calibrate.SLVOptions{Base: models.ExpOU{Kappa: 1, Xi: 0.8}, Mixing: &mixing})
		assertReprices(t, m, fit, smiles[4:6], 0.003)
		r := priceOf(m, fit, 1<<18, noTouch)
		if mixing == 0 {
			assert.InDelta(t, last.Price, r.Price, r.StdErr/4, "the same paths as local vol's")
		} else {
			assert.Greater(t, r.Price, last.Price+5*r.StdErr)
		}
		last = r
	}
}

func TestQuotesComeBackAcrossDividends(t *testing.T) {
	check.Heavy(t)
	m := check.Market(100, 0.03, 0.005)
	dividends := []market.Dividend{{ExDate: 0.3, Cash: 5}, {ExDate: 0.5, Proportion: 0.03}, {ExDate: 1.4, Cash: 6}}
	m.Dividends = check.Must(market.NewDividends(dividends))
	var smiles []market.Smile
	for _, expiry := range []float64{0.25, 0.5, 1} {
		quotes := []market.Quote{{Strike: 80, Vol: 0.28}, {Strike: 95, Vol: 0.24}, {Strike: 112, Vol: 0.215}}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(expiry, market.VolType{}, quotes)))
	}
	surface := check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile))
	assert.InDelta(t, 0.28, check.Must(surface.Vol(80, 0.5)), 1e-10)
	_, err := surface.Vol(5, 0.5)
	require.ErrorContains(t, err, "the cash dividends to come")

	for _, method := range []calibrate.LocalVolMethod{calibrate.Bootstrap, calibrate.DupireFormula} {
		assertReprices(t, m, check.Must(calibrate.LocalVol(surface, method)), smiles, 0.001)
	}
	base := check.Must(calibrate.TimeDependentSABR(m, smiles, calibrate.TimeDependentSABROptions{Beta: 0.5}))
	assertReprices(t, m, slv(localVol(m, smiles), calibrate.SLVOptions{Base: base.TimeDependentSABR}), smiles, 0.003)
}

// The quotes are simulated from known pieces, so they owe nothing to the mappings.
func TestTimeDependentSABRGivesBackItsOwnSmiles(t *testing.T) {
	check.Heavy(t)
	for _, c := range []struct {
		market         market.Market
		volType        market.VolType
		beta, alpha, z float64
	}{
		{check.Market(1.2, 0.05, 0.01), market.VolType{}, 0.5, 0.13, 0.14},
		{market.Market{Spot: -0.002}, market.VolType{Normal: true}, 0, 0.006, 0.006},
	} {
		truth := &models.TimeDependentSABR{Beta: c.beta, Pieces: []models.SABRPiece{
			{End: 0.5, Alpha: c.alpha, Rho: -0.1, Nu: 0.5},
			{End: 1.5, Alpha: 1.3 * c.alpha, Rho: -0.6, Nu: 0.3},
		}}
		var smiles []market.Smile
		for _, piece := range truth.Pieces {
			var quotes []market.Quote
			for _, z := range []float64{-1.3, -0.6, 0, 0.6, 1.3} {
				quotes = append(quotes, market.Quote{Strike: c.market.Forward(piece.End) + z*c.z*math.Sqrt(piece.End), Vol: 1})
			}
			blank := check.Must(c.market.SmileFromStrikes(piece.End, c.volType, quotes))
			o := valuation.Options{Paths: 1 << 20}
			repriced := check.Must(reprice.Quotes(t.Context(), simulator, c.market, truth, []market.Smile{blank}, o))[0]
			for i, vol := range repriced {
				quotes[i].Vol = vol.Value
			}
			smiles = append(smiles, check.Must(c.market.SmileFromStrikes(piece.End, c.volType, quotes)))
		}
		fit := check.Must(calibrate.TimeDependentSABR(c.market, smiles, calibrate.TimeDependentSABROptions{Beta: c.beta}))
		assert.Empty(t, fit.Notices)
		assertReprices(t, c.market, fit, smiles, 0.006)
		for i, piece := range fit.Pieces {
			assert.InEpsilon(t, truth.Pieces[i].Alpha, piece.Alpha, 0.02)
		}
	}
}

func TestParticlesNoticeABaseThatNoLeverageFits(t *testing.T) {
	check.Heavy(t)
	m, smiles := check.EURUSD()
	base := models.Heston{V0: 0.001, Theta: 0.001, Kappa: 0.1, Xi: 0.5}
	fit := slv(localVol(m, smiles[6:]), calibrate.SLVOptions{Base: base, Particles: 20_000})
	require.NotEmpty(t, fit.Notices)
	assert.Contains(t, fit.Notices[0].Text, "lower the mixing")
}

func TestCancellingStopsTheParticles(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	_, err := calibrate.SLV(ctx, simulator, localVol(check.EURUSD()), calibrate.SLVOptions{Progress: func(float64) {
		calls++
		cancel()
	}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1, calls)
}

func TestFitsOfNothingAreRefused(t *testing.T) {
	second := func(_ any, err error) error { return err }
	for _, err := range []error{
		second(calibrate.Surface(market.Market{Spot: 1}, nil, calibrate.SplineSmile)),
		second(new(calibrate.SurfaceFit).Vol(1, 1)),
		second(calibrate.LocalVol(nil, calibrate.Bootstrap)),
		second(calibrate.SLV(t.Context(), simulator, new(calibrate.LocalVolFit), calibrate.SLVOptions{})),
		second(calibrate.Heston(nil, calibrate.HestonOptions{})),
		second(calibrate.ExpOU(nil, calibrate.ExpOUOptions{})),
		second(calibrate.Mixed(nil)),
		second(calibrate.TimeDependentSABR(market.Market{Spot: 1}, nil, calibrate.TimeDependentSABROptions{})),
	} {
		require.ErrorContains(t, err, " no ")
	}
}
