package calibrate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var hundred = market.Market{Spot: 100}

// smileOf takes strikes and vols in turn.
func smileOf(expiry float64, numbers ...float64) market.Smile {
	var quotes []market.Quote
	for i := 0; i < len(numbers); i += 2 {
		quotes = append(quotes, market.Quote{Strike: numbers[i], Vol: numbers[i+1]})
	}
	return check.Must(hundred.SmileFromStrikes(expiry, market.VolType{}, quotes))
}

// A spline through either has a negative density, which only a spike that no path can follow would fit.
func TestLocalVolHasNoSpikeForAPegOrASteepLastQuote(t *testing.T) {
	check.Heavy(t)
	peg := check.Must(hundred.SmileFromDeltas(market.DeltaQuote{Expiry: 0.08, ATM: 0.008, Wings: []market.Wing{
		{Delta: 0.25, RiskReversal: 0.005, Strangle: 0.0025}, {Delta: 0.1, RiskReversal: 0.012, Strangle: 0.009},
	}}))
	for _, smile := range []market.Smile{peg, smileOf(1, 69, 0.266, 70, 0.26, 85, 0.23, 100, 0.2, 115, 0.18, 130, 0.175)} {
		assertReprices(t, hundred, localVol(hundred, []market.Smile{smile}), []market.Smile{smile}, 0.005)
	}
}

func TestBeyondTheLastExpiryItsImpliedVolIsKept(t *testing.T) {
	check.Heavy(t)
	local := localVol(hundred, []market.Smile{smileOf(1, 100, 0.3), smileOf(2, 100, 0.22)})
	assertReprices(t, hundred, local, []market.Smile{smileOf(5, 60, 0.22, 100, 0.22)}, 0.001)
}

// Beyond the whole smiles, one is the same in standard deviations: twice the time takes a strike √2 times as far out.
func TestALoneQuoteKeepsTheSmileOfTheExpiryBefore(t *testing.T) {
	smiles := []market.Smile{smileOf(0.5, 70, 0.31, 100, 0.22, 130, 0.18), smileOf(1, 100, 0.22)}
	s := check.Must(calibrate.Surface(hundred, smiles, calibrate.SplineSmile))
	assert.InDelta(t, 0.18, check.Must(s.Vol(100*math.Pow(1.3, math.Sqrt2), 1)), 1e-9)
	assert.InDelta(t, 0.31, check.Must(s.Vol(100*math.Pow(0.7, math.Sqrt2), 1)), 1e-9)
}

func TestLeverageUnderAWildHestonHoldsOnAFinerGrid(t *testing.T) {
	check.Heavy(t)
	base := models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Xi: 1, Rho: -0.8}
	fit := slv(localVol(hundred, []market.Smile{smileOf(1, 100, 0.2)}), calibrate.SLVOptions{Base: base, Horizon: 0.25})
	option := pricing.KnockOut{Option: market.Call, Strike: 100, Expiry: 0.25, Barrier: pricing.Down(0.1).Observed(2920)}
	r := priceOf(hundred, fit, 1<<18, option)
	assert.InDelta(t, reference.BlackScholes{Spot: 100, Vol: 0.2}.Vanilla(1, 100, 0.25), r.Price, 3*r.StdErr)
}

func TestMixedHoldsOvernight(t *testing.T) {
	check.Heavy(t)
	local := localVol(hundred, []market.Smile{smileOf(1, 100, 0.2)})
	fit := slv(local, calibrate.SLVOptions{Base: models.Mixed{Spread: 0.5, States: 5}, Horizon: 0.01})
	assertReprices(t, hundred, fit, []market.Smile{smileOf(1.0/365, 98.5, 0.2, 100, 0.2)}, 0.01)
}

func TestParticlesAreAuditedAtAHorizonThatIsNotQuoted(t *testing.T) {
	check.Heavy(t)
	o := calibrate.SLVOptions{Base: models.ExpOU{Xi: 3, Rho: -0.9}, Horizon: 0.9, Particles: 20_000}
	notices := slv(localVol(hundred, []market.Smile{smileOf(1, 100, 0.2)}), o).Notices
	require.NotEmpty(t, notices)
	assert.Contains(t, notices[len(notices)-1].Text, "the leverage fails: at 0.9")
}

// Feller's condition fails by a factor of 250, so the tails reach far beyond the at-the-money vol.
func TestHestonFitWithHeavyTails(t *testing.T) {
	exact := reference.Heston{Spot: 100, V0: 0.01, Kappa: 0.2, Theta: 0.01, Xi: 1, Rho: -0.6}
	var smiles []market.Smile
	for _, expiry := range []float64{1, 3} {
		var numbers []float64
		for strike := 90.0; strike <= 110; strike += 5 {
			vol := check.Must(market.VolType{}.ImpliedVol(market.Call, 100, strike, expiry, exact.Vanilla(1, strike, expiry)))
			numbers = append(numbers, strike, vol)
		}
		smiles = append(smiles, smileOf(expiry, numbers...))
	}
	fit := check.Must(calibrate.Heston(check.Must(calibrate.Surface(hundred, smiles, calibrate.SplineSmile)), calibrate.HestonOptions{}))
	assert.InEpsilonSlice(t, []float64{0.01, 0.2, 0.01, 1, -0.6}, []float64{fit.V0, fit.Kappa, fit.Theta, fit.Xi, fit.Rho}, 0.03)
}

func TestTheBaseOfAFailedFitIsRefused(t *testing.T) {
	require.ErrorContains(t, calibrate.SLVOptions{Base: (*calibrate.HestonFit)(nil)}.Check(), "nil pointer")
}
