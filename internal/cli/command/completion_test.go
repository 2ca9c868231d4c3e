//go:build !cuda

package command

import (
	"regexp"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// completions asks as a shell does. .ci/install tries the shells themselves.
func completions(t *testing.T, args ...string) (words []string, directive string) {
	t.Helper()
	stdout, _ := lockstep(t, 0, append([]string{"__completeNoDesc"}, args...)...)
	lines := strings.Fields(stdout)
	return lines[:len(lines)-1], lines[len(lines)-1]
}

func TestAFlagCompletesToTheWordsThatItsRefusalLists(t *testing.T) {
	listed := regexp.MustCompile(`(?:one|none) of (.*)`)
	for _, c := range rootCommand().Commands() {
		args := []string{c.Name()}
		for range strings.Count(c.Use, " ") {
			args = append(args, example)
		}
		if c.Name() == "var" {
			args[1] = "../../../examples/morning/job.yaml" // which has moves
		}
		for _, flag := range []string{"format", "backend", "sampler", "method", "methods", "models", "only", "example"} {
			if c.Flags().Lookup(flag) == nil {
				continue
			}
			_, stderr := lockstep(t, 2, append(args, "--"+flag, "qqqq")...)
			accepted := listed.FindStringSubmatch(stderr)
			require.NotNil(t, accepted, stderr)
			offered, _ := completions(t, c.Name(), "--"+flag, "")
			assert.ElementsMatch(t, strings.Split(accepted[1], ", "), offered, "%s --%s", c.Name(), flag)
		}
	}
}

func TestListsFilesAndNumbersComplete(t *testing.T) {
	const anyFile, noFile, byExtension, folders = ":0", ":4", ":8", ":16"
	for line, want := range map[string]string{
		"price ":                     "yaml yml json " + byExtension,
		"price job.yaml ":            noFile,
		"price --trades ":            "csv tsv txt xlsx " + byExtension,
		"price --paths ":             noFile,
		"calibrate --out ":           anyFile,
		"init ":                      folders,
		"devices ":                   noFile,
		"compare --methods pde,mc,f": "pde,mc,formula pde,mc,vanna-volga " + noFile,
	} {
		words, directive := completions(t, strings.Split(line, " ")...)
		assert.Equal(t, want, strings.Join(append(words, directive), " "), line)
	}
	greeks, _ := completions(t, "price", "--greeks=")
	_, err := cli.ParseGreeks(strings.Join(greeks, ","))
	require.NoError(t, err)
	assert.Len(t, greeks, 10)
}
