//go:build cuda && linux && cgo

package gpu_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/sim"
)

func TestAShardOfADeviceMergesWithTheHosts(t *testing.T) {
	onDriver(t, func() {
		merged := func(simulators ...sim.Simulator) *result.Prices {
			var files []shard.File
			for i, s := range simulators {
				r := check.Must(run.Start(check.Must(spec.Read("../internal/run/shard/testdata/job.yaml", spec.Overrides{}))))
				var out strings.Builder
				whole := shard.Job{Digest: r.Spec.Digest(), Book: check.Must(r.Recipe()), Plan: r.WriteRecipe}
				check.Must(shard.Write(t.Context(), &out, s, whole, shard.Share{Index: i, Count: len(simulators)}))
				files = append(files, shard.File{Name: s.Name(), Reader: strings.NewReader(out.String())})
			}
			return check.Must(shard.Merge(files))
		}
		want, got := merged(host), merged(host, open(t), host)
		assert.Contains(t, got.Backend, "gpu")
		assert.NotEmpty(t, got.Totals, "so the sums were by block")
		got.Backend = want.Backend
		assert.Equal(t, want, got)
	}, nil, "DEVICES=2")
}
