package report

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func TestSeveralResultsKeepEachOnesDocumentAndFrames(t *testing.T) {
	priced := func(id string) Prices {
		return Prices{Trades: []result.Trade{{Valuation: valuation.Valuation{ID: id}}}, Backend: id}
	}
	several := Several{{"old", priced("a\nb")}, {"new", priced("c")}}
	var whole, own strings.Builder
	require.NoError(t, several.JSON(&whole))
	var parts map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(whole.String()), &parts))
	for _, part := range several {
		own.Reset()
		require.NoError(t, part.JSON(&own))
		assert.JSONEq(t, own.String(), string(parts[part.Name]))
	}

	var names []string
	frames := several.Frames()
	for _, f := range frames {
		names = append(names, f.Name)
	}
	assert.Equal(t, strings.Fields("old_trades old_totals new_trades new_totals runs run"), names)
	assert.Equal(t, []string{"new", "c"}, SheetOf("", frames[4]).Rows[1][:2])
}

func TestAFramesSheetJoinsEachFigureToItsError(t *testing.T) {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "id", "error", "engine", "note"),
		frame.ColumnsOf(frame.Numbers, "price", "stderr", "pnl up", "pnl_stderr up", "chance"))
	number, text := frame.Number, frame.Text
	sheet := SheetOf("T", frame.Frame{Columns: columns, Rows: slices.Values([][]frame.Cell{
		{text("a"), {}, text("8"), {}, number(1.23456), number(0.012), number(123456789.4), number(0), number(1.0 / 3)},
		{text("b"), text("failed"), text("8"), {}, {}, {}, {}, {}, {}},
	})}, "engine")
	assert.Equal(t, Sheet{"T", []string{"id", "price", "pnl up", "chance", "remark"}, [][]string{
		{"a", "1.235 ±0.012", "123456789", "0.3333333", ""}, {"b", "", "", "", "failed"},
	}}, sheet)
}
