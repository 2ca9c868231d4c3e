package quote

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

var shockMarket = market.Market{Spot: 1}

func fxTable(strangle market.StrangleConvention) (t Table) {
	for _, expiry := range []float64{0.5, 0.1, 1} {
		t.ByDelta = append(t.ByDelta, market.DeltaQuote{
			Expiry: expiry, ATM: 0.1, Conventions: market.Conventions{Strangle: strangle},
			Wings: []market.Wing{{Delta: 0.25, RiskReversal: -0.01, Strangle: 0.003}, {Delta: 0.1, RiskReversal: -0.018, Strangle: 0.01}},
		})
	}
	return t
}

func byStrikeOf(smiles Smiles) (t Table) {
	for _, smile := range smiles.List {
		for _, q := range smile.Quotes() {
			t.ByStrike = append(t.ByStrike, AtStrike{Expiry: smile.Expiry(), Quote: q})
		}
	}
	return t
}

func TestAChangeOfShapeIsThatAt25Delta(t *testing.T) {
	change := Change{Level: TermShift{{0, 0}, {1, 0.02}}, RiskReversal: TermShift{{0, 0.004}}, Strangle: TermShift{{0, 0.001}}}
	table := fxTable(market.SmileStrangle)
	for tolerance, table := range map[float64]Table{2e-5: table, 1e-3: byStrikeOf(check.Must(table.Smiles(shockMarket)))} {
		today := check.Must(table.Smiles(shockMarket))
		shock := check.Must(table.Shock(today, change))
		before, after := today.List[0].Quotes(), check.Must(shock.Smiles()).List[0].Quotes()
		for i, want := range []float64{-0.00364 + 0.00332, -0.002 + 0.001, 0, 0.002 + 0.001, 0.00364 + 0.00332} {
			assert.InDelta(t, 0.01+want, after[i].Vol-before[i].Vol, tolerance)
		}
		assert.Empty(t, shock.Moves())
	}
}

func TestAnyChangeLeavesASoundSurface(t *testing.T) {
	byDelta := fxTable(market.SmileStrangle)
	tables := []Table{byDelta, fxTable(market.MarketStrangle), byStrikeOf(check.Must(byDelta.Smiles(shockMarket)))}
	check.Property(t, func(t *rapid.T) {
		table := tables[rapid.IntRange(0, 2).Draw(t, "table")]
		term := func(name string, most float64) TermShift {
			size := rapid.Float64Range(-most, most)
			return TermShift{{0.1, size.Draw(t, name)}, {0.5, size.Draw(t, name)}, {1, size.Draw(t, name)}}
		}
		change := Change{term("level", 0.3), term("reversal", 0.1), term("strangle", 0.03)}
		shock := check.Must(table.Shock(check.Must(table.Smiles(shockMarket)), change))
		smiles, err := shock.Smiles()
		require.NoError(t, err)
		require.NoError(t, market.CheckCalendar(smiles.List))
		if first := smiles.List[1]; table.ByDelta != nil {
			assert.InDelta(t, math.Max(0.1+change.Level[0].Size, 0.005), first.ATM().Vol, 1e-12, "the first level is only ever floored")
		}
	})
}
