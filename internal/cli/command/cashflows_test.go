//go:build !cuda

package command

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// diaryJob has two currencies and no rate between them, which totals by currency do not need.
func diaryJob(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(path, []byte(`valuation_date: 2026-01-05
underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 5%, spot_lag: 2}, model: {type: black-scholes, vol: 20%}}
  B: {currency: EUR, market: {spot: 50, domestic: 2%}, model: {type: black-scholes, vol: 20%}}
trades:
  - {id: "=<b>touch", underlying: A, type: one-touch, expiry: 2026-02-05, barrier_type: up, barrier: 101, pay: hit}
  - {id: bond, underlying: B, type: zero-bond, expiry: 2026-01-08, notional: 5}
  - {id: broken, underlying: B, type: vanilla, option: call, expiry: 1}
simulation: {paths: 8192}
`), 0o600))
	return path
}

func rowsOf(text string) [][]string {
	return check.Must(csv.NewReader(strings.NewReader(text)).ReadAll())
}

func TestCashflowsGivesEveryFormat(t *testing.T) {
	job := diaryJob(t)
	report := filepath.Join(t.TempDir(), "flows.html")
	text, problems := lockstep(t, 1, "cashflows", job, "--totals=type", "--format", "json", "--report", report)
	assert.Contains(t, problems, "1 of 3 trades failed")
	type figure struct{ Value, StdErr float64 }
	var got struct {
		Results []struct {
			Error string
			Price float64
			Flows []struct {
				Date, Kind string
				From       string `json:"from_date"`
				Amount, PV figure
			}
			Chances []struct {
				Event  string
				Chance figure
			}
		}
		Totals []struct{ By, Of, Currency, Date string }
		Notes  []string
	}
	require.NoError(t, json.Unmarshal([]byte(text), &got))
	touch := got.Results[0]
	require.Len(t, touch.Flows, 3)
	assert.Equal(t, []string{"2026-01-07", "2026-01-14", "bucket"}, []string{touch.Flows[0].From, touch.Flows[0].Date, touch.Flows[0].Kind})
	paid := touch.Flows[0].Amount.Value + touch.Flows[1].Amount.Value + touch.Flows[2].Amount.Value
	assert.InDelta(t, touch.Chances[0].Chance.Value, paid, 1e-12)
	assert.Contains(t, got.Results[2].Error, "strike")
	assert.Len(t, got.Totals, 8)
	assert.Contains(t, got.Notes[0], "risk-neutral")

	text, _ = lockstep(t, 1, "cashflows", job, "--format", "csv")
	rows := rowsOf(text)
	assert.Equal(t, "id,underlying,currency,date,years,from_date,from_years,kind,amount,amount_stderr,pv,pv_stderr,error",
		strings.Join(rows[0], ","))
	assert.Equal(t, "'=<b>touch", rows[1][0])
	assert.Equal(t, strconv.FormatFloat(touch.Flows[0].PV.Value, 'g', -1, 64), rows[1][10])
	assert.Equal(t, []string{"bond", "B", "EUR", "2026-01-08", "certain", "5"}, append(rows[4][:4:4], rows[4][7:9]...))
	assert.Equal(t, "broken,B,,,,,,,,,,", strings.Join(rows[5][:12], ","))
	text, _ = lockstep(t, 1, "cashflows", job, "--csv", "chances")
	assert.Equal(t, []string{"'=<b>touch", "touch", "once"}, rowsOf(text)[1][:3])
	text, _ = lockstep(t, 1, "cashflows", job)
	assert.Regexp(t, `(?m)^total +EUR +2026-01-08 +5 +5 +4.999178$`, text)

	page := string(check.Must(os.ReadFile(report)))
	assert.Contains(t, page, "USD flows")
	assert.NotContains(t, page, "<b>touch")
}

func TestWatchGivesEveryFormat(t *testing.T) {
	job := diaryJob(t)
	report := filepath.Join(t.TempDir(), "watch.html")
	text, _ := lockstep(t, 1, "watch", job, "--report", report)
	assert.Regexp(t, `(?s)^Today\n.*touch +101 +100 +\+1.00% +\+0.9\d .*Coming dates\n.*payment +5 +5 +EUR.*broken .*strike`, text)
	assert.NotContains(t, string(check.Must(os.ReadFile(report))), "<b>touch")
	text, _ = lockstep(t, 1, "watch", job, "--within", "0.5%", "--days", "2", "--format", "csv")
	assert.Len(t, rowsOf(text), 3, "the touch is one deviation away")
	text, _ = lockstep(t, 1, "watch", job, "--within", "0.5%,5bp", "--deviations", "0", "--days", "2", "--format", "csv")
	assert.Len(t, rowsOf(text), 2)
	text, _ = lockstep(t, 1, "watch", job, "--format", "json")
	var got struct {
		Alerts []struct {
			Event    string
			Distance float64 `json:"distance_percent"`
		}
		Errors []struct{ ID string }
	}
	require.NoError(t, json.Unmarshal([]byte(text), &got))
	assert.Equal(t, []any{"near", 1.0, "broken"}, []any{got.Alerts[0].Event, got.Alerts[0].Distance, got.Errors[0].ID})
}

func TestCashflowsAndWatchRefuseBadFlags(t *testing.T) {
	job := diaryJob(t)
	for flags, want := range map[string]string{
		"watch --within 2": "write 2%", "watch --within=-1%": "negative", "watch --within nan": "--within", "watch --days=-1": "--days",
		"watch --deviations=-1": "--deviations", "watch --deviations nan": "--deviations", "watch --within 1bp,2bp": "one of each",
		"watch --within 2%,3%": "one of each", "watch --within=2%,-3bp": "negative",
		"watch --days 99999999": "--days", "cashflows --csv all": "--csv", "cashflows --csv totals --format json": "only to --format csv",
		"cashflows --paths 100": "at least 1024 for cash flows", "cashflows --totals=book": "book",
	} {
		_, problems := lockstep(t, 2, append(strings.Fields(flags), job)...)
		assert.Contains(t, problems, want, flags)
	}
}
