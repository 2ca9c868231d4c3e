package run

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	curveAlone = "market: {domestic: 2%}\n"
	hullWhite  = "model: {type: hull-white, mean_reversion: 0.1, sigma: 1%}\n"
	twoRates   = "model:\n  type: hw-dupire\n  domestic: {mean_reversion: 0, sigma: 1%}\n  foreign: {mean_reversion: 0, sigma: 1%}\n"
)

func withRateVols(rows string) string {
	return "market:\n  domestic: 2%\n  rate_vols: [" + rows + "]\n"
}

func TestUnusableRateJobsNameTheLineAndTheField(t *testing.T) {
	const fitted = "model: {type: hull-white, mean_reversion: 0}"
	for _, c := range [][2]string{
		{curveAlone + blackScholes, "job.yaml:1: spot: is missing"},
		{flatMarket + hullWhite, "job.yaml:1: spot: does not apply to hull-white"},
		{curveAlone + fitted, "job.yaml:2: sigma: is missing"},
		{curveAlone + "model: {type: hull-white, mean_reversion: 0, sigma: 0.7}", "sigma: 0.7 would be 70%"},
		{
			curveAlone + "model:\n  type: hull-white\n  mean_reversion: 0\n  sigma:\n    - {end: 2, sigma: 1%}\n    - {end: 1, sigma: 1%}",
			"job.yaml:7: end: 1 is not after 2",
		},
		{
			curveAlone + "model: {type: hull-white, mean_reversion: 0, history: [{date: 0, rate: 1%}]}",
			"job.yaml:2: history: a history needs at least 10",
		},
		{withRateVols("{expiry: 1, tenor: 2.5, normal_vol: 1%}") + fitted, "job.yaml:3: tenor: 2.5 years is not a whole number of periods"},
		{withRateVols("{expiry: 1, tenor: 2Y, normal_vol: 65}") + fitted, "normal_vol: 65 would be 6500%"},
		{withRateVols("{expiry: 1, tenor: 2Y, strike: -0.4%, black_vol: 40%}") + fitted, "job.yaml:3: strike: -0.004 is not above 0"},
		{
			withRateVols("{expiry: 1, tenor: 2Y, vol: 40%}") + "model: {type: hull-white, mean_reversion: 0, coterminal: 9}",
			"job.yaml:4: coterminal: no quoted swap ends then",
		},
		{"market: {domestic: [{maturity: 1, deposit: 1%, swap: 1%}]}\n" + hullWhite, "job.yaml:1: swap: does not apply to a deposit"},
		{"market: {domestic: {table: [{maturity: 1, rate: 1%}], interpolation: cubic}}\n" + hullWhite, `interpolation: "cubic"`},
		{
			flatMarket + twoRates + "  local_vol: 10%\n  correlation: {spot_domestic: 0.9, spot_foreign: -0.9}",
			"does not make a correlation matrix",
		},
		{flatMarket + twoRates + "  local_vol: 10%\n  particles: 5000", "job.yaml:7: particles: does not apply"},
		{withVols("10%") + twoRates + "  base: heston", "job.yaml:9: base: with stochastic rates it must be mixed or markov-chain"},
		{
			withVols("5%") + "model: {type: bond-dupire, mean_reversion: 0, sigma: 1%, cashflows: [{date: 3, amount: -1}]}",
			"job.yaml:5: amount: must be above 0",
		},
	} {
		err := refusalOf(t, c[0])
		require.ErrorContains(t, err, c[1])
	}
}

func TestSigmaFromAHistoryIsReported(t *testing.T) {
	rows := ""
	for week := range 41 {
		rows += fmt.Sprintf("{date: %v, rate: %v},", float64(week)/-52, 0.02+0.001*float64(week%2))
	}
	j := load(t, curveAlone+"model: {type: hull-white, mean_reversion: 0, history: ["+rows+"]}")
	fit := j.calibration(t, true)
	assert.InEpsilon(t, 0.001*math.Sqrt(52*40.0/39), fit.Parameters[1].Value, 1e-9)
}
