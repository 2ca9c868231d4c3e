package pricing_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	yen    = check.Market(100, 0.02, 0.04)
	hybrid = models.Hybrid{
		Domestic: models.ConstantHullWhite(0.03, 0.007), Foreign: models.ConstantHullWhite(0.05, 0.012), Vol: 0.1,
		Correlations: models.Correlations{SpotDomestic: -0.15, SpotForeign: -0.4, DomesticForeign: 0.3},
	}
)

// lognormalForward is Black-Scholes at the vol of the hybrid's forward, which adds those of the spot and the two bonds.
func lognormalForward(expiry float64) reference.BlackScholes {
	variance := quad.Fixed(func(left float64) float64 {
		domestic, foreign := -0.007*math.Expm1(-0.03*left)/0.03, 0.012*math.Expm1(-0.05*left)/0.05
		return 0.01 + domestic*domestic + foreign*foreign + 2*(-0.15*0.1*domestic-0.4*0.1*foreign+0.3*domestic*foreign)
	}, 0, expiry, 30, nil, 0)
	return reference.BlackScholes{Spot: 100, Rate: 0.02, Yield: 0.04, Vol: math.Sqrt(variance / expiry)}
}

func TestHybridWithAConstantVolHasALognormalForward(t *testing.T) {
	note := pricing.PowerReverse{
		Leg:           market.Leg{Maturity: 10, Frequency: 1},
		ForeignCoupon: 0.12, DomesticCoupon: 0.08, Reference: 100, Floor: 0.01, Cap: new(0.07),
	}
	coupons := 0.0
	for year := 1.0; year <= 10; year++ {
		exact := lognormalForward(year)
		coupons += 0.01*math.Exp(-0.02*year) + 0.0012*(exact.Vanilla(1, 75, year)-exact.Vanilla(1, 125, year))
	}
	assertPrices(t, yen, hybrid, pricing.Options{Paths: 1 << 17}, 0, 0.06,
		known{vanilla(put, 70, 10), lognormalForward(10).Vanilla(-1, 70, 10)},
		known{pricing.Digital{Option: call, Strike: 90, Expiry: 7.3}, lognormalForward(7.3).Digital(1, 90, 7.3)}, known{note, coupons})
}

func TestHybridForwardsAndDiscountFactorsAreMartingalesForThirtyYears(t *testing.T) {
	check.Heavy(t)
	model := hybrid
	model.Foreign = &models.HullWhite{MeanReversion: 0.1, Sigma: []models.SigmaPiece{{End: 3.3, Sigma: 0.012}, {End: 9, Sigma: 0.007}}}
	model.Leverage = tabulated(func(x float64) float64 { return 0.09 + 0.05*math.Hypot(0.3, x-0.2) })
	for _, model.Base = range []models.Base{nil, models.Mixed{Spread: 0.3, States: 3}} {
		model.Mixing = 1
		var cases []known
		for _, expiry := range []float64{1, 10, 30} {
			cases = append(cases,
				known{pricing.ZeroBond{Expiry: expiry}, math.Exp(-0.02 * expiry)},
				known{vanilla(call, 0, expiry), 100 * math.Exp(-0.04*expiry)})
		}
		assertPrices(t, yen, model, pricing.Options{Paths: 1 << 16}, 0, 0.2, cases...)
	}
}

func TestHybridWithStillRatesIsLocalVolPathByPath(t *testing.T) {
	still, vol := models.ConstantHullWhite(0.1, 0), tabulated(func(x float64) float64 { return 0.15 * math.Exp(-0.4*x) })
	products := []pricing.Product{knockOut(call, 95, 3, pricing.Up(125), 1), pricing.Touch{Expiry: 2, Barrier: pricing.Down(80).Observed(12)}}
	o := pricing.Options{Paths: 5000}
	want := price(yen, models.LocalVol{Vol: vol}, o, products...)
	stillRates := models.Hybrid{Domestic: still, Foreign: still, Correlations: hybrid.Correlations, Leverage: vol}
	for i, got := range price(yen, stillRates, o, products...) {
		assert.InEpsilon(t, want[i].Price, got.Price, 1e-12)
	}
}

// The foreign currency's bank account is a martingale in domestic money, and here it is the spot itself. Stopped at a
// barrier, it is worth the barrier at the hit, or the spot at expiry.
func TestPaymentAtTheHitIsDiscountedOnItsOwnPath(t *testing.T) {
	model := models.Hybrid{
		Domestic:     models.ConstantHullWhite(0, 0.02),
		Foreign:      models.ConstantHullWhite(0, 0),
		Vol:          0.1,
		Correlations: models.Correlations{SpotDomestic: 0.5},
	}
	assertPrices(t, check.Market(100, 0.02, 0), model, pricing.Options{}, 0.02, 0.05, known{knockOut(call, 0, 8, pricing.Up(130), 130), 100})
}

func TestBadHybridsAreRefused(t *testing.T) {
	impossible, correlated := hybrid, hybrid
	impossible.Correlations, correlated.Base = models.Correlations{SpotDomestic: 0.8, SpotForeign: 0.8}, models.ExpOU{}
	require.ErrorContains(t, impossible.Check(yen),
		"domestic_foreign: 0 does not make a correlation matrix with the other two, which allow 0.28 to 1")
	require.ErrorContains(t, correlated.Check(yen), "must be mixed or markov-chain")
	require.ErrorContains(t, models.Hybrid{}.Check(yen), "domestic: a Hull-White model needs a sigma")
	err := pricing.EachPath(t.Context(), simulator, yen, hybrid, []float64{1}, pricing.Options{}, func([]float64) {})
	require.ErrorContains(t, err, "stochastic rates")
}

// One zero bond under a flat local vol is lognormal, with Hull-White's variance. Two or more are Hull-White itself.
func TestBondDupireWithNoSmileIsHullWhite(t *testing.T) {
	check.Heavy(t)
	m := check.Market(100, 0, 0)
	model := &models.BondDupire{
		Cashflows: []market.Cashflow{{Date: 8, Amount: 1}}, Alphas: []float64{1},
		Sigma: 0.01, Level: 0.05, Vol: constant(0.05),
	}
	assertPrices(t, m, model, pricing.Options{Paths: 1 << 17}, 0, 0.01,
		known{knockOut(put, 102, 1, pricing.Down(92), 0), reference.BlackScholes{Spot: 100, Vol: 0.07}.KnockOut(-1, 102, 92, inf, 1)})

	model = &models.BondDupire{MeanReversion: 0.1, Sigma: 0.02, Level: 0.05, Vol: constant(0.05)}
	for year := 1.0; year <= 22; year++ {
		model.Cashflows, model.Alphas = append(model.Cashflows, market.Cashflow{Date: year, Amount: 5}), append(model.Alphas, 1)
	}
	option := pricing.BondOption{Option: call, Strike: 108, Expiry: 2, Cashflows: model.Cashflows}
	want := formula(m, models.ConstantHullWhite(0.1, 0.02), option)
	assertPrices(t, m, model, pricing.Options{Paths: 1 << 17}, 0.002*want, 0.03, known{vanilla(call, 108, 2), want})
}
