package run

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func TestUnusableSmileModelsNameTheLineAndTheField(t *testing.T) {
	dividend := func(row string) string { return withVols(skew) + "  dividends: [" + row + "]\n" }
	for _, c := range [][2]string{
		{flatMarket + "model: slv", "job.yaml:2: type: slv is calibrated to the market's vols, and there are none"},
		{withVols(skew) + "model: localvol", `did you mean "local-vol"?`},
		{withVols(skew) + "model: absent.json", "job.yaml:5: model: open absent.json"},
		{withVols(skew) + "model: {type: local-vol, mixing: 1}", "job.yaml:5: mixing: unknown key"},
		{withVols(skew) + "model: {type: slv, mixing: 50}", "job.yaml:5: mixing: must be from 0 to 2"},
		{withVols(skew) + "model: {type: slv, particles: 10}", "job.yaml:5: particles: must be from 1000"},
		{withVols(skew) + "model: {type: slv, horizon: 1e-10}", "job.yaml:5: horizon: 1e-10 years is less than"},
		{withVols(skew) + "model:\n  type: slv\n  base: {type: mixed, states: 12}", "job.yaml:7: states: must be from 2 to 9"},
		{withVols(skew) + "model:\n  type: slv\n  base: {type: markov-chain, rho: 0.1}", "job.yaml:7: rho: unknown key"},
		{withVols(skew) + "model: {type: td-sabr, expiries: [2]}", "job.yaml:5: expiries: 2 years is not a quoted expiry"},
		{
			withVols("[{expiry: 1, atm: 9%}]") + "model: {type: local-vol, smile: svi}",
			"job.yaml:4: expiry: has 1 quotes, and an SVI smile needs 3",
		},
		{dividend("{ex_date: 0.5, cash: 2%}") + "model: slv", "job.yaml:5: cash: is an amount of money"},
		{dividend("{ex_date: 0.5}") + "model: slv", "job.yaml:5: cash: is missing"},
		{dividend("{ex_date: 0.5, cash: 200}") + "model: slv", "job.yaml:5: dividends: those in cash are worth 200"},
		{dividend("{ex_date: 2, cash: 95}") + "model: slv", "job.yaml:4: strike: 90 is not above 95"},
		{
			dividend("{ex_date: 0.5, cash: 1}") +
				"model: {type: hw-dupire, domestic: {mean_reversion: 0, sigma: 1%}, foreign: {mean_reversion: 0, sigma: 1%}}",
			"job.yaml:5: dividends: this model takes only a yield",
		},
		{
			withVols("[{expiry: 1, atm: 30%}, {expiry: 2, atm: 20%}]") + "  dividends: [{ex_date: 3, cash: 0.01}]\nmodel: slv",
			"calendar arbitrage",
		},
	} {
		err := refusalOf(t, c[0])
		require.ErrorContains(t, err, c[1])
	}
}

func TestButterflyWarningHasTheQuotesOwnLine(t *testing.T) {
	j := load(t, withVols(`
    - {expiry: 1, strike: 105, vol: 19.5%}
    - {expiry: 1, strike: 95, vol: 21%}
    - {expiry: 1, strike: 100, vol: 21.5%}`)+"model: local-vol")
	require.NotEmpty(t, j.Warnings)
	assert.Contains(t, j.Warnings[0].Message, "job.yaml:7: vol: at expiry 1 and strike 100: butterfly arbitrage: the vol is moved by -")
}

func TestTradesOutsideTheFitAreWarnedOf(t *testing.T) {
	const twoExpiries = "[{expiry: 0.5, atm: 20%}, {expiry: 3, atm: 20%}]"
	const trade = "\ntrades: [{id: a, type: vanilla, option: put, strike: 100, expiry: 2}]"
	for text, want := range map[string]string{
		withVols(skew) + "model: local-vol":                                 extendedWarning,
		withVols("20%") + "model: {type: slv, particles: 1000, horizon: 1}": horizonWarning,
		withVols(twoExpiries) + "model: {type: td-sabr, expiries: [3]}":     unchosenWarning,
		withVols("20%") + "model: local-vol":                                "",
		withVols("20%") + "model: {type: slv, particles: 1000}":             "",
	} {
		j := load(t, text+trade+"\nsimulation: {paths: 100}")
		_, warnings := j.price(t)
		assert.Equal(t, want, strings.TrimPrefix(strings.Join(warning.Messages(warnings), "\n"), "job.yaml:6: a: "), text)
	}
}

func TestALongerTradeChangesNoPriceUnderSLV(t *testing.T) {
	first := func(others string) valuation.Estimate {
		j := load(t, withVols(skew)+"model: {type: slv, particles: 1000}\nsimulation: {paths: 100}\n"+
			"trades: [{id: a, type: no-touch, barrier_type: up, barrier: 110, expiry: 0.123}"+others+"]")
		results, _ := j.price(t)
		return results.Trades[0].Price
	}
	assert.Equal(t, first(""), first(", {id: b, type: vanilla, option: put, strike: 100, expiry: 3}"))
}
