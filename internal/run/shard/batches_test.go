package shard

import (
	"context"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// drawScenarios mixes those that share paths, and has some that take the vols below zero.
func drawScenarios(t *rapid.T) (scenarios []valuation.Scenario) {
	for i := range rapid.IntRange(0, 20).Draw(t, "scenarios") {
		shock := valuation.Shock{
			Spot:     0.01 * float64(i-10),
			Domestic: rapid.SampledFrom([]float64{0, 0.001, 0.002}).Draw(t, "rate"),
			Vol:      rapid.SampledFrom([]float64{0, 0, 0, -0.3}).Draw(t, "vol"),
		}
		scenarios = append(scenarios, valuation.Scenario{Name: strconv.Itoa(i), Shocks: map[string]valuation.Shock{"": shock}})
	}
	return scenarios
}

func TestTheResultsHaveTheSameBitsHoweverTheBookIsCut(t *testing.T) {
	single := check.Must(cpu.New(cpu.Options{Threads: 1}))
	check.Property(t, func(t *rapid.T) {
		asked := valuation.Request{
			Greeks:      rapid.SliceOfN(rapid.SampledFrom(valuation.EveryGreek()), 0, 1).Draw(t, "greeks"),
			VegaByQuote: rapid.Bool().Draw(t, "quotes"), RhoByTenor: rapid.Bool().Draw(t, "tenors"),
			ByParameter: rapid.Bool().Draw(t, "parameters"), TotalsAlone: rapid.Bool().Draw(t, "alone"),
			Sticky: valuation.Sticky(rapid.IntRange(0, 2).Draw(t, "sticky")), Method: valuation.RiskMethod(rapid.IntRange(0, 1).Draw(t, "method")),
			Scenarios: drawScenarios(t), Totals: true, TotalsBy: []string{"desk"}, Currency: "USD",
			BatchBytes: rapid.SampledFrom([]int{1, 40 << 10, 80 << 10}).Draw(t, "batch"),
		}
		change := func(j *spec.Spec) { j.Request, j.Options = asked, valuation.Options{Paths: 1024, StepsPerYear: 4} }
		got, err := mergeBytes(shardOf(single, Share{0, 1}, change))
		require.NoError(t, err)

		if !asked.TotalsAlone { // whose sweeps add up the trades of a batch
			asked.BatchBytes = rapid.SampledFrom([]int{2 << 10, 0}).Draw(t, "one machine's batch") // of which the first spools
		}
		r, early := load(change)
		r.Spools = true
		want, err := r.Price(context.Background(), single)
		require.NoError(t, err)
		want.Warnings = slices.Concat(early, r.TakeWarnings())
		require.Equal(t, allFormats(want), allFormats(*got))
	})
}
