package calibrate_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// usdjpy is that of Clark (2011), Foreign Exchange Option Pricing, chapter 3.
func usdjpy() (market.Market, []market.Smile) {
	m, brokers := check.Market(90.72, 0.0171, 0.0294), market.Conventions{Delta: market.SpotPremiumAdjusted, Strangle: market.MarketStrangle}
	wings := func(rr25, bf25, rr10, bf10 float64) []market.Wing {
		return []market.Wing{{Delta: 0.25, RiskReversal: rr25, Strangle: bf25}, {Delta: 0.1, RiskReversal: rr10, Strangle: bf10}}
	}
	month := market.DeltaQuote{Expiry: 0.08219, ATM: 0.215, Wings: wings(-0.0835, 0.0035, -0.15855, 0.03704), Conventions: brokers}
	year := market.DeltaQuote{Expiry: 1, ATM: 0.1595, Wings: wings(-0.0955, 0.00175, -0.18855, 0.05726), Conventions: brokers}
	return m, []market.Smile{
		check.Must(m.SmileFromDeltas(month)),
		check.Must(m.SmileFromDeltas(year)),
	}
}

func strangleAt(s market.Smile, b market.Strangle, putVol, callVol float64) float64 {
	return reference.BlackScholes{Spot: s.Forward(), Vol: putVol}.Vanilla(-1, b.Put.Strike, s.Expiry()) +
		reference.BlackScholes{Spot: s.Forward(), Vol: callVol}.Vanilla(1, b.Call.Strike, s.Expiry())
}

func TestEveryShapeGivesBackBothStrangles(t *testing.T) {
	m, smiles := usdjpy()
	month := smiles[0].Strangles()[1]
	assert.InDelta(t, 0.62103, m.Domestic.Discount(0.08219)*strangleAt(smiles[0], month, month.Put.Vol, month.Call.Vol), 1e-5)
	for shape := range calibrate.PolynomialSmile + 1 {
		fit := check.Must(calibrate.Surface(m, smiles, shape))
		for _, s := range smiles {
			for _, b := range s.Strangles() {
				got := strangleAt(s, b, check.Must(fit.Vol(b.Put.Strike, s.Expiry())), check.Must(fit.Vol(b.Call.Strike, s.Expiry())))
				assert.InEpsilon(t, strangleAt(s, b, b.Put.Vol, b.Call.Vol), got, 1e-9, shape)
			}
		}
	}
}

func TestLocalVolGivesBackBothStrangles(t *testing.T) {
	m, smiles := usdjpy()
	local := check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile)), calibrate.Bootstrap))
	for _, s := range smiles {
		for _, b := range s.Strangles() {
			legs := check.Must(pricing.PDE(t.Context(), pricing.Book{Market: m, Model: local, Trades: []pricing.Trade{
				{Notional: 1, Product: pricing.Vanilla{Option: market.Put, Strike: b.Put.Strike, Expiry: s.Expiry()}},
				{Notional: 1, Product: pricing.Vanilla{Option: market.Call, Strike: b.Call.Strike, Expiry: s.Expiry()}},
			}}, pricing.PDEOptions{}))
			want := strangleAt(s, b, b.Put.Vol, b.Call.Vol)
			got := (legs[0].Price + legs[1].Price) / m.Domestic.Discount(s.Expiry())
			tolerance := strangleAt(s, b, b.Put.Vol+5e-4, b.Call.Vol+5e-4) - want
			assert.InDelta(t, want, got, tolerance)
		}
	}
}

func TestSABRGivesBackOneStrangleAndSaysHowFarItMissesTwo(t *testing.T) {
	m, _ := usdjpy()
	quoted := func(wings ...market.Wing) market.Smile {
		brokers := market.Conventions{Strangle: market.MarketStrangle}
		return check.Must(m.SmileFromDeltas(market.DeltaQuote{Expiry: 0.08219, ATM: 0.215, Wings: wings, Conventions: brokers}))
	}
	inner := market.Wing{Delta: 0.25, RiskReversal: -0.0835, Strangle: 0.0035}
	both := quoted(inner, market.Wing{Delta: 0.1, RiskReversal: -0.15855, Strangle: 0.05})
	fit := check.Must(calibrate.SABR(m, []market.Smile{both}, calibrate.SABROptions{Beta: 1}))
	require.Len(t, fit.Notices, 1)
	assert.Regexp(t, `by about [-+][\d.]+ bp on the market strangle`, fit.Notices[0].Text)

	s := quoted(inner)
	model, b := check.Must(check.Must(calibrate.SABR(m, []market.Smile{s}, calibrate.SABROptions{Beta: 1})).At(s.Expiry())), s.Strangles()[0]
	vol := func(strike float64) float64 {
		return check.Must(model.ImpliedVol(market.VolType{}, s.Forward(), strike, s.Expiry()))
	}
	assert.InEpsilon(t, strangleAt(s, b, b.Put.Vol, b.Call.Vol), strangleAt(s, b, vol(b.Put.Strike), vol(b.Call.Strike)), 1e-6)
}

// The legs lie close to the quotes. Were they taken for quotes, the wing would bend as it does to shut out noise.
func TestAStranglesLegsLeaveTheWingsAsTheyWere(t *testing.T) {
	m := check.Market(156, 0.006, 0.022)
	quoted := check.Must(m.SmileFromDeltas(market.DeltaQuote{
		Expiry: 7, ATM: 0.105, Wings: []market.Wing{{Delta: 0.25, RiskReversal: -0.0235, Strangle: 0.0065}},
		Conventions: market.Conventions{Delta: market.ForwardPremiumAdjusted, Strangle: market.MarketStrangle},
	}))
	held := check.Must(calibrate.Surface(m, []market.Smile{quoted}, calibrate.SplineSmile))
	byStrike := check.Must(m.SmileFromStrikes(7, market.VolType{}, quoted.Quotes()))
	listed := check.Must(calibrate.Surface(m, []market.Smile{byStrike}, calibrate.SplineSmile))
	for _, strike := range []float64{80, 100, 105, 110, 170, 180, 220} {
		assert.InDelta(t, check.Must(listed.Vol(strike, 7)), check.Must(held.Vol(strike, 7)), 1e-4, strike)
	}
	assert.Empty(t, check.Must(calibrate.LocalVol(held, calibrate.DupireFormula)).Notices)
}
