//go:build !cuda

package command

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

type tailFigures struct {
	ID, By, Of, Error string
	Tails             []struct {
		Confidence float64
		VaR, ES    figure
		Day        string `json:"var_day"`
		OfVaR      figure `json:"var_contribution"`
		OfES       figure `json:"es_contribution"`
	}
	PnL []figure
}

type tails struct {
	Results, Totals []tailFigures
	WorstFirst      []string `json:"worst_first"`
}

func valueAtRisk(t *testing.T, status int, args ...string) (all tails, stderr string) {
	t.Helper()
	stdout, stderr := lockstep(t, status, append([]string{"var", "--format", "json"}, args...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &all))
	return all, stderr
}

// madeUpMoves returns a wide table of normal moves, and its numbers.
func madeUpMoves(days int, header string, deviations ...float64) (table string, moves [][]float64) {
	random, text := rand.New(rand.NewPCG(1, 2)), []byte("date,"+header)
	for day := range days {
		text = time.Date(2011, 1, 1+day, 0, 0, 0, 0, time.UTC).AppendFormat(append(text, '\n'), time.DateOnly)
		moves = append(moves, nil)
		for i, deviation := range deviations {
			moves[day] = append(moves[day], deviation*random.NormFloat64())
			text = fmt.Append(append(text, ','), moves[day][i])
		}
	}
	return string(text), moves
}

const yenBook = `
underlyings:
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 1%, foreign: 4%}, model: {type: black-scholes, vol: 10%}}
  NKY: {currency: JPY, market: {spot: 40000, domestic: 1%}, model: {type: black-scholes, vol: 20%}}
totals: {by: [desk], currency: USD}
var: {moves: moves.csv, paths: 131072}
trades:
  - {id: forward, desk: fx, underlying: USDJPY, type: forward, strike: 130, expiry: 1, notional: 1e6}
  - {id: bond, desk: fx, underlying: USDJPY, type: zero-bond, expiry: 2, notional: 5e7}
  - {id: call, desk: equity, underlying: NKY, type: vanilla, option: call, strike: 39000, expiry: 0.5, notional: -5000}
`

func yenHistory(t *testing.T, days int, moreTrades string) (job string, moves [][]float64) {
	t.Helper()
	table, moves := madeUpMoves(days, "USDJPY spot,USDJPY vol,NKY spot,NKY vol,domestic", 0.007, 0.002, 0.013, 0.006, 0.0003)
	return folderWith(t, map[string]string{"job.yaml": yenBook + moreTrades, "moves.csv": table}), moves
}

// yenValues are those of the trades in dollars, by formula.
func yenValues(move []float64) [3]float64 {
	spot, rate := 150*(1+move[0]), 0.01+move[4]
	return [3]float64{
		1e6 * (spot*math.Exp(-0.04) - 130*math.Exp(-rate)) / spot, 5e7 * math.Exp(-2*rate) / spot,
		-5000 * garmanKohlhagen(40000*(1+move[2]), 39000, 0.5, 0.2+move[3], rate, 0) / spot,
	}
}

func TestValueAtRiskIsThatOfTheFormulas(t *testing.T) {
	job, moves := yenHistory(t, 250, "")
	got, stderr := valueAtRisk(t, 0, job)
	assert.NotContains(t, stderr, "warning")
	near := func(want float64, got figure, what string) {
		assert.InDelta(t, want, got.Value, 4*got.StdErr+1e-7, what)
		assert.Less(t, got.StdErr, 10.0, what) // of figures near 10,000
	}
	today, book, byTrade := yenValues(make([]float64, 5)), make([]float64, 250), make([][3]float64, 250)
	for day, move := range moves {
		for i, value := range yenValues(move) {
			byTrade[day][i], book[day] = value-today[i], book[day]+value-today[i]
		}
		near(book[day], got.Totals[0].PnL[day], "a day")
	}
	sorted := slices.Sorted(slices.Values(book))
	worst := func(rank int) [3]float64 { return byTrade[slices.Index(book, sorted[rank-1])] }
	for i, tail := range []float64{0.01, 0.025} {
		near(-stat.Quantile(tail, stat.Empirical, sorted, nil), got.Totals[0].Tails[i].VaR, "the value at risk")
	}
	near(-(sorted[0]+sorted[1]+sorted[2]/2)/2.5, got.Totals[0].Tails[0].ES, "the shortfall")
	for i, trade := range got.Results {
		near(-worst(3)[i], trade.Tails[0].OfVaR, trade.ID)
		near(-(worst(1)[i]+worst(2)[i]+worst(3)[i]/2)/2.5, trade.Tails[0].OfES, trade.ID)
	}
	var desk []float64
	for _, profits := range byTrade {
		desk = append(desk, profits[0]+profits[1])
	}
	slices.Sort(desk)
	assert.Equal(t, "fx", got.Totals[3].Of)
	near(-desk[2], got.Totals[3].Tails[0].VaR, "a desk alone")
	assert.Equal(t, got.WorstFirst[2], got.Totals[0].Tails[0].Day)

	for _, parts := range [][]tailFigures{got.Results, got.Totals[1:3], got.Totals[3:]} {
		for c, whole := range got.Totals[0].Tails {
			var valueAtRisk, shortfall, alone float64
			for _, part := range parts {
				tail := part.Tails[c]
				valueAtRisk, shortfall, alone = valueAtRisk+tail.OfVaR.Value, shortfall+tail.OfES.Value, alone+tail.ES.Value
			}
			assert.InEpsilon(t, whole.VaR.Value, valueAtRisk, 1e-12)
			assert.InEpsilon(t, whole.ES.Value, shortfall, 1e-12)
			assert.Greater(t, alone, whole.ES.Value)
		}
	}
}

func TestTheErrorsOfTheTailAreTheSpreadOverSeeds(t *testing.T) {
	table, _ := madeUpMoves(60, "spot", 0.015)
	job := folderWith(t, map[string]string{"moves.csv": table, "job.yaml": `
market: {spot: 100, domestic: 0}
model: {type: black-scholes, vol: 20%}
var: {moves: moves.csv, confidence: 90%, paths: 8192}
trades:
  - {id: a, type: digital, option: call, strike: 100, expiry: 0.25}
  - {id: b, type: vanilla, option: put, strike: 90, expiry: 0.25, notional: -0.1}`})
	var values, errs [2][]float64
	for seed := range 40 {
		got, _ := valueAtRisk(t, 0, job, "--sampler=philox", fmt.Sprint("--seed=", seed))
		for i, f := range []figure{got.Totals[0].Tails[0].VaR, got.Totals[0].Tails[0].ES} {
			values[i], errs[i] = append(values[i], f.Value), append(errs[i], f.StdErr)
		}
	}
	for i := range values { // the deviation of 40 is known to 11%
		assert.InEpsilon(t, stat.StdDev(values[i], nil), stat.Mean(errs[i], nil), 0.3)
	}
}

func TestATradeOrADayThatFailsLeavesItsTotalsWithNoFigure(t *testing.T) {
	job, _ := yenHistory(t, 100, "  - {id: bad, desk: equity, underlying: NKY, type: vanilla, option: call, strike: x, expiry: 1}")
	check := func(got tails, reason string) {
		for _, total := range got.Totals {
			if total.Of == "fx" || total.Of == "USDJPY" {
				assert.Positive(t, total.Tails[0].VaR.Value)
				assert.Contains(t, total.Tails[0].OfVaR.Error, "the whole book has no figure")
			} else {
				assert.Empty(t, total.Tails)
				assert.Contains(t, total.Error, reason)
			}
		}
		assert.Empty(t, got.WorstFirst)
	}
	got, stderr := valueAtRisk(t, 1, job, "--paths=1024")
	check(got, "lacks the price of 1 of its")
	assert.Regexp(t, `no value at risk, since 1 of 4 trades failed; the first is bad: .*job.yaml:11: strike`, stderr)

	job, _ = yenHistory(t, 100, "")
	moves := filepath.Join(filepath.Dir(job), "moves.csv")
	require.NoError(t, os.WriteFile(moves, []byte(contentOf(moves)+"\n2012-01-01,0,0,0,-25%,0"), 0o600))
	page := filepath.Join(t.TempDir(), "var.html")
	got, _ = valueAtRisk(t, 1, job, "--paths=1024", "--report", page)
	check(got, "cannot be valued on 1 of 101 days; the first is 2012-01-01: the trade call: ")
	assert.Contains(t, contentOf(page), "the book has no value at risk")
}

func TestShardsOfAValueAtRiskMergeToWhatOneMachineGives(t *testing.T) {
	table, _ := madeUpMoves(10, "EURUSD spot,USDJPY spot,EURJPY spot,NKY spot,domestic 2,NKY correlation USDJPY",
		0.01, 0.01, 0.01, 0.02, 0.001, 0.02)
	job := folderWith(t, map[string]string{"job.yaml": fmt.Sprintf(severalCurrencies, 1.1, 150, 165, 40000, "EUR"), "moves.csv": table})
	args := []string{"var", job, "--moves", filepath.Join(filepath.Dir(job), "moves.csv"), "--confidence=75%", "--paths=1024", "--backend=cpu"}
	var shards []string
	for i := range 2 {
		shard, _ := lockstep(t, 0, append(args, fmt.Sprintf("--shard=%d/2", i))...)
		shards = append(shards, filepath.Join(t.TempDir(), "shard"))
		require.NoError(t, os.WriteFile(shards[i], []byte(shard), 0o600))
	}
	for _, format := range []string{"--format=table", "--format=json", "--format=csv"} {
		want, warnings := lockstep(t, 0, append(args, format)...)
		got, mergedWarnings := lockstep(t, 0, append([]string{"merge", format}, shards...)...)
		assert.Equal(t, want, got)
		assert.Equal(t, warnings, mergedWarnings)
	}
}

func TestTheReportMarksTheTailAndKeepsTextAsText(t *testing.T) {
	job, _ := yenHistory(t, 200, "  - {id: =<b>, underlying: NKY, type: zero-bond, expiry: 1, notional: 1e9}")
	page := filepath.Join(t.TempDir(), "var.html")
	stdout, _ := lockstep(t, 0, "var", job, "--paths=1024", "--format=csv", "--report", page)
	assert.Contains(t, stdout, "\n'=<b>,NKY,0.99,")
	assert.Equal(t, 1+2*(4+6)+200, strings.Count(stdout, "\n"))
	for _, text := range []string{"VaR 99%", "ES 97.5%", "Shortfall by desk", "no desk", "=&lt;b&gt;"} {
		assert.Contains(t, contentOf(page), text)
	}
	assert.NotContains(t, contentOf(page), "=<b>")
}

func TestCheckReadsTheMovesAndPriceDoesNot(t *testing.T) {
	job := folderWith(t, map[string]string{"job.yaml": yenBook, "moves.csv": "date,NKY spot\n2011-01-03,abc\n2011-01-04,\n"})
	stdout, _ := lockstep(t, 2, "check", job)
	assert.Regexp(t, `(?s)moves.csv:2: NKY spot: "abc" is not a number.*moves.csv:3: NKY spot: is empty`, stdout)
	assert.NotRegexp(t, `job.yaml:\d+: \S*moves.csv`, stdout)
	lockstep(t, 0, "price", job, "--paths=1024")
}
