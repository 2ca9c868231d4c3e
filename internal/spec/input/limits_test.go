package input_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

func aliasBomb() []byte {
	text := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		text += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	return []byte(text)
}

func nested(levels int) []byte {
	return []byte("a: " + strings.Repeat("[", levels) + strings.Repeat("]", levels))
}

func TestJobsBeyondTheLimitsAreRefused(t *testing.T) {
	deepByAlias := []byte("a: &a " + string(nested(20)[3:]) +
		"\nb: " + strings.Repeat("[", 20) + "*a" + strings.Repeat("]", 20))
	for want, text := range map[string][]byte{
		"job.yaml:8: with its aliases written out, the job is over the limit of 256 MiB": aliasBomb(),
		"job.yaml:1: the nesting is over the limit of 32 levels":                         nested(33),
		"the nesting is over the limit of 32 levels":                                     nested(100_000),
		"job.yaml:2: the nesting is over":                                                deepByAlias,
		"job.yaml:1: an alias refers to the value that it is in":                         []byte("a: &a [*a]"),
		"job.yaml: the job is over the limit of 8000000 keys and items":                  []byte("a: [" + strings.Repeat("1,", 8_000_000) + "]"),
	} {
		_, err := input.ParseYAML("job.yaml", text)
		require.ErrorContains(t, err, want)
	}
	_, err := input.ParseYAML("job.yaml", nested(32))
	assert.NoError(t, err)
}

func TestTablesBeyondTheLimitsAreRefused(t *testing.T) {
	for want, text := range map[string]string{
		"t.csv:2000002: the table is over the limit of 2000000 rows": "id\n" + strings.Repeat("1\n", 2_000_001),
		"t.csv:2: the row is over the limit of 1 MiB":                "id\n\"" + strings.Repeat("a\n", 1<<20),
		"t.csv:1: the row is over the limit of 1 MiB":                strings.Repeat("id,", 1<<20),
	} {
		_, messages := read(text, "", "id")
		assert.Contains(t, messages, want)
	}
}

func TestAFileOverItsLimitIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.csv")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, input.LargestFile+1))
	_, err := input.ReadFile(path, input.LargestFile)
	require.ErrorContains(t, err, "t.csv: the file is over the limit of 256 MiB")
	_, err = input.ReadFile(filepath.Dir(path), input.LargestFile)
	require.ErrorContains(t, err, "is a folder")
}
