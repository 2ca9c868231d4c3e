//go:build !cuda

package command

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const awkward = "../../../internal/run/shard/testdata/job.yaml"

// shardsOf returns their files, last first.
func shardsOf(t *testing.T, count int, args ...string) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for i := count - 1; i >= 0; i-- {
		stdout, _ := lockstep(t, 0, append([]string{"price", "--backend", "cpu", "--shard", fmt.Sprintf("%d/%d", i, count)}, args...)...)
		paths = append(paths, filepath.Join(folder, fmt.Sprint(i, ".shard")))
		require.NoError(t, os.WriteFile(paths[len(paths)-1], []byte(stdout), 0o600))
	}
	return paths
}

func TestMergedShardsPrintWhatOneMachineDoes(t *testing.T) {
	// Its calibration has a warning.
	particles := jobOf(t, `
market: {spot: 1.1, domestic: 1%%, vols: [{expiry: 0.05, atm: 10%%, rr25: -2%%, bf25: 0.4%%}]}
model: {type: slv, particles: 1000, base: {type: heston, v0: 0.01, kappa: 1, theta: 0.01, xi: 2, rho: -0.5}}
trades: [{id: a, type: one-touch, barrier_type: up, barrier: 1.13, expiry: 0.05, pay: hit}]`)
	noTrades := jobOf(t, "{market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}, trades: [], totals: true}")
	for name, c := range map[string]struct {
		shards, status int
		args           []string
	}{
		"prices":                  {3, 0, []string{example, "--paths", "3001"}},
		"one shard":               {1, 0, []string{example, "--paths", "2"}},
		"more shards than chunks": {9, 0, []string{example, "--paths", "1025", "--antithetic", "--totals=type"}},
		"no trades":               {2, 0, []string{noTrades}},
		"everything": {3, 1, []string{
			awkward, "--greeks", "--vega-by-quote", "--quote-styles", "--control-variates", "--ladder", "vol=-15%,1%",
		}},
		"sobol":               {4, 1, []string{awkward, "--sampler", "sobol", "--ladder", "domestic=10bp", "--paths", "2048"}},
		"refits by particles": {2, 0, []string{particles, "--paths", "1024", "--ladder", "vol=2%"}},
		"short rates":         {2, 0, []string{"../../../examples/rates/hull-white.yaml", "--paths", "1024", "--greeks=rho"}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.args[0] == particles {
				check.Heavy(t)
			}
			files := shardsOf(t, c.shards, c.args...)
			for _, format := range []string{"table", "json", "csv"} {
				wantOut, wantErr := lockstep(t, c.status, append([]string{"price", "--backend", "cpu", "--format", format}, c.args...)...)
				gotOut, gotErr := lockstep(t, c.status, append([]string{"merge", "--format", format}, files...)...)
				assert.Equal(t, wantOut, gotOut)
				assert.Equal(t, wantErr, gotErr)
			}
		})
	}
}

func TestShardsOfCopiesOfAJobMergeWithoutIt(t *testing.T) {
	var files []string
	for i := range 2 {
		folder := filepath.Join(t.TempDir(), "job")
		require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Dir(example))))
		files = append(files, shardsOf(t, 2, filepath.Join(folder, "job.yaml"), "--paths", "1000")[i])
		require.NoError(t, os.RemoveAll(folder))
	}
	merged, _ := lockstep(t, 0, append([]string{"merge"}, files...)...)
	assert.Contains(t, merged, priceJSON(t, 0, example, "--paths", "1000").Run.Fingerprint)
}

func TestMergeRefusesBadShardsAndPrintsNothing(t *testing.T) {
	files := shardsOf(t, 2, example, "--paths", "1000")
	trades := filepath.Join(t.TempDir(), "book.csv")
	book := string(check.Must(os.ReadFile(filepath.Join(filepath.Dir(example), "book.csv"))))
	require.NoError(t, os.WriteFile(trades, []byte(strings.Replace(book, "6M call", "6m call", 1)), 0o600))
	foreign := shardsOf(t, 2, example, "--paths", "1000", "--trades", trades)[0]
	cut := filepath.Join(t.TempDir(), "cut.shard")
	require.NoError(t, os.WriteFile(cut, check.Must(os.ReadFile(files[0]))[:200], 0o600))
	for want, args := range map[string][]string{
		"got none":                      {},
		"shard 0/2 is missing":          files[:1],
		files[0] + ": repeats shard 1":  slices.Concat(files, files[:1]),
		foreign + ": is of another job": {files[1], foreign},
		cut + ": is cut short":          {files[1], cut},
		example + ": is not a shard":    {example},
		"absent.shard":                  {"absent.shard"},
		"--format":                      append([]string{"--format", "xml"}, files...),
	} {
		stdout, stderr := lockstep(t, 2, append([]string{"merge"}, args...)...)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
}

func TestShardRefusesWhatCannotBeShared(t *testing.T) {
	for want, args := range map[string][]string{
		"not of the form I/N":           {"--shard", ""},
		`"1" is not of the form`:        {"--shard", "1"},
		"index must be from 0 to 3":     {"--shard", "4/4"},
		"in -1/4, the index":            {"--shard=-1/4"},
		"number of shards must be from": {"--shard", "0/0"},
		"needs --method mc":             {"--shard", "0/2", "--method", "pde"},
		"target_stderr: cannot be":      {"--shard", "0/2", "--target-stderr", "1%"},
		"nothing for --report":          {"--shard", "0/2", "--report", filepath.Join(t.TempDir(), "report.html")},
	} {
		stdout, stderr := lockstep(t, 2, append([]string{"price", example}, args...)...)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
}
