package report_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func TestMergedPricesKeepTheEngineOfTheirShards(t *testing.T) {
	prices := report.Prices{Engine: "earlier", Trades: make([]result.Trade, 1)}
	for _, write := range []func(io.Writer) error{prices.Table, prices.JSON, prices.CSV} {
		var out strings.Builder
		require.NoError(t, write(&out))
		assert.Contains(t, out.String(), "earlier")
	}
}

// underScenarios gives each the figure of its place.
func underScenarios(t *testing.T, names ...string) string {
	t.Helper()
	trade := result.Trade{Valuation: valuation.Valuation{ID: "a"}}
	for i := range names {
		trade.ProfitAndLoss = append(trade.ProfitAndLoss, valuation.Estimate{Value: float64(i)})
	}
	var out strings.Builder
	require.NoError(t, report.Prices{Trades: []result.Trade{trade}, Scenarios: names}.Table(&out))
	return out.String()
}

func TestAGridOfScenariosIsLaidOutAsOne(t *testing.T) {
	names := []string{"crash, then calm", "spot -5%, vol 0", "spot -5%, vol 1%", "spot 5%, vol 0", "spot 5%, vol 1%", "days 1"}
	assert.Contains(t, underScenarios(t, names...), `
profit and loss            vol 0  vol 1%
a                spot -5%      1       2
a                 spot 5%      3       4

profit and loss  crash, then calm  days 1
a                               0       5
`)
	var wide []string
	for i := range 18 {
		wide = append(wide, fmt.Sprintf("vol %d%%, spot %d%%", i/9, i%9))
	}
	assert.Contains(t, underScenarios(t, wide...), `
profit and loss           vol 0%  vol 1%
a                spot 0%       0       9
a                spot 1%       1      10
`)
}
