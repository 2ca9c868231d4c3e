//go:build !cuda

package command

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkValueAtRisk moves the spot, the vols and a curve on every day. Each run is a process of its own, on one thread.
func BenchmarkValueAtRisk(b *testing.B) {
	const folder = "../../../examples/eurusd/"
	for _, c := range []struct {
		model               string
		trades, days, paths int
	}{
		{"slv", 1000, 250, 16_384}, {"local-vol", 1000, 250, 16_384}, {"slv", 10, 1000, 1024}, {"local-vol", 10_000, 1000, 1024},
	} {
		b.Run(fmt.Sprintf("%s/%d-trades/%d-days/%d-paths", c.model, c.trades, c.days, c.paths), func(b *testing.B) {
			moves, _ := madeUpMoves(c.days, "spot,vol 1M,vol 1Y,domestic 2Y", 0.0065, 0.002, 0.001, 0.0003)
			scratch, book := b.TempDir(), []byte("id,type,option,strike,expiry,barrier_type,barrier,fixings,target\n")
			for i := range c.trades {
				terms := []string{
					"barrier,call,%v,%dD,down-out,1,,", "barrier,put,%v,%dD,up-in,1.2,,", "asian,call,%v,%dD,,,4,", "tarf,call,%v,%dD,,,4,0.1",
				}
				book = fmt.Appendf(book, "t%d,"+terms[i%4]+"\n", i, 1.05+float64(i%101)/1000, 28*(1+i%13))
			}
			for name, text := range map[string]string{
				"moves.csv": moves, "book.csv": string(book), "usd.csv": contentOf(folder + "usd.csv"), "quotes.csv": contentOf(folder + "quotes.csv"),
				"job.yaml": "market: {spot: 1.0988, domestic: usd.csv, vols: quotes.csv, conventions: {strangle: smile}}\n" +
					"valuation_date: 2015-07-27\ntrades: book.csv\nvar: {moves: moves.csv}\nmodel: " + c.model,
			} {
				require.NoError(b, os.WriteFile(filepath.Join(scratch, name), []byte(text), 0o600))
			}
			for b.Loop() {
				run := exec.CommandContext(b.Context(), os.Args[0], "var", filepath.Join(scratch, "job.yaml"),
					"--threads=1", fmt.Sprint("--paths=", c.paths))
				run.Env = append(os.Environ(), asCommand+"=1")
				require.NoError(b, run.Run())
				b.ReportMetric(float64(run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
				b.ReportMetric(1e3*run.ProcessState.UserTime().Seconds()/float64(c.days), "cpu-ms/day")
			}
		})
	}
}
