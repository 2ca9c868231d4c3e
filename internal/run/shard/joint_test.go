package shard

import (
	"bytes"
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	jobrun "github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

func TestJointTradesMergeToTheResultsOfOneMachine(t *testing.T) {
	greeks := []valuation.Greek{valuation.Gamma, valuation.Vega}
	for name, o := range map[string]spec.Overrides{
		"by asset":     {Greeks: greeks, CrossGamma: true, ByCorrelation: true, QuoteStyles: true},
		"by bucket":    {VegaByQuote: true, RhoByTenor: true, ByParameter: true, Ladders: []spec.Ladder{{Shock: "spot", Sizes: []string{"1%"}}}},
		"totals alone": {Greeks: greeks, TotalsAlone: true},
		"exercise":     {Greeks: greeks[1:], DualBound: true},
	} {
		s := check.Must(spec.Read("testdata/joint.yaml", o))
		if !o.DualBound { // since each bump fits a rule of exercise again
			s.Trades = slices.Delete(s.Trades, 3, 5)
		}
		r := check.Must(jobrun.Start(s))
		early := r.TakeWarnings()
		want := check.Must(r.Price(t.Context(), host))
		want.Warnings = slices.Concat(early, r.TakeWarnings())

		var shards [][]byte
		for i := range 2 {
			start := func() *jobrun.Run {
				r := check.Must(jobrun.Start(s))
				r.TakeWarnings()
				return r
			}
			// Each part is planned on a run of its own, as it may be on the grid.
			plan := func(ctx context.Context, simulator sim.Simulator, part int, sink recipe.Sink) (*recipe.Underlying, error) {
				return start().WriteRecipe(ctx, simulator, part, sink)
			}
			var out bytes.Buffer
			check.Must(Write(t.Context(), &out, host, Job{s.Digest(), check.Must(start().Recipe()), plan}, Share{i, 2}))
			shards = append(shards, out.Bytes())
		}
		got, err := mergeBytes(shards...)
		require.NoError(t, err, name)
		assert.Equal(t, allFormats(want), allFormats(*got), name)
		assert.Equal(t, want.Warnings, got.Warnings, name)
		assert.NotEmpty(t, got.Totals[0].ByAsset, name)
	}
}
