package report_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

func TestMergedPricesKeepTheEngineOfTheirShards(t *testing.T) {
	prices := report.Prices{Engine: "earlier", Trades: make([]result.Trade, 1)}
	for _, write := range []func(io.Writer) error{prices.Table, prices.JSON, prices.CSV} {
		var out strings.Builder
		require.NoError(t, write(&out))
		assert.Contains(t, out.String(), "earlier")
	}
}
