package command

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachPartOfAMorningIsWhatItsOwnCommandGives(t *testing.T) {
	const dropped = "  - {id: long, type: vanilla, option: put, strike: 100, expiry: 2027-03-03}\n"
	oldPath, newPath := twoDays(t, `valuation_date: 2025-03-03
market: {spot: 100, domestic: 5%, vols: 20%}
model: {type: slv, particles: 4096}
simulation: {paths: 1024}
var: {confidence: 50%, moves: [{date: 2025-01-06, spot: 1%}, {date: 2025-01-07, spot: -2%}, {date: 2025-01-08, spot: 3%}]}
trades:
  - {id: out, type: barrier, barrier_type: up-out, barrier: 103, option: call, strike: 90, expiry: 2025-03-14}
`+dropped, append(nextWeek, "spot: 100,", "spot: 102,", dropped, "")...)
	withoutWarnings := func(args ...string) (document map[string]any) {
		stdout, _ := lockstep(t, 0, append(args, "--format", "json")...)
		require.NoError(t, json.Unmarshal([]byte(stdout), &document))
		delete(document, "warnings")
		return document
	}
	page := filepath.Join(t.TempDir(), "morning.html")
	whole := withoutWarnings("morning", newPath, "--since", oldPath, "--report", page)
	for name, args := range map[string][]string{
		"prices": {"price", newPath, "--desk-units"}, "explain": {"explain", oldPath, newPath}, "var": {"var", newPath},
		"cashflows": {"cashflows", newPath}, "watch": {"watch", newPath},
	} {
		part := whole[name].(map[string]any)
		delete(part, "warnings")
		assert.Equal(t, withoutWarnings(args...), part, name)
	}
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(html), "Morning run")
}

func TestAMorningLeavesOutWhatItHasNoInputFor(t *testing.T) {
	_, path := twoDays(t, callJob)
	stdout, _ := lockstep(t, 0, "morning", path, "--format", "json")
	var parts map[string]any
	require.NoError(t, json.Unmarshal([]byte(stdout), &parts))
	assert.Equal(t, []string{"cashflows", "prices", "watch"}, slices.Sorted(maps.Keys(parts)))

	_, stderr := lockstep(t, 2, "morning", path, "--format", "csv")
	assert.Contains(t, stderr, "use --workbook")
	_, stderr = lockstep(t, 2, "morning", path, "--confidence", "95%")
	assert.Contains(t, stderr, "moves")
}
