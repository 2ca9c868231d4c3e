package job_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

func TestDeskUnitsGiveAmountsWhetherOrNotTheTotalsAreAlone(t *testing.T) {
	run := func(o job.Options) *job.Results {
		o.Greeks, o.Simulation = []pricing.Greek{pricing.Delta}, map[string]string{"paths": "1024"}
		return check.Must(check.Must(job.Load("../examples/desk/job.yaml", o)).Run(t.Context(), check.Must(cpu.New(cpu.Options{}))))
	}
	plain, desk, alone := run(job.Options{}), run(job.Options{DeskUnits: true}), run(job.Options{DeskUnits: true, TotalsAlone: true})
	delta := plain.Trades[0].Greeks[pricing.Delta]
	assert.InEpsilon(t, 1.0988*delta.Value, desk.Trades[0].Greeks[pricing.Delta].Value, 1e-15)
	require.Len(t, desk.Amounts[0], 3)
	assert.Equal(t, job.AssetRisk{Risk: "currency", Asset: "EUR", Estimate: delta}, desk.Amounts[0][1])
	assert.Empty(t, plain.Amounts[0])
	assert.Equal(t, desk.TotalsAmounts, alone.TotalsAmounts)
}
