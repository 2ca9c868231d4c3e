package pricing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// The models here get their leverage by hand, so that no calibration can hide an error in the dynamics.

func tabulated(f func(x float64) float64) *leverage.Function {
	slice := leverage.Tabulate(1, leverage.Range{Low: -2.5, High: 2.5}, f)
	slice.LongestStep = 1
	return &leverage.Function{Slices: []leverage.Slice{slice}}
}

func constant(vol float64) *leverage.Function { return tabulated(func(float64) float64 { return vol }) }

var manyPaths = pricing.Options{Paths: 1 << 19, Seed: 1}

// Under the local vol 0.1 (1 + 150 / spot), the spot plus 150 is lognormal.
func TestLocalVolOfAShiftedLognormalSpot(t *testing.T) {
	model := models.LocalVol{Vol: tabulated(func(x float64) float64 { return 0.1 * (1 + 1.5*math.Exp(-x)) })}
	exact := reference.BlackScholes{Spot: 250, Vol: 0.1}
	cases := []known{
		{vanilla(put, 70, 1), exact.Vanilla(-1, 220, 1)},
		{knockOut(call, 100, 1, pricing.Up(130), 0), exact.KnockOut(1, 250, 0, 280, 1)},
		{knockOut(put, 100, 1, pricing.Down(75), 0), exact.KnockOut(-1, 250, 225, inf, 1)},
	}
	assertPrices(t, market.Market{Spot: 100}, model, manyPaths, 0.002, 0.01, cases...)

	// An Euler step of half a year would miss this put by 0.13.
	assertPrices(t, market.Market{Spot: 100}, model, pricing.Options{Paths: 1 << 22, StepsPerYear: 2}, 0.01, 0.003, cases[0])
}

func TestConstantLeverageOnHestonIsHeston(t *testing.T) {
	check.Heavy(t)
	model := models.SLV{Base: models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.04, Xi: 1, Rho: -0.6}, Mixing: 0.5, Leverage: constant(0.2)}
	exact := reference.Heston{Spot: 100, Rate: 0.03, Yield: 0.01, V0: 0.04, Kappa: 1.5, Theta: 0.04, Xi: 0.5, Rho: -0.6}
	assertPrices(t, check.Market(100, 0.03, 0.01), model, manyPaths, 0.005, 0.011,
		known{vanilla(put, 80, 1), exact.Vanilla(-1, 80, 1)},
		known{knockOut(call, 100, 1, pricing.Up(125), 0), exact.KnockOut(1, 100, 0, 125, 1, 64)},
		known{knockOut(put, 100, 1, pricing.Down(80), 0), exact.KnockOut(-1, 100, 80, inf, 1, 64)})
}

// A leverage that undoes the base's scaling, and adds a power of the spot, makes either base SABR.
func TestLeverageOnALognormalVolIsSABR(t *testing.T) {
	check.Heavy(t)
	const nu, rho, steps = 0.6, -0.5, 32
	f := &leverage.Function{}
	for i := 1.0; i <= steps; i++ {
		slice := tabulated(func(x float64) float64 { return 0.25 * math.Exp(nu*nu*(i-0.5)/steps/2-0.5*x) }).Slices[0]
		slice.End = i / steps
		f.Slices = append(f.Slices, slice)
	}
	exact := reference.SABR{Spot: 100, Alpha: 2.5, Beta: 0.5, Rho: rho, Nu: nu}
	cases := []known{
		{knockOut(call, 100, 1, pricing.Up(130), 0), exact.KnockOut(1, 100, 0, 130, 1, 64)},
		{knockOut(put, 100, 1, pricing.Down(75), 0), exact.KnockOut(-1, 100, 75, inf, 1, 64)},
	}
	pieces := &models.TimeDependentSABR{Beta: 0.5, Pieces: []models.SABRPiece{
		{End: 0.3, Alpha: 2.5, Rho: rho, Nu: nu},
		{End: 0.5, Alpha: 2.5, Rho: rho, Nu: nu},
	}}
	for _, model := range []models.Model{
		pieces, models.SLV{Base: pieces, Mixing: 1, Leverage: f}, models.SLV{Base: models.ExpOU{Xi: 2 * nu, Rho: rho}, Mixing: 0.5, Leverage: f},
	} {
		assertPrices(t, market.Market{Spot: 100}, model, manyPaths, 0.005, 0.01, cases...)
	}
}

func TestMixedIsAnAverageOfBlackScholes(t *testing.T) {
	const spread = 0.4
	weights, scale, want := []float64{0.125, 0.375, 0.375, 0.125}, 0.0, 0.0
	vol := func(state int) float64 { return math.Exp(spread * (float64(state) - 1.5) / math.Sqrt(0.75)) }
	for state, weight := range weights {
		scale += weight * vol(state) * vol(state)
	}
	for state, weight := range weights {
		want += weight * reference.BlackScholes{Spot: 100, Rate: 0.03, Vol: 0.2 * vol(state) / math.Sqrt(scale)}.KnockOut(1, 100, 0, 125, 1)
	}
	model := models.SLV{Base: models.Mixed{Spread: spread, States: 4}, Mixing: 1, Leverage: constant(0.2)}
	assertPrices(t, check.Market(100, 0.03, 0), model, manyPaths, 0.002, 0.01, known{knockOut(call, 100, 1, pricing.Up(125), 0), want})
}

func TestTimeDependentAlphaIsAChangeOfClock(t *testing.T) {
	model := &models.TimeDependentSABR{Pieces: []models.SABRPiece{{End: 0.37, Alpha: 0.01}, {End: 1, Alpha: 0.004}}}
	deviation := math.Sqrt(0.37*0.01*0.01 + 1.63*0.004*0.004)
	assertPrices(t, market.Market{Spot: -0.002}, model, manyPaths, 0, 1e-3,
		known{pricing.Touch{Expiry: 2, Barrier: pricing.Up(0.004)}, math.Erfc(0.006 / deviation / math.Sqrt2)})
}

func withDividends(m market.Market, payments ...market.Dividend) market.Market {
	m.Dividends = check.Must(market.NewDividends(payments))
	return m
}

// The plain simulation steps the spot itself. It reserves the cash that is due, and pays each dividend when it falls.
func TestDividendsAgainstAPlainSimulation(t *testing.T) {
	check.Heavy(t)
	const paths, months, rate, vol = 400_000, 12, 0.03, 0.25
	random, payoffs := rand.New(rand.NewPCG(1, 2)), make([]float64, paths)
	for path := range payoffs {
		spot, due, alive := 100.0, 4*math.Exp(-rate*0.25)+3*math.Exp(-rate*0.75)/0.95, true
		for month := 1; month <= months; month++ {
			growth := math.Exp(rate / months)
			spot, due = growth*(due+(spot-due)*math.Exp(vol*random.NormFloat64()/math.Sqrt(months)-vol*vol/months/2)), growth*due
			switch month {
			case 3:
				spot, due = spot-4, due-4
			case 9:
				spot, due = 0.95*spot-3, 0
			}
			alive = alive && spot > 85
		}
		if alive {
			payoffs[path] = math.Exp(-rate) * max(0, spot-90)
		}
	}
	mean, deviation := stat.MeanStdDev(payoffs, nil)
	m := withDividends(check.Market(100, rate, 0),
		market.Dividend{ExDate: 0.25, Cash: 4}, market.Dividend{ExDate: 0.75, Cash: 3, Proportion: 0.05})
	assertPrices(t, m, models.LocalVol{Vol: constant(vol)}, pricing.Options{Paths: 1 << 20}, 3*deviation/math.Sqrt(paths), 0.02,
		known{knockOut(call, 90, 1, pricing.Down(85).Observed(months), 0), mean})
}

// Until the ex-date the barrier is as if there were no dividend, and from then on as if it were higher.
func TestContinuousBarrierSeesADividendOnlyWhenItIsPaid(t *testing.T) {
	m := withDividends(market.Market{Spot: 100}, market.Dividend{ExDate: 0.3, Proportion: 0.1})
	exact := reference.BlackScholes{Spot: 100, Vol: 0.2}
	beforeAndAt := exact.KnockOut(1, 80/0.9, 80, inf, 0.3) - exact.KnockOut(1, 80/0.9+1e-4, 80, inf, 0.3)
	assertPrices(t, m, models.LocalVol{Vol: constant(0.2)}, manyPaths, 2e-4, 1e-3,
		known{pricing.NoTouch{Expiry: 0.3, Barrier: pricing.Up(105)}, exact.NoTouch(0, 105, 0.3)},
		known{pricing.NoTouch{Expiry: 0.299, Barrier: pricing.Down(80)}, exact.NoTouch(80, inf, 0.299)},
		known{pricing.NoTouch{Expiry: 0.3, Barrier: pricing.Down(80)}, beforeAndAt / 1e-4})
}

func TestAModelWithStochasticRatesRefusesDividends(t *testing.T) {
	m, rate := withDividends(market.Market{Spot: 100}, market.Dividend{ExDate: 1, Cash: 1}), models.ConstantHullWhite(0, 0.01)
	require.ErrorContains(t, models.Hybrid{Domestic: rate, Foreign: rate, Vol: 0.1}.Check(m), "dividends: this model takes only a yield")
}

func TestForwardIsKeptUnderASteepLeverage(t *testing.T) {
	check.Heavy(t)
	steep := tabulated(func(x float64) float64 { return 0.2 * math.Sqrt(1+4*(x-0.2)*(x-0.2)/(1+x*x)) })
	for _, base := range []models.Base{
		models.Heston{V0: 0.02, Kappa: 1, Theta: 0.05, Xi: 0.8, Rho: -0.7},
		models.ExpOU{Kappa: 2, Xi: 1.2, Rho: -0.7},
		models.MarkovChain{Kappa: 2, Xi: 1.2, States: 9},
	} {
		r := price(check.Market(100, 0.03, 0.01), models.SLV{Base: base, Mixing: 1, Leverage: steep}, manyPaths, vanilla(call, 0, 2))[0]
		assert.InDelta(t, 100*math.Exp(-0.02), r.Price, 4*r.StdErr, "%+v", base)
	}
}

func TestLevelUnderTheDividendsToComeIsRefused(t *testing.T) {
	m := withDividends(market.Market{Spot: 100}, market.Dividend{ExDate: 0.5, Cash: 5})
	results := price(m, models.LocalVol{Vol: constant(0.2)}, pricing.Options{Paths: 2},
		pricing.Touch{Expiry: 0.3, Barrier: pricing.Down(2)}, pricing.Touch{Expiry: 0.6, Barrier: pricing.Down(2)})
	require.ErrorContains(t, results[0].Err, "barrier: 2 is below 5, the value of the cash dividends to come")
	require.NoError(t, results[1].Err)
}
