//go:build !cuda

package command

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// eachRelease runs a test in the folder that scripts/record-release has filled.
func eachRelease(t *testing.T, test func(*testing.T)) {
	t.Helper()
	folders := check.Must(filepath.Glob(check.Must(filepath.Abs("../../../testdata/released/*"))))
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Chdir(folder)
			test(t)
		})
	}
}

func TestEveryReleasedFlagIsStillThere(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		for line := range strings.Lines(contentOf("flags.txt")) {
			words := strings.Fields(line)
			help, _ := lockstep(t, 0, words[0], "--help")
			assert.Subset(t, strings.Fields(help), words[1:], words[0])
		}
	})
}

func TestEveryReleasedJobModelAndShardKeepsItsKeysAndFigures(t *testing.T) {
	check.Heavy(t)
	eachRelease(t, func(t *testing.T) {
		for line := range strings.Lines(contentOf("runs.txt")) {
			words := strings.Fields(line)
			stdout, _ := lockstep(t, 0, append(words[1:], "--format", "json")...)
			var then, now map[string]any
			require.NoError(t, json.Unmarshal([]byte(contentOf(filepath.Join("results", words[0]+".json"))), &then))
			require.NoError(t, json.Unmarshal([]byte(stdout), &now))
			if words[1] == "merge" { // whose bits are those of the engine that wrote the shards
				assert.Subset(t, now, then)
			}
			assertKept(t, words[0], then, now)
		}
	})
}

// assertKept holds each key to its kind of value, and each simulated figure to the errors of the two runs.
func assertKept(t *testing.T, path string, then, now any) {
	t.Helper()
	require.IsType(t, then, now, path)
	switch then := then.(type) {
	case []any:
		require.GreaterOrEqual(t, len(now.([]any)), len(then), path)
		for i := range then {
			assertKept(t, fmt.Sprintf("%s[%d]", path, i), then[i], now.([]any)[i])
		}
	case map[string]any:
		now := now.(map[string]any)
		for key := range then {
			assertKept(t, path+"."+key, then[key], now[key])
		}
		for _, key := range []string{"price", "value"} {
			if figure, is := then[key].(float64); is && then["stderr"] != nil {
				assert.InDelta(t, figure, now[key], 4*math.Hypot(then["stderr"].(float64), now["stderr"].(float64))+1e-9*math.Abs(figure), path)
			}
		}
	}
}
