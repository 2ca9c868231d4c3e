package desk

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// onTree values an American on a binomial tree, as the mean of two with an odd and an even number of steps.
func onTree(m model, side, strike, expiry float64) (value float64) {
	for _, steps := range []int{4000, 4001} {
		dt := expiry / float64(steps)
		drift, up := (m.Rate-m.Yield-m.Vol*m.Vol/2)*dt, m.Vol*math.Sqrt(dt)
		chance := (math.Exp((m.Rate-m.Yield)*dt-drift) - math.Exp(-up)) / (2 * math.Sinh(up))
		values, discount, apart := make([]float64, steps+2), math.Exp(-m.Rate*dt), math.Exp(2*up)
		for i := steps; i >= 0; i-- {
			spot := m.Spot * math.Exp((drift-up)*float64(i))
			for j := range i + 1 {
				values[j], spot = max(side*(spot-strike), discount*(chance*values[j+1]+(1-chance)*values[j])), spot*apart
			}
		}
		value += values[0] / 2
	}
	return value
}

func americanJob(t *testing.T, m model, more string, side, strike, expiry float64) string {
	t.Helper()
	head := row("market: {spot: %v, domestic: %v, foreign: %v}\nmodel: {type: black-scholes, vol: %v}\n", m.Spot, m.Rate, m.Yield, m.Vol)
	return earlyJob(t, head+more, row("type: vanilla, exercise: american, option: %s, strike: %v, expiry: %v", option[side], strike, expiry))
}

func TestALongCallIsNotLedAstrayByItsTail(t *testing.T) {
	m := model{Spot: 100, Rate: 0.02, Yield: 0.03, Vol: 0.4}
	want := onTree(m, call, 100, 30)
	for seed := 1; seed <= 4; seed++ {
		got := priceEarly(t, americanJob(t, m, row("simulation: {seed: %d}", seed), call, 100, 30), 13)[0]
		assertNear(t, got, want, 0.003, seed)
		assert.Less(t, got.StdErr, 0.002*want)
	}
}

func TestAnAmericanThatTheCarrySweepsOutOfTheMoneyHasDatesEnough(t *testing.T) {
	for side, m := range map[float64]model{
		put: {Spot: 7.8, Rate: 0.05, Yield: 0.03, Vol: 0.005}, call: {Spot: 7.8, Rate: 0.04, Yield: 0.4, Vol: 0.1},
	} {
		assertNear(t, priceEarly(t, americanJob(t, m, "", side, 7.8, 1), 15)[0], onTree(m, side, 7.8, 1), 0.012, m)
	}
}

func TestAnAmericanNearItsBoundaryLosesValueWithTime(t *testing.T) {
	m := model{Spot: 100, Rate: 0.05, Vol: 0.2}
	got := priceEarly(t, americanJob(t, m, "", put, 122, 1), 18, "--greeks=theta", "--ladder", "days=1")[0]
	want := onTree(m, put, 122, 1-day) - onTree(m, put, 122, 1)
	theta := got.Greeks["theta"]
	assert.InDelta(t, want/day, theta.Value, 4*theta.StdErr)
	assert.InDelta(t, want, got.Scenarios[0].Value, 4*got.Scenarios[0].StdErr)
}

// Neither trade is ever ended early. The Bermudan has a date within two days, so its theta is a slope over part of a day.
func TestThetaHasOneDaysCarryAtAnyTimeOfDay(t *testing.T) {
	for _, hour := range []string{"03:00", "08:00"} {
		const put = "option: put, strike: 155, expiry: 2026-04-09, type: "
		got := priceEarly(t, earlyJob(t, "valuation_date: 2026-03-09\nvaluation_time: "+hour+` New York
market: {pair: USDJPY, cut: NY, spot: 150, domestic: 0, foreign: 4.5%}
model: {type: black-scholes, vol: 9%}`, put+"vanilla", put+"vanilla, exercise: american", put+"vanilla, exercise: [2026-03-10]"),
			16, "--greeks=theta")
		for _, trade := range got[1:] {
			assert.InEpsilon(t, got[0].Greeks["theta"].Value, trade.Greeks["theta"].Value, 0.04, hour)
		}
	}
}
