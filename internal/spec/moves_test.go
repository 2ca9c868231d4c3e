package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const jobWithMoves = `valuation_date: 2026-01-09
underlyings:
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.1, domestic: 0, spot_lag: 2}, model: {type: black-scholes, vol: 10%}}
  DAX 40: {currency: EUR, market: {spot: 20000, domestic: 0}, model: {type: black-scholes, vol: 10%}}
trades: [{id: a, underlying: DAX 40, type: forward, strike: 1, expiry: 1}]
var: `

const halfOfTheDays = "{moves: m.csv, confidence: 50%}"

func withMoves(section, table string) (*Spec, error) {
	files := map[string][]byte{"job.yaml": []byte(jobWithMoves + section), "m.csv": []byte(table)}
	return Read("job.yaml", Overrides{ValueAtRisk: true, Files: files})
}

func shocksOf(t *testing.T, section, table string) map[string][2]valuation.Shock {
	t.Helper()
	s, err := withMoves(section, table)
	require.NoError(t, err, table)
	days := map[string][2]valuation.Shock{}
	for _, day := range s.History.Days {
		days[day.Name] = [2]valuation.Shock{day.On("EURUSD"), day.On("DAX 40")}
	}
	return days
}

const (
	wideMoves = `date,EURUSD spot,EURUSD vol 1M,EURUSD vol 1Y,DAX 40 spot,domestic,DAX 40 domestic
2026-01-07,-50%,12.5%,0,25%,2bp,-1bp
2026-01-08,25%,-6.25%,3.125%,0,0,0
`
	longMovesTable = `date,underlying,tenor,spot,vol,domestic
2026-01-07,,,,,2bp
2026-01-07,EURUSD,1M,-50%,12.5%,
2026-01-07,EURUSD,1Y,,0,
2026-01-07,DAX 40,,25%,,-1bp
2026-01-08,EURUSD,1M,25%,-6.25%,
2026-01-08,EURUSD,1Y,,3.125%,
`
	levelsTable = `date,EURUSD,EURUSD vol 1M,EURUSD vol 1Y,DAX 40,domestic,DAX 40 domestic
2026-01-08,1.25,18.75%,15.625%,20000,2bp,-1bp
2026-01-06,2,12.5%,12.5%,16000,0,0
2026-01-07,1,25%,12.5%,20000,2bp,-1bp
`
)

func TestEveryLayoutOfMovesGivesTheSameDays(t *testing.T) {
	want := shocksOf(t, halfOfTheDays, longMovesTable)
	first := want["2026-01-07"]
	assert.Equal(t, []float64{-0.5, 0.0002, 0.25, -0.0001}, []float64{first[0].Spot, first[0].Domestic, first[1].Spot, first[1].Domestic})
	for _, table := range []string{
		wideMoves, strings.Replace(wideMoves, "date", "", 1), strings.Replace(longMovesTable, "date", "scenario", 1),
		"Moves\n\nDate;eur/usd_spot (%);EURUSD 1M atm %;EURUSD_VOL_1Y;dax40;Domestic (bp);DAX 40 domestic\n" +
			"7 Jan 2026;-50;12,5;0;0,25;2;-1bp\n8 Jan 2026;25;-6,25;3,125%;0;0;0\n",
	} {
		assert.Equal(t, want, shocksOf(t, halfOfTheDays, table), table)
	}
	assert.Equal(t, want, shocksOf(t, "{moves: m.csv, confidence: 50%, levels: true}", levelsTable))
}

// twelveDays has rows of a format that takes the day, and then a digit that jumps about.
func twelveDays(header, row string) string {
	for day := range 12 {
		header += fmt.Sprintf("\n2025-12-%02d,"+row, day+1, day*7%10)
	}
	return header
}

func TestMovesThatCannotBeUsedAreRefusedAtTheirPlace(t *testing.T) {
	const levels = "{moves: m.csv, confidence: 50%, levels: true}"
	for _, c := range [][3]string{
		{halfOfTheDays, twelveDays("date,EURUSD spot", "1.1%d"), "m.csv:1: EURUSD spot: these look like levels"},
		{halfOfTheDays, twelveDays("date,EURUSD vol 1M", "10.%d%%"), "m.csv:1: EURUSD vol 1M: these look like levels"},
		{halfOfTheDays, twelveDays("date,EURUSD foreign", "-0.004%d"), "m.csv:1: EURUSD foreign: these look like levels"},
		{halfOfTheDays, twelveDays("date,underlying,spot", "EURUSD,0.8%d"), "m.csv:2: EURUSD spot: these look like levels"},
		{levels, wideMoves, "m.csv:2: EURUSD spot: -50% is no level of a spot"},
		{levels, twelveDays("date,EURUSD vol", "10.%d"), "m.csv:2: EURUSD vol: 10.0 is too large for a decimal"},
		{levels, longMovesTable, "m.csv: levels: needs a file with a row for each date"},
		{levels, "date,EURUSD\n2026-01-05,1.1", "50% needs at least 2 days of moves, and there are 0"},
		{"{moves: m.csv}", wideMoves, "m.csv: confidence: 99% needs at least 100 days of moves, and there are 2"},
		{"{moves: m.csv, confidence: 99}", wideMoves, "job.yaml:6: confidence: must be at least 50% and below 100%"},
		{"{moves: m.csv, confidence: [50%, 0.5]}", wideMoves, "50% is given twice"},
		{"{moves: m.csv, paths: 10}", wideMoves, "job.yaml:6: paths: must be at least 1024"},
		{"{confidence: 99%}", "", "job.yaml:6: var: needs a table of the market's moves"},
		{halfOfTheDays, wideMoves + "2026-01-08,0,0,0,0,0,0", "m.csv:4: date: 2026-01-08 is in row 3 too"},
		{halfOfTheDays, wideMoves + "2026-01-09,0,,0,0,0,0", "m.csv:4: EURUSD vol 1M: is empty"},
		{halfOfTheDays, wideMoves + "2026-01-09,0,0,0,0,0,0,5", `m.csv:4: cell 8, "5", is under no column`},
		{halfOfTheDays, wideMoves + "2026-01-09,NaN,0,0,0,0,0", `m.csv:4: EURUSD spot: "NaN" is not a number`},
		{halfOfTheDays, wideMoves + "2026-01-09,1.5,0,0,0,0,0", "m.csv:4: EURUSD spot: 1.5 would be a move of 150%"},
		{halfOfTheDays, wideMoves + "2026-01-09,-100%,0,0,0,0,0", "m.csv:4: EURUSD spot: a fall of 100% leaves nothing"},
		{halfOfTheDays, wideMoves + "mean,0,0,0,0,0,0", `m.csv:4: date: "mean" is not a date`},
		{halfOfTheDays, "date,EURUSD vols 1M\n2026-01-08,0", "m.csv:1: EURUSD vols 1M: after the underlying must come one of"},
		{halfOfTheDays, "date,EURUSD,EURUSD spot\n2026-01-08,0,0", "m.csv:1: EURUSD spot: the column is given twice"},
		{halfOfTheDays, "date,EURUSD vol 12M,EURUSD vol 1Y\n2026-01-08,0,0", "m.csv:1: EURUSD vol 1Y: tenor: falls on the same day"},
		{halfOfTheDays, "date,EURUSD vol 1Q\n2026-01-08,0", "m.csv:1: EURUSD vol 1Q: "},
		{halfOfTheDays, "date,EURUSD correlation DAX 40\n2026-01-07,0", "m.csv:1: EURUSD correlation DAX 40: the job gives no correlation"},
		{halfOfTheDays, "EURUSD spot\n0", "m.csv:1: one column must be named date"},
		{halfOfTheDays, "date,GBPUSD spot\n2026-01-07,1%\n2026-01-08,1%", "m.csv: moves: no day moves any market of the job"},
	} {
		_, err := withMoves(c[0], c[1])
		require.ErrorIs(t, err, fault.ErrBadInput, c[2])
		assert.ErrorContains(t, err, c[2])
	}
}

func TestDoubtfulMovesGetAWarning(t *testing.T) {
	const both = "date,DAX 40,EURUSD"
	for _, c := range [][3]string{
		{twelveDays("date,DAX 40", "-0.%d%%"), warning.Unmoved, "no day moves EURUSD spot,"}, // which converts the trade
		{twelveDays(both+",EURUSD vol", "-0.%d%%,-0.%[2]d%%,0.%[2]d%%"), warning.Unmoved, "no day moves DAX 40 vol,"},
		{longMovesTable, warning.Unmoved, "some days have no move for domestic, DAX 40 spot;"},
		{twelveDays(both+",GBPUSD", "-0.%d%%,0.%[2]d%%,x"), warning.UnknownColumn, "ignored: GBPUSD"},
		{twelveDays(both, "-0.%d,0.%[2]d%%"), warning.DoubtfulUnit, "m.csv:1: DAX 40: the typical move is 5"},
		{wideMoves, warning.FewDays, "at 50%, 2 days leave fewer than 2 in the tail"},
		{wideMoves + "2026-02-01,0,0,0,0,0,0", warning.DoubtfulTable, "m.csv:4: date: 2026-02-01 is after the valuation date"},
	} {
		s, err := withMoves("{moves: m.csv, confidence: 50%}\ntotals: {currency: USD}", c[0])
		require.NoError(t, err)
		assert.Regexp(t, c[1]+"[^}]*"+c[2], fmt.Sprint(s.Warnings))
	}
	s, err := Read("job.yaml", Overrides{ValueAtRisk: true, Files: map[string][]byte{
		"job.yaml": []byte("{market: {domestic: 0}, model: {type: hull-white, mean_reversion: 0, sigma: 1%}, " +
			"trades: [], var: " + halfOfTheDays + "}"),
		"m.csv": []byte(twelveDays("date,vol", "-0.%d%%")),
	}})
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprint(s.Warnings), "it is added to normal vols")
	_, err = withMoves("{moves: m.csv, confidence: 50%, levels: false}", twelveDays(both, "1.1%d%%,0"))
	assert.NoError(t, err)
}

func FuzzMoves(f *testing.F) {
	f.Add(halfOfTheDays, wideMoves)
	f.Add(halfOfTheDays, longMovesTable)
	f.Add("{moves: m.csv, confidence: [50%], levels: yes, paths: 2048}", levelsTable)
	f.Add("{confidence: 0.5, moves: [{date: 2026-01-07, spot: 1%}, {date: 2026-01-08, tenor: 1M, vol: 1%, days: 1}]}", "")
	f.Add(halfOfTheDays, ";correlation;days;rr 0.5 (bp)\n45000;0,1;1;3\n45001;0;1;-2")
	f.Fuzz(func(t *testing.T, section, table string) {
		s, err := withMoves(section, table)
		if err != nil {
			require.ErrorIs(t, err, fault.ErrBadInput)
			require.Regexp(t, `job\.yaml|m\.csv`, err.Error())
			return
		}
		over := s.OverHistory()
		require.NoError(t, over.Request.Check(over.Options))
		require.GreaterOrEqual(t, len(over.Request.Scenarios), 2)
	})
}
