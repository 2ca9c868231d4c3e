package command

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const threeCurrencies = `valuation_date: 2026-01-05
underlyings:
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.1, domestic: 3%}, model: {type: black-scholes, vol: 10%}}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0}, model: {type: black-scholes, vol: 10%}}
  EUR: {currency: EUR, market: {domestic: 2%}, model: {type: hull-white, mean_reversion: 3%, sigma: 0.8%}}
correlations: [{first: EURUSD, second: USDJPY, correlation: 0}]
totals: {currency: USD, by: [desk]}
simulation: {paths: 1024}
trades:
  - {id: bond, desk: a, underlying: EUR, type: zero-bond, expiry: 2026-01-20, notional: 1e6}
  - {id: quanto, desk: b, underlying: USDJPY, quanto: USD, type: vanilla, option: call, strike: 150, expiry: 1Y}
  - {id: yen, desk: b, underlying: USDJPY, type: forward, strike: 140, expiry: 2026-01-09, notional: 1e6}
`

func TestTheDeltaByAssetHasTheCurrencyRiskOfATradeOnRates(t *testing.T) {
	path, _ := twoDays(t, threeCurrencies)
	stdout, _ := lockstep(t, 0, "price", path, "--greeks=delta", "--format", "json", "--totals=type") // in place of desk, which rows keep
	var out struct {
		Totals []struct {
			ByAsset []struct {
				Asset string
				Value float64
			} `json:"by_asset"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &out))
	delta := out.Totals[0].ByAsset[0]
	assert.Equal(t, "EURUSD", delta.Asset)
	assert.InEpsilon(t, 1e6*math.Exp(-0.02*15/365), delta.Value, 1e-5) // the bond is simulated
}

func TestAMorningsHeadlineHasEveryCurrency(t *testing.T) {
	path, _ := twoDays(t, threeCurrencies)
	page := filepath.Join(t.TempDir(), "page.html")
	lockstep(t, 0, "morning", path, "--report", page)
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Regexp(t, `(?s)Expected in 30 days.{0,80}1\.00M EUR.{0,80}M JPY`, string(html))
	assert.Regexp(t, `<td[^>]*>yen</td>(<td[^>]*>[^<]*</td>)*<td[^>]*>JPY</td></tr>`, string(html), "the currency of its Greeks")
}

func TestDoubtfulLevelsGetAWarning(t *testing.T) {
	path, _ := twoDays(t, strings.Replace(callJob, "16384", "1024", 1))
	wobble := func(day int) float64 { return 100 + float64(day%3) }
	badTick := func(day int) float64 {
		if day == 10 {
			return 50.5
		}
		return wobble(day)
	}
	daily := func(day int) int { return day }
	for want, c := range map[string]struct {
		date  func(int) int
		level func(int) float64
	}{
		"":                                    {daily, wobble},
		"is 91 days after the date before":    {func(day int) int { return day + 90*(day/20) }, wobble},
		"does not move on most days":          {daily, func(day int) float64 { return wobble(day / 5) }},
		"moves.csv:12: spot: moves by -49.5%": {daily, badTick},
		"far below what the vols imply":       {daily, func(day int) float64 { return 1e4 + wobble(day) }},
	} {
		table := "date,spot\n"
		for day := range 40 {
			table += fmt.Sprintf("%s,%v\n", time.Date(2024, 1, 1+c.date(day), 0, 0, 0, 0, time.UTC).Format(time.DateOnly), c.level(day))
		}
		moves := filepath.Join(t.TempDir(), "moves.csv")
		require.NoError(t, os.WriteFile(moves, []byte(table), 0o600))
		_, stderr := lockstep(t, 0, "var", path, "--moves", moves, "--levels", "--confidence", "90%")
		assert.Contains(t, stderr, want)
		assert.Equal(t, want != "", strings.Contains(stderr, "moves.csv"), stderr)
	}
}
