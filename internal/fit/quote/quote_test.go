package quote_test

import (
	"errors"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAMoveLeavesTheTableAndTheSpreadsAlone(t *testing.T) {
	row := func(expiry, atm, riskReversal float64) market.DeltaQuote {
		return market.DeltaQuote{Expiry: expiry, ATM: atm, Wings: []market.Wing{{Delta: 0.25, RiskReversal: riskReversal, Strangle: 0.0078125}}}
	}
	table := quote.Table{ByDelta: []market.DeltaQuote{row(1, 0.25, 0), row(2, 0.125, 0)}}
	assert.Equal(t, []market.DeltaQuote{row(1, 0.375, 0), row(2, 0.25, 0)}, table.Moved(quote.All, 0.125).ByDelta)
	assert.Equal(t, []market.DeltaQuote{row(1, 0.25, 0), row(2, 0.125, 0.125)}, table.Moved(4, 0.125).ByDelta)
	assert.Equal(t, []market.DeltaQuote{row(1, 0.25, 0), row(2, 0.125, 0)}, table.ByDelta)
	assert.InDelta(t, 0.125, table.Lowest(), 0)
}

func TestErrorsNameTheRowOfTheTable(t *testing.T) {
	at := func(expiry, strike, vol float64) quote.AtStrike {
		return quote.AtStrike{Expiry: expiry, Quote: market.Quote{Strike: strike, Vol: vol}}
	}
	m := market.Market{Spot: 100}
	rows := []quote.AtStrike{at(1, 90, 0.3), at(1, 110, 0.3), at(2, 90, 0.25), at(1, 100, 0.3), at(2, 110, 0.25)}
	table := quote.Table{Column: "vol", ByStrike: rows}
	smiles := check.Must(table.Smiles(m))
	assert.Equal(t, [][]int{{0, 1, 3}, {2, 4}}, smiles.Rows)
	require.NoError(t, smiles.CheckCalendar())

	rowOf := func(err error) int {
		row, inRow := errors.AsType[*fault.Row](err)
		require.True(t, inRow, err)
		return row.Index
	}
	_, err := table.Moved(3, -0.4).Smiles(m)
	assert.Equal(t, 3, rowOf(err))
	assert.Equal(t, 2, rowOf(check.Must(table.Moved(quote.All, -0.2).Smiles(m)).CheckCalendar()), "5% for two years is less than 10% for one")
}
