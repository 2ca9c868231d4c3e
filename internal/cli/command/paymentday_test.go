package command

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The trades owe 90,000 on the 7th. The cut is at 10:00.
func TestAPaymentDateCountsAllDayAndIsPaidOnce(t *testing.T) {
	type moment struct {
		day  int
		time string
	}
	var moments []moment
	dir := t.TempDir()
	path := func(m moment) string { return filepath.Join(dir, fmt.Sprint(m.day, m.time[:2], ".yaml")) }
	for day := 6; day <= 8; day++ {
		for _, m := range []moment{{day, "09:00"}, {day, "15:00"}} {
			moments = append(moments, m)
			require.NoError(t, os.WriteFile(path(m), fmt.Appendf(nil, `valuation_date: 2026-01-%02d
valuation_time: %s New York
market: {pair: EURUSD, spot: 1.10, cut: NY, domestic: 0, foreign: 0, history: [{date: 2026-01-05, spot: 1.09}]}
model: {type: black-scholes, vol: 10%%}
simulation: {paths: 1024}
trades:
  - {id: lag, type: forward, strike: 1, expiry: 2026-01-05, notional: 1e6}
  - {id: dated, type: forward, strike: 1, expiry: 2026-01-05, payment_date: 2026-01-07, notional: 1e6}
  - {id: tokyo, type: forward, strike: 1, expiry: 2026-01-05, payment_date: 2026-01-07, cut: Tokyo, notional: 1e6}
  - {id: tarf, type: tarf, option: call, strike: 1, target: 1, fixings: [2026-01-05], payment_date: 2026-01-07, notional: 1e6}
`, m.day, m.time), 0o600))
		}
	}
	owed := func(m moment) float64 { return map[bool]float64{true: 90000}[m.day <= 7] }
	for i, old := range moments {
		for _, now := range moments[i+1:] {
			text, _ := lockstep(t, 0, "explain", path(old), path(now), "--format", "json")
			var e explained
			require.NoError(t, json.Unmarshal([]byte(text), &e))
			require.Len(t, e.Results, 4)
			for _, c := range e.Results {
				about := fmt.Sprint(c.ID, old, now)
				assert.InDelta(t, owed(old), c.Old.Value, 1e-6, about)
				assert.InDelta(t, owed(now), c.New.Value, 1e-6, about)
				assert.InDelta(t, owed(now)-owed(old), c.Parts["cash"].Value, 1e-6, about)
			}
		}
	}
}

func TestAZeroBondOfTodayIsOwedAfterTheCut(t *testing.T) {
	job := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(job, []byte(`valuation_date: 2026-01-07
valuation_time: 10:05 New York
market: {pair: EURUSD, spot: 1.10, cut: NY, domestic: 5%, foreign: 2%}
model: {type: black-scholes, vol: 10%}
trades: [{id: bond, type: zero-bond, expiry: 2026-01-07, notional: 123}]`), 0o600))
	text, _ := lockstep(t, 0, "price", job)
	assert.Regexp(t, `bond +123 +0\n`, text)
}
