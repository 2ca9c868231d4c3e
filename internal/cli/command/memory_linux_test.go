//go:build !cuda

package command

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// manyScenarios writes a job of barriers, Asians and target forwards under 250 moves of the spot.
func manyScenarios(b *testing.B, trades int) string {
	b.Helper()
	var book, shocks strings.Builder
	book.WriteString("id,type,option,strike,expiry,barrier_type,barrier,fixings,target\n")
	for i := range trades {
		terms := []string{"barrier,call,%v,%v,down-out,80,,", "barrier,put,%v,%v,up-in,120,,", "asian,call,%v,%v,,,4,", "tarf,call,%v,%v,,,4,10"}
		fmt.Fprintf(&book, "t%d,"+terms[i%4]+"\n", i, 90+float64(i%201)/10, float64(1+i%7)/8)
	}
	shocks.WriteString("scenario,spot\n")
	for i := range 250 {
		fmt.Fprintf(&shocks, "s%d,%.2f%%\n", i, 0.08*float64(i)-9.96)
	}
	folder := b.TempDir()
	for name, text := range map[string]string{
		"book.csv": book.String(), "shocks.csv": shocks.String(),
		"job.yaml": "market: {spot: 100, domestic: 3%}\nmodel: {type: black-scholes, vol: 20%}\n" +
			"simulation: {paths: 8192}\ntrades: book.csv\nscenarios: {shocks: shocks.csv}\n",
	} {
		require.NoError(b, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return filepath.Join(folder, "job.yaml")
}

// Each run is a process of its own, so the peak is the command's.
func BenchmarkMemoryOfTenThousandTradesBy250Scenarios(b *testing.B) {
	job := manyScenarios(b, 10_000)
	for _, flag := range []string{"--format=table", "--format=csv", "--format=json", "--totals-alone", "--shard=0/1"} {
		b.Run(flag[2:], func(b *testing.B) {
			for b.Loop() {
				c := exec.CommandContext(b.Context(), os.Args[0], "price", job, "--threads=1", flag)
				c.Env = append(os.Environ(), asCommand+"=1")
				require.NoError(b, c.Run())
				b.ReportMetric(float64(c.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
			}
		})
	}
}
