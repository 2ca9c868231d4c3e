//go:build !cuda

package command

import (
	"encoding/json"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/pricing"
)

func TestVersionAsTextJSONAndFlag(t *testing.T) {
	stdout, _ := lockstep(t, 0, "version", "--format", "json")
	var got map[string]any
	require.NoError(t, json.Unmarshal([]byte(stdout), &got))
	assert.Subset(t, got, map[string]any{
		"engine":   pricing.EngineVersion(),
		"go":       runtime.Version(),
		"platform": runtime.GOOS + "/" + runtime.GOARCH,
		"cuda":     false,
	})
	assert.Subset(t, got["formats"], map[string]any{"lockstep-model": 3.0, "lockstep-shard": 6.0})

	stdout, _ = lockstep(t, 0, "version")
	assert.Contains(t, stdout, "engine    "+pricing.EngineVersion()+"\n")
	stdout, _ = lockstep(t, 0, "--version")
	assert.Equal(t, "lockstep version "+got["release"].(string)+", engine "+pricing.EngineVersion()+"\n", stdout)
}

func TestABuildIsDescribedByWhatGoRecorded(t *testing.T) {
	for _, c := range []struct{ release, settings, want string }{
		{"", "", "release   (devel)\n"},
		{"v1.2.0", "", "commit    not recorded\n"},
		{"v0.0.0-20260105120000-0123456789ab", "", "commit    0123456789ab\n"},
		{"v1.2.0+dirty", "vcs.revision=abc vcs.modified=true", "commit    abc, modified\n"},
		{"v1.2.0", "-tags=purego,cuda GOOS=linux CGO_ENABLED=1", "cuda      yes\n"},
		{"v1.2.0", "-tags=cuda GOOS=linux CGO_ENABLED=0", "cuda      no\n"},
	} {
		info := &debug.BuildInfo{Main: debug.Module{Version: c.release}}
		for setting := range strings.FieldsSeq(c.settings) {
			key, value, _ := strings.Cut(setting, "=")
			info.Settings = append(info.Settings, debug.BuildSetting{Key: key, Value: value})
		}
		var text strings.Builder
		require.NoError(t, describeBuild(info).writeText(&text))
		assert.Contains(t, text.String(), c.want)
	}
}
