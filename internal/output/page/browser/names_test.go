package browser

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNamesStayTextOnTheDesksPages(t *testing.T) {
	const markup = "</text></svg><b>&lt;"
	type object = map[string]any
	var trades []object
	for i, name := range []string{markup, "</template><img onerror=x()>", strings.Repeat("W", 60), "a\u202ecba"} {
		trades = append(trades, object{
			"id": name, "desk": name, "type": "barrier", "barrier_type": "up-out", "barrier": 104, "option": "call", "strike": 98 + i,
			"expiry": "2020-01-10", "notional": 1e9,
		})
	}
	job := func(spot float64) string {
		text, err := json.Marshal(object{
			"valuation_date": "2020-01-06", "market": object{"spot": spot, "domestic": 0}, "model": object{"type": "black-scholes", "vol": 0.2},
			"trades": trades, "totals": object{"by": []string{"desk"}}, "simulation": object{"paths": 1024},
		})
		require.NoError(t, err)
		return file(t, "job.yaml", string(text))
	}
	moves := "date,spot (%)\n"
	for day := range 28 {
		moves += fmt.Sprintf("2019-12-%02d,%d\n", 1+day, day%5-2)
	}
	for _, args := range [][]string{
		{"explain", job(100), job(101)}, {"var", job(100), "--moves", file(t, "moves.csv", moves), "--confidence", "90%"},
		{"cashflows", job(100)}, {"watch", job(100), "--within", "5%"},
	} {
		t.Run(args[0], func(t *testing.T) {
			p := open(t, write(t, 0, args...))
			p.click("th") // so that the script has set the cells
			assert.Empty(t, p.texts("img, [onerror], body > b, svg b, td b"))
			assert.Contains(t, p.texts("td"), markup)
			if args[0] != "cashflows" { // whose chart is by date
				assert.Contains(t, strings.Join(p.texts("svg text"), "\n"), markup)
			}
			assert.NotContains(t, p.texts("html")[0], "\u202e")
			p.checkCharts()
		})
	}
}
