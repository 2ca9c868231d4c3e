package pricing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	sloping = market.Market{
		Domestic: check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 1, Value: -0.004}, {Maturity: 10, Value: 0.015}})),
	}
	stepped = &models.HullWhite{MeanReversion: 0.06, Sigma: []models.SigmaPiece{{End: 1.3, Sigma: 0.012}, {End: 4, Sigma: 0.007}}}
	bond    = []market.Cashflow{{Date: 0.7, Amount: 3}, {Date: 1.7, Amount: 3}, {Date: 2.7, Amount: 3}, {Date: 6, Amount: 103}}
)

func formula(m market.Market, model models.Model, product pricing.Product) float64 {
	r := check.Must(pricing.Formula(bookOf(m, model, product)))[0]
	return check.Must(r.Price, r.Err)
}

// His root is short of 4.5 by 3e-6, which moves his figures in the seventh decimal.
func TestRaadsTables2And3(t *testing.T) {
	m := market.Market{Domestic: check.Must(market.Vasicek{Rate: 0.02, Mean: 0.05, MeanReversion: 0.1, Sigma: 0.015}.Curve())}
	model, option := models.ConstantHullWhite(0.1, 0.015), pricing.BondOption{Option: call, Strike: 4.5, Expiry: 1}
	for year := 2.0; year <= 6; year++ {
		option.Cashflows = append(option.Cashflows, market.Cashflow{Date: year, Amount: 1})
	}
	holdings := check.Must(pricing.Hedge(m, model, option))[1:]
	calls := []float64{0.01133672, 0.02105457, 0.02929436, 0.03620085, 0.04191637}
	for i, strike := range []float64{0.9665046, 0.9328958, 0.8995211, 0.8666389, 0.8344366} {
		onZero := pricing.BondOption{Option: call, Strike: holdings[i].Strike, Expiry: 1, Cashflows: option.Cashflows[i : i+1]}
		assert.InDelta(t, strike, onZero.Strike, 1e-6)
		assert.InDelta(t, calls[i], formula(m, model, onZero), 1e-6)
		onZero.Strike = strike
		assert.InDelta(t, calls[i], formula(m, model, onZero), 5e-8, "at his own strike")
	}
	assert.InDelta(t, 0.1398029, formula(m, model, option), 3e-6)
}

// The price is homogeneous in the two bonds' prices, so its derivatives in them are the hedge (Raad 2024, section 1.b).
func TestTwoBondHedgeIsThePricesDerivatives(t *testing.T) {
	at := func(short, long float64) market.Market {
		discounts := []market.Pillar{{Maturity: 2, Value: short}, {Maturity: 7, Value: long}}
		return market.Market{Domestic: check.Must(market.CurveFromDiscounts(discounts))}
	}
	option := pricing.BondOption{Option: put, Strike: 0.88, Expiry: 2, Cashflows: []market.Cashflow{{Date: 7, Amount: 1}}}
	holdings := check.Must(pricing.Hedge(at(0.97, 0.85), stepped, option))
	require.Len(t, holdings, 2)
	const h = 1e-6
	assert.InDelta(t, (formula(at(0.97+h, 0.85), stepped, option)-formula(at(0.97-h, 0.85), stepped, option))/(2*h), holdings[0].Units, 1e-7)
	assert.InDelta(t, (formula(at(0.97, 0.85+h), stepped, option)-formula(at(0.97, 0.85-h), stepped, option))/(2*h), holdings[1].Units, 1e-7)
}

func TestSimulationAgreesWithTheFormulas(t *testing.T) {
	leg := market.Leg{Start: 2.4, Maturity: 7.4, Frequency: 2}
	for _, meanReversion := range []float64{-0.05, 0, 0.06, 2} {
		model := &models.HullWhite{MeanReversion: meanReversion, Sigma: stepped.Sigma}
		var cases []known
		for _, product := range []pricing.Product{
			pricing.Swap{Side: pricing.Receiver, Rate: 0.01, Leg: leg}, pricing.Swaption{Side: pricing.Payer, Rate: 0.017, Leg: leg},
			pricing.Swaption{Side: pricing.Receiver, Rate: -0.002, Leg: leg}, pricing.Cap{Option: call, Strike: 0.015, Leg: leg},
			pricing.Cap{Option: put, Strike: 0.001, Leg: market.Leg{Maturity: 3, Frequency: 4}},
			pricing.BondOption{
				Option: put, Strike: 0.97, Expiry: 2,
				Cashflows: []market.Cashflow{{Date: 1, Amount: 9}, {Date: 3, Amount: 0.02}, {Date: 5, Amount: 1.02}},
			},
		} {
			cases = append(cases, known{product, formula(sloping, model, product)})
		}
		assertPrices(t, sloping, model, pricing.Options{}, 1e-6, 3e-4, cases...)
	}
}

func TestCapLessFloorIsASwap(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		start, strike := rapid.Float64Range(0, 10).Draw(t, "start"), rapid.Float64Range(-0.02, 0.06).Draw(t, "strike")
		leg := market.Leg{
			Start:     start,
			Maturity:  start + float64(rapid.IntRange(1, 5).Draw(t, "years")),
			Frequency: rapid.SampledFrom([]int{1, 2, 4}).Draw(t, "frequency"),
		}
		swap := sloping.Domestic.Discount(leg.Start) - sloping.Domestic.Discount(leg.Maturity)
		for k, n := 1.0, float64(leg.Frequency); k < (leg.Maturity-start)*n+0.5; k++ {
			swap -= strike / n * sloping.Domestic.Discount(start+k/n)
		}
		value := func(p pricing.Product) float64 { return formula(sloping, stepped, p) }
		capValue := value(pricing.Cap{Option: call, Strike: strike, Leg: leg})
		floorValue := value(pricing.Cap{Option: put, Strike: strike, Leg: leg})
		assert.InDelta(t, swap, capValue-floorValue, 1e-12)
		payer := value(pricing.Swaption{Side: pricing.Payer, Rate: strike, Leg: leg})
		receiver := value(pricing.Swaption{Side: pricing.Receiver, Rate: strike, Leg: leg})
		assert.InDelta(t, swap, payer-receiver, 1e-12)
	})
}

func TestDiscountFactorsAreMartingalesForThirtyYears(t *testing.T) {
	for _, model := range []*models.HullWhite{stepped, models.ConstantHullWhite(0, 0.006), models.ConstantHullWhite(-0.05, 0.003)} {
		for _, perYear := range []int{0, 12} {
			var cases []known
			for _, expiry := range []float64{0.1, 5, 17.5, 30} {
				cases = append(cases, known{pricing.ZeroBond{Expiry: expiry}, sloping.Domestic.Discount(expiry)})
			}
			assertPrices(t, sloping, model, pricing.Options{Paths: 1 << 17, StepsPerYear: perYear}, 0, 0.002, cases...)
		}
	}
}

// plainVasicek steps the short rate by Euler's scheme, and averages what a trade makes of each path.
// The trade is shown the time, the discount factor so far, and the price of any zero bond.
func plainVasicek(
	steps int, until float64, newTrade func() func(t, discount float64, zero func(maturity float64) float64) float64,
) (mean, stdErr float64) {
	const paths, a, level, sigma = 40_000, 0.1, 0.05, 0.015
	random, dt, values := rand.New(rand.NewPCG(1, 2)), until/float64(steps), make([]float64, paths)
	for path := range values {
		r, logDiscount, trade := 0.02, 0.0, newTrade()
		for i := range steps + 1 {
			t := float64(i) * dt
			values[path] += trade(t, math.Exp(logDiscount), func(maturity float64) float64 {
				b := -math.Expm1(-a*(maturity-t)) / a
				return math.Exp((b-(maturity-t))*(level-sigma*sigma/(2*a*a)) - sigma*sigma*b*b/(4*a) - b*r)
			})
			next := r + a*(level-r)*dt + sigma*math.Sqrt(dt)*random.NormFloat64()
			r, logDiscount = next, logDiscount-(r+next)/2*dt
		}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, deviation / math.Sqrt(paths)
}

var (
	vasicekCurve = market.Market{Domestic: check.Must(market.Vasicek{Rate: 0.02, Mean: 0.05, MeanReversion: 0.1, Sigma: 0.015}.Curve())}
	vasicek      = models.ConstantHullWhite(0.1, 0.015)
)

func TestBarrierCapsAgainstAPlainSimulation(t *testing.T) {
	check.Heavy(t)
	for _, eachPeriod := range []bool{false, true} {
		mean, stdErr := plainVasicek(96, 4, func() func(float64, float64, func(float64) float64) float64 {
			out := false
			return func(t, discount float64, zero func(float64) float64) float64 {
				if math.Abs(2*t-math.Round(2*t)) > 1e-9 {
					return 0
				}
				rate := 2 * (1/zero(t+0.5) - 1)
				if out = out && !eachPeriod || rate >= 0.04; out {
					return 0
				}
				return discount * zero(t+0.5) * max(0, rate-0.015) / 2
			}
		})
		c := pricing.Cap{Option: call, Strike: 0.015, Leg: market.Leg{Maturity: 4.5, Frequency: 2}, EachPeriod: eachPeriod}
		whole, out, in := formula(vasicekCurve, vasicek, c), c, c
		out.Knock, in.Knock = pricing.Knock{Barrier: pricing.Up(0.04)}, pricing.Knock{Barrier: pricing.Up(0.04), In: true}
		assertPrices(t, vasicekCurve, vasicek, pricing.Options{}, 3*stdErr, 2e-4, known{out, mean}, known{in, whole - mean})
	}
}

func TestBarrierBondOptionAgainstAPlainSimulation(t *testing.T) {
	mean, stdErr := plainVasicek(48, 2, func() func(float64, float64, func(float64) float64) float64 {
		out := false
		return func(t, discount float64, zero func(float64) float64) float64 {
			if t == 0 || math.Abs(12*t-math.Round(12*t)) > 1e-9 {
				return 0
			}
			price := 0.0
			for _, flow := range bond {
				if flow.Date > t {
					price += flow.Amount * zero(flow.Date)
				}
			}
			if out = out || price <= 90; out || t < 2-1e-9 {
				return 0
			}
			return discount * max(0, price-91)
		}
	})
	knock := pricing.Knock{Barrier: pricing.Down(90).Observed(12)}
	option := pricing.BondOption{Option: call, Strike: 91, Expiry: 2, Cashflows: bond, Knock: knock}
	assertPrices(t, vasicekCurve, vasicek, pricing.Options{}, 3*stdErr, 0.02, known{option, mean})
}

// The bias of discrete monitoring falls as the root of its interval, so two frequencies extrapolate to the limit.
func TestContinuousBondBarrierIsTheLimitOfDiscreteOnes(t *testing.T) {
	check.Heavy(t)
	with := func(barrier pricing.Barrier) pricing.Product {
		return pricing.BondOption{Option: put, Strike: 99, Expiry: 1, Cashflows: bond, Knock: pricing.Knock{Barrier: barrier}}
	}
	for _, barrier := range []pricing.Barrier{pricing.Down(90), pricing.Between(88, 100)} {
		r := price(vasicekCurve, vasicek, pricing.Options{}, with(barrier.Observed(100)), with(barrier.Observed(400)))
		assertPrices(t, vasicekCurve, vasicek, pricing.Options{}, 6*r[0].StdErr, 0.01, known{with(barrier), 2*r[1].Price - r[0].Price})
	}
	assert.Zero(t, price(vasicekCurve, vasicek, pricing.Options{Paths: 100}, with(pricing.Down(99)))[0].Price, "it is hit today")
}

func TestRateTradesHaveTheSameBitsInAnyBook(t *testing.T) {
	leg := market.Leg{Start: 0.6, Maturity: 3.6, Frequency: 2}
	products := []pricing.Product{
		pricing.Cap{Option: call, Strike: 0.01, Leg: leg}, pricing.Cap{Option: put, Strike: 0.01, Leg: market.Leg{Maturity: 2, Frequency: 1}},
		pricing.Swaption{Side: pricing.Payer, Rate: 0.01, Leg: leg},
		pricing.Swaption{Side: pricing.Payer, Rate: 1e306, Leg: leg},
		pricing.ZeroBond{Expiry: 1},
		pricing.Cap{Option: call, Strike: 0.01, Leg: leg, Knock: pricing.Knock{Barrier: pricing.Up(0.02)}}, vanilla(call, 1, 1),
		pricing.BondOption{Option: call, Strike: 100, Expiry: 0.6, Cashflows: bond, Knock: pricing.Knock{Barrier: pricing.Up(108), In: true}},
	}
	o := pricing.Options{Paths: 300}
	for _, model := range []models.Model{stepped, &models.RateSABR{Nodes: []models.RateSABRNode{{Alpha: 0.006, Nu: 0.4}}}} {
		for i, together := range price(sloping, model, o, products...) {
			assert.Equal(t, price(sloping, model, o, products[i])[0], together, "%T %d", model, i)
		}
	}
}

func TestSABROnRatesWithNoVolOfVolIsBlackOrBachelier(t *testing.T) {
	check.Heavy(t)
	leg := market.Leg{Start: 0, Maturity: 4, Frequency: 1}
	for volType, model := range map[market.VolType]*models.RateSABR{
		{Normal: true}: {Nodes: []models.RateSABRNode{{Alpha: 0.005}}},
		{Shift: 0.02}:  {Beta: 1, Shift: 0.02, Nodes: []models.RateSABRNode{{Alpha: 0.25}}},
	} {
		floor, discount := 0.0, sloping.Domestic.Discount
		for year := range 4 {
			start := float64(year)
			floor += discount(start+1) * check.Must(volType.Price(put, discount(start)/discount(start+1)-1, -0.001, start, model.Nodes[0].Alpha))
		}
		annuity := discount(3) + discount(4)
		payer := annuity * check.Must(volType.Price(call, (discount(2)-discount(4))/annuity, 0.018, 2, model.Nodes[0].Alpha))
		assertPrices(t, sloping, model, pricing.Options{}, 0, 5e-5, known{pricing.Cap{Option: put, Strike: -0.001, Leg: leg}, floor},
			known{pricing.Swaption{Side: pricing.Payer, Rate: 0.018, Leg: market.Leg{Start: 2, Maturity: 4, Frequency: 1}}, payer})
	}
}

func TestFloorletUnderAFreeBoundary(t *testing.T) {
	check.Heavy(t)
	model := &models.RateSABR{Beta: 0.25, Boundary: models.Free, Nodes: []models.RateSABRNode{{Alpha: 0.02}}}
	m := market.Market{Domestic: check.Must(market.FlatCurve(0.002))}
	forward := math.Expm1(0.002)
	caplet := reference.CEV{Forward: forward, Alpha: 0.02, Beta: 0.25, Free: true}.Call(-0.003, 2)
	floorlet := pricing.Cap{Option: put, Strike: -0.003, Leg: market.Leg{Start: 2, Maturity: 3, Frequency: 1}}
	assertPrices(t, m, model, pricing.Options{}, 3e-6, 1e-5,
		known{floorlet, math.Exp(-0.006) * (caplet - forward - 0.003)})
}

func TestTradesThatAModelCannotPriceAreNamed(t *testing.T) {
	leg := market.Leg{Start: 1, Maturity: 3, Frequency: 1}
	smiles := &models.RateSABR{Beta: 0.5, Nodes: []models.RateSABRNode{{Alpha: 0.05}}}
	for _, c := range []struct {
		model   models.Model
		product pricing.Product
		want    string
	}{
		{stepped, vanilla(call, 1, 1), "a model of rates has none"},
		{models.BlackScholes{}, pricing.Cap{Option: call, Leg: leg}, "needs the model hull-white"},
		{smiles, pricing.Cap{Option: call, Leg: leg, Knock: pricing.Knock{Barrier: pricing.Up(1)}}, "needs the model hull-white"},
		{smiles, pricing.Cap{Option: put, Strike: -0.004, Leg: leg}, "use SABR with normal or shifted vols"},
		{stepped, pricing.Cap{Option: call, Leg: market.Leg{Start: 1, Maturity: 2.3, Frequency: 2}}, "maturity: is 1.3 years after the start"},
		{stepped, pricing.Swap{Side: pricing.Payer}, "maturity: must be after"},
		{stepped, pricing.BondOption{Option: call, Expiry: 7, Cashflows: bond}, "cashflows: has no payment after the expiry"},
	} {
		m := sloping
		m.Spot = 1
		require.ErrorContains(t, price(m, c.model, pricing.Options{Paths: 2}, c.product)[0].Err, c.want)
	}
}

// The price is from finite differences in the short rate, on two meshes that agree.
func TestBondBarrierThatBendsNearTheBondsEnd(t *testing.T) {
	check.Heavy(t)
	option := pricing.BondOption{
		Option: call, Strike: 99, Expiry: 0.95, Cashflows: []market.Cashflow{{Date: 1, Amount: 100}},
		Knock: pricing.Knock{Barrier: pricing.Up(99.85)},
	}
	model := models.ConstantHullWhite(0.05, 0.01)
	assertPrices(t, check.Market(0, 0.03, 0), model, pricing.Options{Paths: 1 << 20}, 0, 5e-4, known{option, 0.39109})
}

func TestARateSetTodayOnTheBarrierHasHitIt(t *testing.T) {
	for _, rate := range []float64{0.01, 0.02, 0.025, 0.03, 0.04} {
		m := market.Market{Domestic: check.Must(market.CurveFromParQuotes([]market.ParQuote{{Maturity: 0.5, Rate: rate}}, market.LogLinear))}
		for _, barrier := range []pricing.Barrier{pricing.Up(rate), pricing.Down(rate)} {
			c := pricing.Cap{Option: call, Leg: market.Leg{Maturity: 2, Frequency: 2}, Knock: pricing.Knock{Barrier: barrier}}
			assert.Zero(t, price(m, vasicek, pricing.Options{Paths: 50}, c)[0].Price)
		}
	}
}

func TestTailsTooHeavyToSimulateOrToIntegrateAreRefused(t *testing.T) {
	err := price(sloping, models.ConstantHullWhite(-0.1, 0.01), pricing.Options{}, pricing.ZeroBond{Expiry: 30})[0].Err
	require.ErrorContains(t, err, "too heavy a tail")
	swaption := pricing.Swaption{Side: pricing.Receiver, Rate: 0.03, Leg: market.Leg{Start: 10, Maturity: 30, Frequency: 1}}
	require.ErrorContains(t, check.Must(pricing.Formula(bookOf(sloping, models.ConstantHullWhite(-0.4, 0.01), swaption)))[0].Err, "overflowed")
}
