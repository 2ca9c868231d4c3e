//go:build !cuda

package command

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// labels returns the texts of the chart that has a title, row by row.
func (p reported) labels(t *testing.T, title string) string {
	t.Helper()
	_, rest, found := strings.Cut(string(p), "<figcaption><b>"+title+"</b>")
	require.True(t, found, title)
	figure, _, _ := strings.Cut(rest, "</figure>")
	return strings.Join(strings.Fields(strings.Join(reported(figure).find(`<text[^>]*>(.*?)</text>`), " ")), " ")
}

// amounts writes the figures of some columns of a CSV's last row, as a heat map does.
func amounts(output string, columns ...string) string {
	rows, texts := check.Must(csv.NewReader(strings.NewReader(output)).ReadAll()), []string(nil)
	for _, name := range columns {
		texts = append(texts, chart.Amount(check.Must(strconv.ParseFloat(rows[len(rows)-1][slices.Index(rows[0], name)], 64))))
	}
	return strings.Join(texts, " ")
}

const quotedJob = `market:
  spot: 100
  domestic: 1%%
  vols: [{expiry: 0.25, atm: 10%%, rr25: -1%%, bf25: 0.3%%}, {expiry: 0.5, atm: 11%%, rr25: -1%%, bf25: 0.3%%}]
model: sabr
simulation: {paths: 2048}
trades: [{id: a, type: vanilla, option: call, strike: 104, expiry: 0.4, notional: 1000}]`

func TestHeatMapsHaveTheRunsOwnFigures(t *testing.T) {
	for _, grid := range [][]string{{"spot=-5%,5%", "vol=-1%,2%"}, {"vol=-1%,2%", "spot=-5%,5%"}} {
		p, out, _ := reportOf(t, 0, "price", jobOf(t, quotedJob), "--vega-by-quote", "--grid", grid[0], "--grid", grid[1], "--format", "csv")
		row := func(vol string) string {
			if strings.HasPrefix(grid[0], "vol") && strings.Contains(out, "pnl vol ") {
				return amounts(out, "pnl vol "+vol+", spot -5%", "pnl vol "+vol+", spot 5%")
			}
			return amounts(out, "pnl spot -5%, vol "+vol, "pnl spot 5%, vol "+vol)
		}
		assert.Equal(t, "spot vol −5% 5% −1% "+row("-1%")+" 2% "+row("2%"), p.labels(t, "Spot by vol"))
		assert.Contains(t, p.labels(t, "Vega by quote"), "atm rr25 bf25 0.25 "+amounts(out, "vega 0.25 atm", "vega 0.25 rr25", "vega 0.25 bf25")+
			" 0.5 "+amounts(out, "vega 0.5 atm", "vega 0.5 rr25", "vega 0.5 bf25"))
	}
}

func TestThePagesOwnVegasAreThoseOfTheFlagInEitherUnits(t *testing.T) {
	job := jobOf(t, quotedJob)
	for units, caption := range map[string]string{"--desk-units=false": "per unit of vol", "--desk-units": "for a vol point"} {
		own, _, _ := reportOf(t, 0, "price", job, "--greeks=delta", units)
		for _, totals := range [][]string{nil, {"--totals"}} {
			asked, _, _ := reportOf(t, 0, append([]string{"price", job, "--vega-by-quote", units}, totals...)...)
			assert.Equal(t, asked.labels(t, "Vega by quote"), own.labels(t, "Vega by quote"))
			assert.Contains(t, asked, "<span>"+caption)
		}
		assert.Contains(t, own, "<span>"+caption)
		assert.Equal(t, units == "--desk-units", strings.Contains(string(own), "<h4>Desk units</h4>"))
	}
}
