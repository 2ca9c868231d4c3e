package market_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/interp"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

// The strikes are those of QuantLib's BlackDeltaCalculator.
func TestStrikesUnderEveryConvention(t *testing.T) {
	m := check.Market(100, 0.01, 0.05)
	for convention, want := range map[market.DeltaConvention][]float64{
		market.SpotDelta:              {77.78401795, 94.17645336, 114.02347939},
		market.ForwardDelta:           {74.55373068, 94.17645336, 118.96392422},
		market.SpotPremiumAdjusted:    {73.21654090, 83.52702114, 106.44079766},
		market.ForwardPremiumAdjusted: {70.61907180, 83.52702114, 112.10897566},
	} {
		q := market.DeltaQuote{Expiry: 3, ATM: 0.2, Wings: []market.Wing{{Delta: 0.25}}, Conventions: market.Conventions{Delta: convention}}
		for i, quote := range check.Must(m.SmileFromDeltas(q)).Quotes() {
			assert.InDelta(t, want[i], quote.Strike, 1e-6)
		}
		q.Conventions.ATM = market.AtForward
		assert.InDelta(t, 100*math.Exp(-0.12), check.Must(m.SmileFromDeltas(q)).ATM().Strike, 1e-12)
	}
}

func TestPremiumAdjustedDeltaHasTwoStrikesOrNone(t *testing.T) {
	m := market.Market{Spot: 1}
	assert.InDelta(t, 1.668192, check.Must(m.StrikeAtDelta(market.ForwardPremiumAdjusted, 0.25, 10, 0.4)), 1e-6)
	_, err := m.StrikeAtDelta(market.ForwardPremiumAdjusted, 0.25, 10, 0.5)
	assert.ErrorContains(t, err, "the largest delta there is 0.221367")
}

func TestSmileStrangleAddsToBothWings(t *testing.T) {
	q := market.DeltaQuote{Expiry: 1, ATM: 0.10, Wings: []market.Wing{{0.1, -0.02, 0.01}, {0.25, -0.01, 0.003}}}
	var vols []float64
	for _, quote := range check.Must(market.Market{Spot: 1}.SmileFromDeltas(q)).Quotes() {
		vols = append(vols, quote.Vol)
	}
	assert.InDeltaSlice(t, []float64{0.12, 0.108, 0.10, 0.098, 0.10}, vols, 1e-15)
}

// volOnSmile is gonum's natural spline of the log vol in the log strike, continued by its tangents.
func volOnSmile(t *testing.T, s market.Smile, strike float64) float64 {
	t.Helper()
	var logStrikes, logVols []float64
	for _, q := range s.Quotes() {
		logStrikes, logVols = append(logStrikes, math.Log(q.Strike)), append(logVols, math.Log(q.Vol))
	}
	var spline interp.NaturalCubic
	require.NoError(t, spline.Fit(logStrikes, logVols))
	held := min(max(math.Log(strike), logStrikes[0]), logStrikes[len(logStrikes)-1])
	return math.Exp(spline.Predict(held) + spline.PredictDerivative(held)*(math.Log(strike)-held))
}

func strangleValue(r reference.BlackScholes, putStrike, putVol, callStrike, callVol float64) float64 {
	r.Vol = putVol
	put := r.Vanilla(-1, putStrike, 1)
	r.Vol = callVol
	return put + r.Vanilla(1, callStrike, 1)
}

// The one-year EURUSD example of Clark (2011), Foreign Exchange Option Pricing.
func TestSmileGivesBackClarksMarketStrangle(t *testing.T) {
	m, r := check.Market(1.3465, 0.0294, 0.0346), reference.BlackScholes{Spot: 1.3465, Rate: 0.0294, Yield: 0.0346}
	s := check.Must(m.SmileFromDeltas(market.DeltaQuote{
		Expiry: 1, ATM: 0.1825, Wings: []market.Wing{{0.25, -0.006, 0.0095}}, Conventions: market.Conventions{Strangle: market.MarketStrangle},
	}))
	put, call := check.Must(m.StrikeAtDelta(market.SpotDelta, -0.25, 1, 0.192)), check.Must(m.StrikeAtDelta(market.SpotDelta, 0.25, 1, 0.192))
	assert.InDeltaSlice(t, []float64{1.2050, 1.3620, 1.5449}, []float64{put, s.ATM().Strike, call}, 5e-5)
	assert.InDelta(t, 0.078634, strangleValue(r, put, volOnSmile(t, s, put), call, volOnSmile(t, s, call)), 1e-6)
	assert.InDelta(t, -0.006, s.Quotes()[2].Vol-s.Quotes()[0].Vol, 1e-15)
}

func TestSteepSmileGivesBackBothMarketStrangles(t *testing.T) {
	m, r := check.Market(90, 0.017, 0.029), reference.BlackScholes{Spot: 90, Rate: 0.017, Yield: 0.029}
	q := market.DeltaQuote{
		Expiry: 1, ATM: 0.16, Wings: []market.Wing{{0.25, -0.06, 0.002}, {0.1, -0.12, 0.025}},
		Conventions: market.Conventions{Delta: market.SpotPremiumAdjusted, Strangle: market.MarketStrangle},
	}
	s := check.Must(m.SmileFromDeltas(q))
	for _, w := range q.Wings {
		vol := q.ATM + w.Strangle
		put := check.Must(m.StrikeAtDelta(q.Conventions.Delta, -w.Delta, 1, vol))
		call := check.Must(m.StrikeAtDelta(q.Conventions.Delta, w.Delta, 1, vol))
		onSmile := strangleValue(r, put, volOnSmile(t, s, put), call, volOnSmile(t, s, call))
		assert.InEpsilon(t, strangleValue(r, put, vol, call, vol), onSmile, 1e-9)
	}
	assert.Greater(t, (s.Quotes()[1].Vol+s.Quotes()[3].Vol)/2-q.ATM, 2*q.Wings[0].Strangle, "the two kinds of strangle differ on a steep skew")
}

func TestImpossibleDeltaQuotesAreNamed(t *testing.T) {
	for want, wings := range map[string][]market.Wing{
		// The one-day row of Frankena's table 5, as it is printed.
		"rr25: with bf25, gives a put vol of 0.0059": {{0.25, 0.0789, -0.0333}, {0.1, 0.0014, 0.0082}},
		"rr10: with bf10, gives a vol of -":          {{0.1, 0.2, 0}},
		"bf25: must be a finite number":              {{0.25, 0, math.NaN()}},
		"delta: must be from":                        {{25, 0, 0}},
	} {
		_, err := market.Market{Spot: 1.0988}.SmileFromDeltas(market.DeltaQuote{Expiry: 1.0 / 365, ATM: 0.07865, Wings: wings})
		assert.ErrorContains(t, err, want)
	}
}

func TestCalendarComparesTotalVarianceAtTheForward(t *testing.T) {
	m := check.Market(100, 0.2, 0)
	skewed := func(expiry, atm float64) market.Smile {
		f := m.Forward(expiry)
		return check.Must(m.SmileFromStrikes(expiry, black, []market.Quote{{1.25 * f, 1.3 * atm}, {0.75 * f, 0.7 * atm}}))
	}
	// At equal strikes the later variance is the lower, but not at equal moneyness.
	require.NoError(t, market.CheckCalendar([]market.Smile{skewed(2, 0.22), skewed(1, 0.3)}))
	falling := []market.Smile{skewed(2, 0.2), skewed(1, 0.3)}
	require.ErrorContains(t, market.CheckCalendar(falling), "from expiry 1 (vol 0.3) to expiry 2 (vol 0.2)")
	require.ErrorContains(t, market.CheckCalendar([]market.Smile{skewed(1, 0.2), skewed(1, 0.3)}), "row 2: expiry: is quoted twice")
	require.Error(t, market.CheckCalendar([]market.Smile{{}}))
}

func TestCalendarArbitrageInOneWingIsFound(t *testing.T) {
	m := market.Market{Spot: 100}
	first := check.Must(m.SmileFromStrikes(1, black, []market.Quote{{80, 0.25}, {100, 0.2}, {120, 0.177}}))
	second := check.Must(m.SmileFromStrikes(1.1, black, []market.Quote{{80, 0.21}, {100, 0.2}, {120, 0.198}}))
	err := market.CheckCalendar([]market.Smile{first, second})
	require.ErrorContains(t, err, "from expiry 1 to expiry 1.1, at the moneyness of the first one's strike 80")
}
