package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// The valuation date is a Friday, and only A has a calendar.
const twoUnderlyings = `valuation_date: 2026-01-09
underlyings:
  A: {market: {spot: 1, domestic: 0, spot_lag: 2}, model: {type: black-scholes, vol: 10%}}
  B: {market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 10%}}
trades: [{id: a, underlying: A, type: zero-bond, expiry: 1}]
scenarios: `

func scenariosOf(section, table string) ([]valuation.Scenario, error) {
	s, err := Read("job.yaml", Overrides{Files: map[string][]byte{"job.yaml": []byte(twoUnderlyings + section), "s.csv": []byte(table)}})
	if err != nil {
		return nil, err
	}
	return s.Request.Scenarios, nil
}

const shocksByTenor = `scenario,underlying,tenor,spot,vol,rr,domestic,days
s,,ON,-1%,3%,,,
s,,2,-1%,1%,,25bp,
s,,,,,-0.5%,10bp,
s,B,1,,,,-5bp,1W
`

func TestAnUnderlyingsOwnRowsReplaceTheColumnsThatTheyFill(t *testing.T) {
	got, err := scenariosOf("{shocks: s.csv}", shocksByTenor)
	require.NoError(t, err)
	byTenor := func(overnight, tenor, rate float64) valuation.ByTenor {
		return valuation.NewByTenor([]valuation.TenorPoint{
			{Factor: valuation.DomesticFactor, Tenor: tenor, Size: rate},
			{Factor: valuation.VolFactor, Tenor: 2, Size: 0.01}, {Factor: valuation.VolFactor, Tenor: overnight / 365, Size: 0.03},
		})
	}
	assert.Equal(t, valuation.Shock{Spot: -0.01, RiskReversal: -0.005, Domestic: 0.001, Days: 7, ByTenor: byTenor(3, 2, 0.0025)},
		got[0].Shocks["A"])
	assert.Equal(t, valuation.Shock{Spot: -0.01, RiskReversal: -0.005, Days: 7, ByTenor: byTenor(1, 1, -0.0005)}, got[0].Shocks["B"])
}

func TestAGridIsBounded(t *testing.T) {
	var sizes []string
	for i := range 100 {
		sizes = append(sizes, fmt.Sprint(i, "bp"))
	}
	grid := fmt.Sprintf("{grid: {spot: [%s], vol: [%[1]s]", strings.Join(sizes, ","))
	got, err := scenariosOf(grid+"}}", "")
	require.NoError(t, err)
	assert.Len(t, got, 10_000)
	_, err = scenariosOf(grid+", days: [0, 1]}}", "")
	assert.ErrorContains(t, err, "at most 10000 scenarios")
}

func FuzzScenarios(f *testing.F) {
	f.Add("{shocks: s.csv}", shocksByTenor)
	f.Add("{shocks: s.csv, paths: 2048}", "Name;Tenor;Fly (bp);Foreign\nx;6 months;12,5;0,01\nx;2027-01-04;0;\n")
	f.Add("{days: [1, 2W, 2026-02-02], rr: 1%, grid: {spot: [-5%, 0], fly: 10bp}, shocks: [{scenario: s, tenor: 1M, vol: 1%}]}", "")
	f.Fuzz(func(t *testing.T, section, table string) {
		got, err := scenariosOf(section, table)
		if err != nil {
			require.ErrorIs(t, err, fault.ErrBadInput)
			require.Regexp(t, `job\.yaml|s\.csv`, err.Error())
		}
		for _, s := range got {
			for _, shock := range s.Shocks {
				require.NoError(t, shock.Check())
			}
		}
	})
}
