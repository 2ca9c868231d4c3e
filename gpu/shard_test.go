//go:build cuda && linux && cgo

package gpu_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/sim"
)

func TestAShardOfADeviceMergesWithTheHosts(t *testing.T) {
	onDriver(t, func() {
		merged := func(simulators ...sim.Simulator) *shard.Results {
			var files []shard.File
			for i, s := range simulators {
				j := check.Must(job.Load("../internal/run/shard/testdata/job.yaml", ""))
				book := check.Must(j.Book(""))
				var out strings.Builder
				whole := shard.Job{Digest: j.Digest(), Book: check.Must(book.Recipe(nil)), Plan: book.WriteRecipe}
				check.Must(shard.Write(t.Context(), &out, s, whole, shard.Share{Index: i, Count: len(simulators)}))
				files = append(files, shard.File{Name: s.Name(), Reader: strings.NewReader(out.String())})
			}
			return check.Must(shard.Merge(files))
		}
		want, got := merged(host), merged(host, open(t), host)
		assert.Contains(t, got.Prices.Backend, "gpu")
		assert.NotEmpty(t, got.Prices.Totals, "so the sums were by block")
		got.Prices.Backend = want.Prices.Backend
		assert.Equal(t, want, got)
	}, nil, "DEVICES=2")
}
