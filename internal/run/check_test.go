package run

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func checkFiles(t *testing.T, contents map[string]string) result.Findings {
	t.Helper()
	files := map[string][]byte{}
	for name, text := range contents {
		files[name] = []byte(text)
	}
	return check.Must(Check(t.Context(), "job.yaml", spec.Overrides{Files: files}))
}

var placeAndField = regexp.MustCompile(`^\S+:\d+: \w+`)

func placesOf(errs []error) (places []string) {
	for _, err := range errs {
		places = append(places, placeAndField.FindString(err.Error()))
	}
	return places
}

func TestCheckListsEveryProblemAndNoneThatFollowsFromAnother(t *testing.T) {
	found := checkFiles(t, map[string]string{
		"job.yaml": `valuation_date: 2015-07-27
market:
  spot: 1.1
  domestic: usd.csv
  foreign: absent.csv
  vols: quotes.csv
  conventions: {delta: spott}
  holidays: [2015-02-30]
model: {type: sabr, rho: 2, nu: -1, bta: 1}
trades: book.csv
simulation: {paths: many, seed: -1}
scenarios: {spot: [5], shocks: [{scenario: a, vol: x}]}
totls: true`,
		"usd.csv":    "maturity,rate\n1Y,5\nsoon,x\n2Y,1%",
		"quotes.csv": "expiry,atm,rr25,bf25\n03/08/15,10%,0,0\n1Y,NaN,inf,0\n2Y,10%,0,0",
		"book.csv": "id,type,option,strike,expiry,barrier_type,barrier,rebat,lower,upper\n" +
			"a,barrier,cal,x,1Y,sideways,,y,,\n" +
			"a,vanilla,call,1,1Y,,,,,\n" +
			"c,double-no-touch,,,1Y,,,,1.2,1.1\n" +
			"d,vanilla,call,1,1Y,,1.2,,,\n" +
			"e,vanilla\n" +
			"f,swapton,call,n/a,1Y,,,,,\n" +
			"sound,vanilla,call,1,1Y,,,,,",
	})
	assert.ElementsMatch(t, []string{
		"job.yaml:5: foreign", "job.yaml:7: delta", "job.yaml:8: holidays",
		"job.yaml:9: bta", "job.yaml:9: rho", "job.yaml:9: nu",
		"job.yaml:11: paths", "job.yaml:11: seed",
		"job.yaml:12: spot", "job.yaml:12: vol", "job.yaml:13: totls", "usd.csv:2: rate", "usd.csv:3: maturity", "usd.csv:3: rate",
		"quotes.csv:2: expiry", "quotes.csv:3: atm", "quotes.csv:3: rr25", "book.csv:1: rebat",
	}, placesOf(found.Unusable))
	assert.ElementsMatch(t, []string{
		"book.csv:2: option", "book.csv:2: strike", "book.csv:2: barrier_type", "book.csv:2: barrier", "book.csv:2: rebate",
		"book.csv:3: id", "book.csv:4: lower", "book.csv:5: barrier", "book.csv:6: option", "book.csv:7: type", "book.csv:7: strike",
	}, placesOf(found.InTrades))
	assert.Equal(t, []int{7, 6}, []int{found.Trades, found.BadTrades})
}

func TestCheckListsEveryRowThatIsReadableAndWrong(t *testing.T) {
	const spot = "market: {spot: 100, domestic: 1%, "
	for _, c := range []struct{ market, table, want string }{
		{
			"market: {spot: 100, domestic: t.csv}",
			"maturity,rate\n1Y,1%\n1Y,2%\n2Y,x\n3Y,400%\n300Y,1%",
			"3: maturity,4: rate,5: rate,6: maturity",
		},
		{"market: {spot: 100, domestic: t.csv}", "maturity,discount\n1Y,-1\n2Y,0.9\n3Y,95000", "2: discount,4: discount"},
		{"market: {spot: 100, domestic: t.csv}", "maturity,swap\n0,400%\n1Y,1%\n1.5,1%\n3Y,x", "2: maturity,2: swap,4: maturity,5: swap"},
		{"market: {spot: 100, domestic: t.csv}", "maturity,rate\n1Y,x", "2: rate"},
		{spot + "dividends: t.csv}", "ex_date,cash\n-1,-1\n1,1\n1,1\n2,x", "2: ex_date,2: cash,4: ex_date,5: cash"},
		{spot + "history: t.csv}", "date,spot\n1,99\n-1,99\n-1,98\n-2,x", "2: date,4: date,5: spot"},
		{spot + "vols: t.csv}", "expiry,atm\n1,20%\n2,10%\n3,x\n4,-5%\n5,20%\n6,10%", "3: expiry,4: atm,5: atm,7: expiry"},
		{spot + "vols: t.csv}", "expiry,strike,vol\n1,90,9%\n1,90,9%\n1,-5,9%\n1,110,x\n-1,100,0", "3: strike,4: strike,5: vol,6: expiry,6: vol"},
		{spot + "vols: t.csv, spot_lag: x}", "expiry,atm\n1,-5%\n0,5%\n2,5%", "2: atm,3: expiry"},
		{
			"market: {domestic: 1%, rate_vols: t.csv}",
			"expiry,tenor,strike,vol\n1,1Y,1%,9%\n1,1Y,1%,9%\n1,1Y,-1%,9%\n2,1Y,1%,x",
			"3: strike,4: strike,5: vol",
		},
	} {
		var places []string
		files := map[string]string{"job.yaml": c.market + "\nvaluation_date: " + monday + "\n" + sabr, "t.csv": c.table}
		for _, place := range placesOf(checkFiles(t, files).Unusable) {
			if place != "job.yaml:1: spot_lag" {
				places = append(places, strings.TrimPrefix(place, "t.csv:"))
			}
		}
		assert.ElementsMatch(t, strings.Split(c.want, ","), places, c.table)
	}
}

func TestCheckListsEachFaultOfATradeOrAModel(t *testing.T) {
	const market = "market: {spot: 100, domestic: 0}\n"
	found := checkFiles(t, map[string]string{"job.yaml": market + blackScholes + `trades:
  - {id: a, type: double-no-touch, lower: 120, upper: 80, expiry: 1, window_end: 2}
  - {id: b, type: barrier, barrier_type: down-out, barrier: -1, option: put, strike: -2, expiry: 1}
  - {id: c, type: tarf, option: put, strike: 100, target: 0, gearing: -1, fixings: [0.5, 0.2]}`})
	assert.ElementsMatch(t, []string{
		"job.yaml:4: lower", "job.yaml:4: window_end", "job.yaml:5: barrier", "job.yaml:5: strike",
		"job.yaml:6: target", "job.yaml:6: gearing", "job.yaml:6: fixings",
	}, placesOf(found.InTrades))

	const badModel = "model:\n  {type: sabr, alpha: 0.2, rho: 0, nu: 0.3, beta: 2,\n  horizon: -1}"
	found = checkFiles(t, map[string]string{"job.yaml": market + badModel})
	assert.ElementsMatch(t, []string{"job.yaml:3: beta", "job.yaml:4: horizon"}, placesOf(found.Unusable))
}

func TestABadDateOfATradeIsOneProblem(t *testing.T) {
	const bond = "type: bond-option, option: call, strike: 1, cashflows: [{date: 2, amount: 1}], barrier_type: up-out, barrier: 2, "
	for trade, column := range map[string]string{
		"type: forward-start, option: call, strike: 105%, start: 2, expiry: 1":                                    "start",
		"type: no-touch, barrier_type: up, barrier: 120, expiry: 300, window_start: 0.2":                          "expiry",
		"type: no-touch, barrier_type: up, barrier: 120, expiry: 300, monitoring: expiry":                         "expiry",
		"type: autocallable, strike: 9, fixings: [1, 300], trigger: 9, coupon: 0, barrier: 5, monitoring: expiry": "expiry",
		bond + "expiry: -1, monitoring: expiry":                                                                   "expiry",
		bond + "expiry: -1, window_start: 0.2":                                                                    "expiry",
	} {
		job := "market: {spot: 100, domestic: 0}\n" + blackScholes + "trades: [{id: a, " + trade + "}]"
		found := checkFiles(t, map[string]string{"job.yaml": job})
		assert.Equal(t, []string{"job.yaml:3: " + column}, placesOf(found.InTrades), trade)
	}
}

func TestABadValuationDateIsOneProblem(t *testing.T) {
	job := "valuation_date: 03/08/15\n" + withVols("[{expiry: 6M, atm: 10%}]") + "  spot_lag: 2\n" + sabr +
		"trades: [{id: a, type: asian, option: call, strike: x, expiry: 2016-01-27, fixings: weekly}]"
	found := checkFiles(t, map[string]string{"job.yaml": job})
	assert.Equal(t, []string{"job.yaml:1: valuation_date"}, placesOf(found.Unusable))
	assert.Equal(t, []string{"job.yaml:8: strike"}, placesOf(found.InTrades))
}

func exampleFiles(t *testing.T, path string) map[string]string {
	contents := map[string]string{"job.yaml": string(check.Must(os.ReadFile(path)))}
	for _, table := range check.Must(filepath.Glob(filepath.Join(filepath.Dir(path), "*.csv"))) {
		contents[filepath.Base(table)] = string(check.Must(os.ReadFile(table)))
	}
	require.Empty(t, checkFiles(t, contents).Unusable)
	return contents
}

func TestCheckNamesExactlyTheCellsThatWereSpoilt(t *testing.T) {
	sound := exampleFiles(t, "../../examples/eurusd/job.yaml")
	check.Property(t, func(draw *rapid.T) {
		contents, want := map[string]string{"job.yaml": sound["job.yaml"]}, []string{}
		for _, name := range []string{"usd.csv", "eur.csv", "quotes.csv", "book.csv"} {
			lines := strings.Split(strings.TrimSpace(sound[name]), "\n")
			columns := strings.Split(lines[0], ",")
			for _, at := range rapid.SliceOfNDistinct(rapid.IntRange(len(columns), len(lines)*len(columns)-1), 0, 4, rapid.ID).Draw(draw, name) {
				row, column := at/len(columns), at%len(columns)
				if cells := strings.Split(lines[row], ","); columns[column] != "id" && columns[column] != "type" {
					cells[column] = rapid.SampledFrom([]string{"x", "NaN", "-Inf", "#N/A", "1e999"}).Draw(draw, "value")
					lines[row], want = strings.Join(cells, ","), append(want, fmt.Sprintf("%s:%d: %s", name, row+1, columns[column]))
				}
			}
			contents[name] = strings.Join(lines, "\n")
		}
		found := checkFiles(t, contents)
		require.ElementsMatch(draw, want, placesOf(append(found.Unusable, found.InTrades...)))
	})
}

// The models here are finished by simulation, so a check has only a stand-in for each.
func TestCheckRefusesTheTradesThatPriceDoes(t *testing.T) {
	const (
		rates  = "{mean_reversion: 0.1, sigma: 1%}"
		trades = `valuation_date: 2015-07-27
simulation: {paths: 2}
trades:
  - {id: 1, type: vanilla, option: call, strike: 100, expiry: 0.1}
  - {id: 2, type: vanilla, option: put, strike: -1, expiry: 0.1}
  - {id: 3, type: asian, option: call, strike: 100, expiry: 0.1, fixings: [2015-07-01, 0.1]}
  - {id: 4, type: swaption, option: payer, strike: 1%, expiry: 1, maturity: 2, frequency: 1}
  - {id: 5, type: prdc, maturity: 1, frequency: 2, foreign_coupon: 5%, domestic_coupon: 4%, reference: 100}
  - {id: 6, type: zero-bond, expiry: 0.5}
  - {id: 7, type: vanilla, option: call, strike: 100, expiry: 0.1, payment_date: 0.5}
  - {id: 8, type: bond-option, option: call, strike: 1, expiry: 0.5, cashflows: [{date: 2, amount: 1}]}
  - {id: 9, type: no-touch, barrier_type: up, barrier: 110, expiry: 0.1, window_start: 0.2}
`
	)
	for _, text := range []string{
		withVols(skew) + "model: {type: slv, particles: 1000}\n",
		withVols(skew) + "model: {type: hw-dupire, particles: 1000, domestic: " + rates + ", foreign: " + rates + "}\n",
		withVols("[{expiry: 0.01, atm: 5%}]") +
			"model: {type: bond-dupire, mean_reversion: 0.1, sigma: 0.3%, cashflows: [{date: 5, amount: 100}]}\n",
		"market: {domestic: 1%, rate_vols: [{expiry: 1, tenor: 1Y, black_vol: 20%}]}\nmodel: {type: sabr, rho: 0, nu: 0.3}\n",
	} {
		j := load(t, text+trades)
		prices, _ := j.price(t)
		var refused []error
		for _, trade := range prices.Trades {
			refused = append(refused, input.All(trade.Price.Err)...)
		}
		assert.Less(t, len(refused), len(prices.Trades))
		assert.Equal(t, placesOf(refused), placesOf(checkFiles(t, map[string]string{"job.yaml": text + trades}).InTrades), text)
	}
}
