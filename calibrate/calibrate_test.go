package calibrate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func fxSmile(m market.Market, expiry, atm float64) market.Smile {
	wings := []market.Wing{
		{Delta: 0.25, RiskReversal: -0.13 * atm, Strangle: 0.03 * atm},
		{Delta: 0.1, RiskReversal: -0.22 * atm, Strangle: 0.1 * atm},
	}
	return check.Must(m.SmileFromDeltas(market.DeltaQuote{Expiry: expiry, ATM: atm, Wings: wings}))
}

func TestFitRecoversTheParametersBehindASmile(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		expiry := rapid.SampledFrom([]float64{0.003, 0.1, 1, 10}).Draw(t, "expiry")
		forward, shift := rapid.SampledFrom([]float64{0.02, 1.1, 5000}).Draw(t, "level"), rapid.SampledFrom([]float64{0, 0.03}).Draw(t, "shift")
		want := models.SABR{
			Beta: rapid.SampledFrom([]float64{0, 0.3, 0.5, 1}).Draw(t, "beta"), Rho: rapid.Float64Range(-0.9, 0.9).Draw(t, "rho"),
			Nu: rapid.Float64Range(0.1, 0.9).Draw(t, "nu") / math.Sqrt(expiry), Shift: shift, Horizon: expiry,
		}
		want.Alpha = 0.1 * math.Pow(forward, 1-want.Beta)
		m, volType := market.Market{Spot: forward - shift}, rapid.SampledFrom([]market.VolType{{Shift: shift}, {Normal: true}}).Draw(t, "type")
		var quotes []market.Quote
		for _, z := range []float64{-1.5, -0.7, 0, 0.6, 1.4} {
			strike := forward*math.Exp(0.1*z*math.Sqrt(expiry)) - shift
			quotes = append(quotes, market.Quote{Strike: strike, Vol: check.Must(want.ImpliedVol(volType, m.Spot, strike, expiry))})
		}

		o := calibrate.SABROptions{Beta: want.Beta, Shift: shift}
		switch rapid.IntRange(0, 4).Draw(t, "given") {
		case 1:
			o.AlphaFromATM = true
		case 2:
			o.Rho = &want.Rho
		case 3:
			o.Rho, o.Nu = &want.Rho, &want.Nu
		case 4:
			o.Alpha = &want.Alpha
		}
		got := check.Must(check.Must(calibrate.SABR(m, []market.Smile{check.Must(m.SmileFromStrikes(expiry, volType, quotes))}, o)).At(expiry))
		require.InEpsilon(t, want.Alpha, got.Alpha, 1e-6)
		require.InEpsilon(t, want.Nu, got.Nu, 1e-6)
		require.InDelta(t, want.Rho, got.Rho, 1e-6)
	})
}

func TestAlphaFromATMGivesThatQuoteBackExactly(t *testing.T) {
	m := check.Market(1.1, 0.02, 0)
	s := fxSmile(m, 1, 0.1)
	miss := func(o calibrate.SABROptions) float64 {
		model := check.Must(check.Must(calibrate.SABR(m, []market.Smile{s}, o)).At(1))
		return math.Abs(check.Must(model.ImpliedVol(s.VolType(), s.Forward(), s.ATM().Strike, 1)) - 0.1)
	}
	assert.Less(t, miss(calibrate.SABROptions{Beta: 0.5, AlphaFromATM: true}), 1e-14)
	assert.Greater(t, miss(calibrate.SABROptions{Beta: 0.5}), 1e-5)
}

func TestBetweenExpiriesTotalVarianceIsLinear(t *testing.T) {
	m := check.Market(1.1, 0.02, 0)
	smiles := []market.Smile{fxSmile(m, 2, 0.14), fxSmile(m, 0.5, 0.1)}
	flat, sabr := check.Must(calibrate.BlackScholes(smiles)), check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 0.5}))
	atm := func(expiry float64) float64 {
		return check.Must(check.Must(sabr.At(expiry)).ImpliedVol(market.VolType{}, m.Forward(expiry), m.Forward(expiry), expiry))
	}
	between := func(early, late float64) float64 { return math.Sqrt(2.0/3*early*early*0.5 + 1.0/3*late*late*2) }

	for expiry, want := range map[float64]float64{0.01: 0.1, 0.5: 0.1, 1: between(0.1, 0.14), 2: 0.14, 5: 0.14} {
		assert.InDelta(t, want, check.Must(flat.At(expiry)).Vol, 1e-15)
	}
	for expiry, want := range map[float64]float64{0.01: atm(0.5), 1: between(atm(0.5), atm(2)), 5: atm(2)} {
		assert.InDelta(t, want, atm(expiry), 1e-4)
	}
	quoted, next := check.Must(sabr.At(0.5)), check.Must(sabr.At(0.5+1e-8))
	atExpiry := []float64{quoted.Alpha, quoted.Rho, quoted.Nu}
	justAfter := []float64{next.Alpha, next.Rho, next.Nu}
	assert.InDeltaSlice(t, atExpiry, justAfter, 1e-6, "no jump at a quoted expiry")
}

func TestFitsThatCannotBeMadeAreRefused(t *testing.T) {
	m := market.Market{Spot: 0.01}
	lone := check.Must(m.SmileFromDeltas(market.DeltaQuote{Expiry: 2, ATM: 0.2}))
	fromBelowZero := []market.Quote{{Strike: -0.01, Vol: 0.005}, {Strike: 0, Vol: 0.005}, {Strike: 0.02, Vol: 0.005}}
	negative := check.Must(m.SmileFromStrikes(1, market.VolType{Normal: true}, fromBelowZero))
	for want, c := range map[string]struct {
		smiles  []market.Smile
		options calibrate.SABROptions
	}{
		"row 1: expiry: has 1 quotes, too few": {[]market.Smile{lone}, calibrate.SABROptions{Beta: 1}},
		"row 1: shift:":                        {[]market.Smile{negative}, calibrate.SABROptions{Beta: 0.5}},
		"beta:":                                {[]market.Smile{negative}, calibrate.SABROptions{Beta: 2}},
		"alpha: cannot be both":                {[]market.Smile{negative}, calibrate.SABROptions{Alpha: new(0.1), AlphaFromATM: true}},
		"out of its range":                     {[]market.Smile{lone}, calibrate.SABROptions{Beta: 1, Rho: new(-0.99), Nu: new(5.0)}},
		"another market":                       {[]market.Smile{fxSmile(market.Market{Spot: 2}, 1, 0.2)}, calibrate.SABROptions{}},
		"no vol quotes":                        {},
	} {
		_, err := calibrate.SABR(m, c.smiles, c.options)
		require.ErrorContains(t, err, want)
	}
	_, err := new(calibrate.SABRFit).At(1)
	require.Error(t, err)
}
