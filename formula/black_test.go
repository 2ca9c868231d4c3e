package formula_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
)

func TestBlackMatchesQuantLib(t *testing.T) {
	g, errs := check.Must(formula.Black(check.Market(100, 0.08, 0.04), lognormal, put, 105, 1, 0.25)), worst.Of(t, "relative error", 1e-9)
	for want, got := range map[float64]float64{ // QuantLib 1.44
		10.02982249511949: g.Spot.Value, -0.4460056074332506: g.Spot.Delta, 0.015270232836817737: g.Spot.Gamma,
		38.175582092044344: g.Spot.Vega, -2.185539532162982: g.Theta, -54.63038323844455: g.RhoDomestic, 44.60056074332506: g.RhoForeign,
	} {
		errs.Add(t, got/want-1, want)
	}
}

func TestBlackGreeksMatchDifferences(t *testing.T) {
	errs := worst.Of(t, "error over the size of the Greek, or of 1", 1e-7)
	check.Property(t, func(t *rapid.T) {
		volType := rapid.SampledFrom([]market.VolType{lognormal, {Shift: 0.5}, normal}).Draw(t, "type")
		option := options.Draw(t, "option")
		strike := between(t, "strike", 0.8, 1.5)
		expiry := between(t, "expiry", 0.1, 5)
		vol := between(t, "vol", 0.1, 0.5)
		m := market.Market{
			Spot: 1.1,
			Domestic: check.Must(market.CurveFromRates([]market.Pillar{
				{Maturity: 0.05, Value: 0.01}, {Maturity: 9, Value: between(t, "rate", -0.02, 0.08)},
			})),
			Foreign: check.Must(market.FlatCurve(between(t, "yield", -0.02, 0.08))),
		}
		price := func(m market.Market, expiry, vol float64) float64 {
			return m.Domestic.Discount(expiry) * check.Must(volType.Price(option, m.Forward(expiry), strike, expiry, vol))
		}
		compare := func(name string, want, got float64) { errs.Add(t, (got-want)/max(1, math.Abs(want)), name, volType) }
		const h = 3e-4
		both := func(got formula.Sensitivities, level float64, value func(level, vol float64) float64) {
			delta := func(x, v float64) float64 { return derivative(func(x float64) float64 { return value(x, v) }, x, h) }
			vega := func(v float64) float64 { return derivative(func(v float64) float64 { return value(level, v) }, v, h) }
			compare("value", value(level, vol), got.Value)
			compare("delta", delta(level, vol), got.Delta)
			compare("gamma", derivative(func(x float64) float64 { return delta(x, vol) }, level, h), got.Gamma)
			compare("vega", vega(vol), got.Vega)
			compare("vanna", derivative(func(v float64) float64 { return delta(level, v) }, vol, h), got.Vanna)
			compare("volga", derivative(vega, vol, h), got.Volga)
			adjusted := level * derivative(func(x float64) float64 { return value(x, vol) / x }, level, h)
			compare("adjusted", adjusted, check.Must(got.PremiumAdjustedDelta()))
		}
		g := check.Must(formula.Black(m, volType, option, strike, expiry, vol))
		both(g.Spot, m.Spot, func(spot, vol float64) float64 {
			return price(market.Market{Spot: spot, Domestic: m.Domestic, Foreign: m.Foreign}, expiry, vol)
		})
		both(g.Forward, m.Forward(expiry), func(forward, vol float64) float64 { return price(market.Market{Spot: forward}, expiry, vol) })
		compare("theta", -derivative(func(x float64) float64 { return price(m, x, vol) }, expiry, h), g.Theta)
		compare("domestic", derivative(func(x float64) float64 {
			return price(market.Market{Spot: m.Spot, Domestic: check.Must(m.Domestic.Shifted(x)), Foreign: m.Foreign}, expiry, vol)
		}, 0, h), g.RhoDomestic)
		compare("foreign", derivative(func(x float64) float64 {
			return price(market.Market{Spot: m.Spot, Domestic: m.Domestic, Foreign: check.Must(m.Foreign.Shifted(x))}, expiry, vol)
		}, 0, h), g.RhoForeign)
	})
}

func TestBlackDeltasAreThoseOfTheQuotes(t *testing.T) {
	m := check.Market(1.3465, 0.0294, 0.0346)
	for convention, delta := range map[market.DeltaConvention]func(formula.Greeks) float64{
		market.SpotDelta:              func(g formula.Greeks) float64 { return g.Spot.Delta },
		market.ForwardDelta:           func(g formula.Greeks) float64 { return g.Forward.Delta },
		market.SpotPremiumAdjusted:    func(g formula.Greeks) float64 { return check.Must(g.Spot.PremiumAdjustedDelta()) },
		market.ForwardPremiumAdjusted: func(g formula.Greeks) float64 { return check.Must(g.Forward.PremiumAdjustedDelta()) },
	} {
		strike := check.Must(m.StrikeAtDelta(convention, -0.25, 2, 0.18))
		assert.InDelta(t, -0.25, delta(check.Must(formula.Black(m, lognormal, put, strike, 2, 0.18))), 1e-12)
	}
}

func TestBlackRhosAllowForTheSpotLag(t *testing.T) {
	settlement := check.Must(market.NewSettlement(time.Date(2015, 7, 30, 0, 0, 0, 0, time.UTC), market.SettlementRules{SpotLag: 2}))
	greeks := func(rate, yield float64) formula.Greeks {
		m := check.Market(1.1, rate, yield)
		m.Settlement = settlement
		return check.Must(formula.Black(m, lognormal, call, 1.1, 32.0/365, 0.1))
	}
	byDomestic := derivative(func(x float64) float64 { return greeks(x, 0.02).Spot.Value }, 0.05, 1e-3)
	assert.InDelta(t, byDomestic, greeks(0.05, 0.02).RhoDomestic, 1e-10)
	byForeign := derivative(func(x float64) float64 { return greeks(0.05, x).Spot.Value }, 0.02, 1e-3)
	assert.InDelta(t, byForeign, greeks(0.05, 0.02).RhoForeign, 1e-10)
}

func TestBlackAtItsLimits(t *testing.T) {
	m := check.Market(100, 0.05, 0)
	atExpiry := check.Must(formula.Black(m, lognormal, call, 90, 0, 0.2))
	assert.Equal(t, formula.Sensitivities{Underlying: 100, Value: 10, Delta: 1}, atExpiry.Spot)
	assert.InDelta(t, 100-90*math.Exp(-0.05), check.Must(formula.Black(m, lognormal, call, 90, 1, 0)).Spot.Value, 1e-12)
	assert.InEpsilon(t, normalPDF(0)/(100*0.2*1e-6), check.Must(formula.Black(m, lognormal, call, 100, 1e-12, 0.2)).Spot.Gamma, 1e-10)

	atZero := check.Must(formula.Black(market.Market{}, normal, put, -0.004, 1, 0.005))
	assert.InDelta(t, -normalCDF(-0.8), atZero.Spot.Delta, 1e-15)
	assertField(t, "spot", errorOf(atZero.Spot.PremiumAdjustedDelta()))

	assertField(t, "strike", errorOf(formula.Black(m, lognormal, call, 100, 0, 0.2)))
	assertField(t, "strike", errorOf(formula.Black(m, lognormal, call, -1, 1, 0.2)))
	assertField(t, "vol", errorOf(formula.Black(m, lognormal, call, 100, 1, math.NaN())))
	assertField(t, "expiry", errorOf(formula.Black(m, lognormal, call, 100, -1, 0.2)))
	assertField(t, "option", errorOf(formula.Black(m, lognormal, 0, 100, 1, 0.2)))
	m.Dividends = check.Must(market.NewDividends([]market.Dividend{{ExDate: 0.5, Cash: 1}}))
	assertField(t, "dividends", errorOf(formula.Black(m, lognormal, call, 100, 1, 0.2)))
}
