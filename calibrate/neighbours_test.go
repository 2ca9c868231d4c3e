package calibrate_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestARowWithOnlyTheMoneyTakesItsSmileFromItsNeighbours(t *testing.T) {
	truth := models.SABR{Alpha: 0.2, Beta: 1, Rho: -0.5, Nu: 0.6}
	quoted := func(expiry float64, strikes ...float64) market.Smile {
		var quotes []market.Quote
		for _, strike := range strikes {
			quotes = append(quotes, market.Quote{Strike: strike, Vol: check.Must(truth.ImpliedVol(market.VolType{}, 100, strike, expiry))})
		}
		return check.Must(hundred.SmileFromStrikes(expiry, market.VolType{}, quotes))
	}
	smiles := []market.Smile{quoted(0.75, 80, 90, 100, 110, 120), quoted(1, 100), quoted(1.25, 75, 88, 100, 112, 125)}
	sabr := check.Must(check.Must(calibrate.SABR(hundred, smiles, calibrate.SABROptions{Beta: 1})).At(1))
	for _, q := range quoted(1, 85, 100, 115).Quotes() {
		assert.InDelta(t, q.Vol, check.Must(sabr.ImpliedVol(market.VolType{}, 100, q.Strike, 1)), 5e-4)
		for shape := range calibrate.PolynomialSmile + 1 {
			assert.InDelta(t, q.Vol, check.Must(check.Must(calibrate.Surface(hundred, smiles, shape)).Vol(q.Strike, 1)), 5e-4, shape)
		}
	}
	pieces := check.Must(calibrate.TimeDependentSABR(hundred, smiles, calibrate.TimeDependentSABROptions{Beta: 1})).Pieces
	assert.InDelta(t, truth.Rho, pieces[1].Rho, 0.1)
}

func TestASwaptionWithOnlyTheMoneyDoesToo(t *testing.T) {
	curve, normal, truth := check.Must(market.FlatCurve(0.03)), market.VolType{Normal: true}, models.SABR{Alpha: 0.01, Rho: 0.3, Nu: 0.4}
	quoted := func(expiry float64, offsets ...float64) market.RateSmile {
		leg := market.Leg{Start: expiry, Maturity: expiry + 5, Frequency: 1}
		rate, _ := curve.Swap(leg)
		var quotes []market.Quote
		for _, offset := range offsets {
			quotes = append(quotes, market.Quote{Strike: rate + offset, Vol: check.Must(truth.ImpliedVol(normal, rate, rate+offset, expiry))})
		}
		return check.Must(curve.RateSmile(leg, normal, quotes))
	}
	smiles := []market.RateSmile{quoted(2, 0), quoted(1.5, -0.01, 0, 0.01), quoted(2.5, -0.01, 0, 0.01)}
	fit := check.Must(calibrate.RateSABR(t.Context(), nil, curve, smiles, calibrate.RateSABROptions{}))
	node := fit.Nodes[0]
	assert.InDeltaSlice(t, []float64{truth.Alpha, truth.Rho, truth.Nu}, []float64{node.Alpha, node.Rho, node.Nu}, 0.005)
}

func TestNearlyEqualExpiriesSuitEveryModel(t *testing.T) {
	for _, gap := range []float64{0.00068, 1e-8} {
		smiles := []market.Smile{
			smileOf(1, 70, 0.2, 100, 0.2, 130, 0.2),
			smileOf(5-gap, 70, 0.2001, 100, 0.2001, 130, 0.2001),
			smileOf(5, 70, 0.2, 100, 0.2, 130, 0.2),
		}
		s := check.Must(calibrate.Surface(hundred, smiles, calibrate.SplineSmile))
		require.Len(t, s.Notices, 1)
		assert.Contains(t, s.Notices[0].Text, "by -1 bp")
		for _, model := range []models.Model{
			check.Must(calibrate.LocalVol(s, calibrate.Bootstrap)),
			check.Must(calibrate.LocalVol(s, calibrate.DupireFormula)),
			check.Must(calibrate.Heston(s, calibrate.HestonOptions{})),
			check.Must(calibrate.BlackScholes(smiles)).TermStructure(), check.Must(calibrate.SABR(hundred, smiles, calibrate.SABROptions{Beta: 1})),
			check.Must(calibrate.TimeDependentSABR(hundred, smiles, calibrate.TimeDependentSABROptions{Beta: 1})),
		} {
			r := priceOf(hundred, model, 1<<16, pricing.Vanilla{Option: market.Put, Strike: 100, Expiry: 5})
			assert.InDelta(t, reference.BlackScholes{Spot: 100, Vol: 0.2}.Vanilla(-1, 100, 5), r.Price, 4*r.StdErr, "%T", model)
		}
	}
}
