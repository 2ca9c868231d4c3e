package market_test

import (
	"encoding/json"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/stretchr/testify/require"
)

func TestAMarketCannotLoseItsCurvesThroughJSON(t *testing.T) {
	written := string(check.Must(json.Marshal(check.Market(100, 0.05, 0))))
	for _, text := range []string{written, `{"Dividends": {}}`, `{"History": {}}`, `{"Settlement": {}}`} {
		require.ErrorContains(t, json.Unmarshal([]byte(text), new(market.Market)), "cannot be read from JSON", text)
	}
	require.NoError(t, json.Unmarshal(check.Must(json.Marshal(market.Market{Spot: 100})), new(market.Market)), "it has none to lose")
}
