package calibrate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/run/reprice"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var lowRates = market.Market{
	Domestic: check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 1, Value: 0.001}, {Maturity: 10, Value: 0.012}})),
}

func TestHullWhiteRecoversItsSigmasFromAnyKindOfVol(t *testing.T) {
	truth := &models.HullWhite{
		MeanReversion: -0.02,
		Sigma:         []models.SigmaPiece{{End: 1, Sigma: 0.004}, {End: 3, Sigma: 0.006}, {End: 6, Sigma: 0.003}},
	}
	for _, volType := range []market.VolType{{Normal: true}, {}, {Shift: 0.02}} {
		for name, legOf := range map[string]func(float64) market.Leg{
			"caplets":     func(t float64) market.Leg { return market.Leg{Start: t, Maturity: t + 0.5, Frequency: 2} },
			"co-terminal": func(t float64) market.Leg { return market.Leg{Start: t, Maturity: 8, Frequency: 1} },
		} {
			var smiles []market.RateSmile
			for _, expiry := range []float64{6, 1, 3} {
				quote := []market.Quote{{Strike: 0.015, Vol: 1}}
				quote[0].Vol = reprice.ByFormula(lowRates, truth, check.Must(lowRates.Domestic.RateSmile(legOf(expiry), volType, quote)), 0.015)
				smiles = append(smiles, check.Must(lowRates.Domestic.RateSmile(legOf(expiry), volType, quote)))
			}
			fit := check.Must(calibrate.HullWhite(lowRates.Domestic, smiles, -0.02))
			assert.Empty(t, fit.Notices)
			for i, piece := range fit.Sigma {
				assert.InEpsilon(t, truth.Sigma[i].Sigma, piece.Sigma, 1e-7, "%s, %+v", name, volType)
			}
		}
	}
}

func TestHullWhiteNamesAQuoteThatNeedsANegativeVariance(t *testing.T) {
	caplet := func(expiry, vol float64) market.RateSmile {
		leg := market.Leg{Start: expiry, Maturity: expiry + 1, Frequency: 1}
		quotes := []market.Quote{{Strike: 0.01, Vol: vol}}
		return check.Must(lowRates.Domestic.RateSmile(leg, market.VolType{Normal: true}, quotes))
	}
	fit := check.Must(calibrate.HullWhite(lowRates.Domestic, []market.RateSmile{caplet(2, 0.004), caplet(1, 0.008)}, 0))
	require.Len(t, fit.Notices, 1)
	assert.Contains(t, fit.Notices[0].Text, "the earlier expiries leave no sigma that gives it back")
	assert.InDelta(t, 0, fit.Sigma[1].Sigma, 1e-5)
}

func TestHistoricalSigmaOfASimulatedRate(t *testing.T) {
	random, rate := rand.New(rand.NewPCG(1, 2)), 0.08
	var history []calibrate.Fixing
	for day := range 20_000 {
		if day%7 < 5 {
			history = append(history, calibrate.Fixing{Time: float64(day) / 365, Rate: rate})
		}
		rate += 0.5*(0.02-rate)/365 + 0.009*random.NormFloat64()/math.Sqrt(365)
	}
	assert.InEpsilon(t, 0.009, check.Must(calibrate.HistoricalSigma(history, 0.5)), 3/math.Sqrt(2*float64(len(history))))
}

// The quotes are simulated from known parameters, on other paths than the fit's.
func TestRateSABRFitsSmilesWithNegativeStrikes(t *testing.T) {
	check.Heavy(t)
	leg := market.Leg{Start: 1, Maturity: 1.5, Frequency: 2}
	for _, truth := range []*models.RateSABR{
		{Nodes: []models.RateSABRNode{{Alpha: 0.005, Rho: 0.3, Nu: 0.4}}},
		{Beta: 0.5, Shift: 0.03, Nodes: []models.RateSABRNode{{Alpha: 0.025, Rho: -0.2, Nu: 0.4}}},
		{Beta: 0.25, Boundary: models.Free, Nodes: []models.RateSABRNode{{Alpha: 0.02, Rho: -0.3, Nu: 0.5}}},
	} {
		quotes := []market.Quote{
			{Strike: -0.002, Vol: 1},
			{Strike: 0.002, Vol: 1},
			{Strike: 0.008, Vol: 1},
			{Strike: 0.013, Vol: 1},
			{Strike: 0.02, Vol: 1},
		}
		vols := func(model models.Model) []reprice.Vol {
			smile := check.Must(lowRates.Domestic.RateSmile(leg, market.VolType{Normal: true}, quotes))
			sampling := valuation.Options{Paths: 1 << 19}
			return check.Must(reprice.Quotes(t.Context(), simulator, lowRates, model, []market.Smile{smile.Smile}, sampling, leg))[0]
		}
		for i, vol := range vols(truth) {
			quotes[i].Vol = vol.Value
		}
		o := calibrate.RateSABROptions{SABROptions: calibrate.SABROptions{Beta: truth.Beta, Shift: truth.Shift, Boundary: truth.Boundary}}
		smiles := []market.RateSmile{check.Must(lowRates.Domestic.RateSmile(leg, market.VolType{Normal: true}, quotes))}
		fit := check.Must(calibrate.RateSABR(t.Context(), simulator, lowRates.Domestic, smiles, o))
		assert.Empty(t, fit.Notices)
		assert.InEpsilon(t, truth.Nodes[0].Alpha, fit.Nodes[0].Alpha, 0.03)
		for i, vol := range vols(fit) {
			assert.InEpsilon(t, quotes[i].Vol, vol.Value, 0.02, "beta %v, strike %v", truth.Beta, quotes[i].Strike)
		}
	}
}

func TestRateSABRInterpolatesItsNodes(t *testing.T) {
	model := &models.RateSABR{Nodes: []models.RateSABRNode{
		{Expiry: 3, Tenor: 1, Alpha: 3},
		{Expiry: 1, Tenor: 1, Alpha: 1},
		{Expiry: 1, Tenor: 5, Alpha: 6},
	}}
	for at, want := range map[[2]float64]float64{{2, 1}: 2, {2, 2}: 3, {9, 0.5}: 3, {0, 9}: 6} {
		assert.InDelta(t, want, check.Must(model.At(at[0], at[1])).Alpha, 1e-12)
	}
}

func TestHybridUnderABaseGivesItsQuotesBack(t *testing.T) {
	check.Heavy(t)
	smiles := []market.Smile{smileOf(1, 88, 0.125, 100, 0.11, 112, 0.105), smileOf(6, 70, 0.14, 100, 0.12, 135, 0.115)}
	o := calibrate.HybridOptions{
		Domestic: models.ConstantHullWhite(0.05, 0.01), Foreign: models.ConstantHullWhite(0, 0.008),
		Correlations: models.Correlations{SpotDomestic: 0.3, SpotForeign: -0.2, DomesticForeign: 0.4},
		SLVOptions:   calibrate.SLVOptions{Base: models.Mixed{Spread: 0.25, States: 3}},
	}
	fit := check.Must(calibrate.Hybrid(t.Context(), simulator, localVol(hundred, smiles), o))
	assert.Empty(t, fit.Notices)
	assertReprices(t, hundred, fit, smiles, 0.003)
}

func TestHybridFitWithStillRatesIsLocalVol(t *testing.T) {
	m, smiles := check.EURUSD()
	local, still := localVol(m, smiles), models.ConstantHullWhite(0.1, 0)
	o := calibrate.HybridOptions{Domestic: still, Foreign: still, SLVOptions: calibrate.SLVOptions{Particles: 2000}}
	fit := check.Must(calibrate.Hybrid(t.Context(), simulator, local, o))
	option := pricing.KnockOut{Option: market.Call, Strike: 1.09, Expiry: 1, Barrier: pricing.Up(1.2)}
	assert.InEpsilon(t, priceOf(m, local, 1<<17, option).Price, priceOf(m, fit, 1<<17, option).Price, 1e-3)
}

// With no mean reversion the rate alone gives the forward the variance (0.02 t)² a year, which passes 0.1² at 5 years.
func TestRateVolsTooLargeForTheQuotesAreRefused(t *testing.T) {
	o := calibrate.HybridOptions{
		Domestic:   models.ConstantHullWhite(0, 0.02),
		Foreign:    models.ConstantHullWhite(0, 0),
		SLVOptions: calibrate.SLVOptions{Particles: 30_000},
	}
	_, err := calibrate.Hybrid(t.Context(), simulator, localVol(hundred, []market.Smile{smileOf(10, 100, 0.1)}), o)
	assert.Regexp(t, `the rate vols are too large for the quoted FX vols: from (4\.[89]|5\.[0-2])`, err)
}

func TestHullWhiteFitsAQuoteFarFromTheMoney(t *testing.T) {
	leg := market.Leg{Start: 0.25, Maturity: 5.25, Frequency: 1}
	smile := check.Must(lowRates.Domestic.RateSmile(leg, market.VolType{Normal: true}, []market.Quote{{Strike: 0.06, Vol: 0.03}}))
	fit := check.Must(calibrate.HullWhite(lowRates.Domestic, []market.RateSmile{smile}, 0.05))
	assert.InEpsilon(t, 0.03, reprice.ByFormula(lowRates, fit, smile, 0.06), 1e-8)
}

func TestCouponsNeedOneModelForEveryDate(t *testing.T) {
	fit := check.Must(calibrate.BlackScholes([]market.Smile{smileOf(1, 100, 0.1), smileOf(2, 100, 0.11), smileOf(3, 100, 0.1)}))
	coupons := pricing.PowerReverse{Leg: market.Leg{Maturity: 3, Frequency: 1}, ForeignCoupon: 0.1, Reference: 100}
	r := priceOf(hundred, fit, 1<<14, coupons) // each of which is a call struck at zero
	assert.InDelta(t, 0.3, r.Price, 4*r.StdErr, "Black-Scholes has one, in its term structure")
	o := calibrate.SABROptions{Beta: 1, Rho: new(0.0), Nu: new(0.3)}
	byExpiry := check.Must(calibrate.SABR(hundred, []market.Smile{smileOf(1, 100, 0.1)}, o))
	require.ErrorContains(t, priceOf(hundred, byExpiry, 2, coupons).Err, "needs one model for all expiries")
}
