package probe

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

func TestOneWrongBitInAnyKernelIsFound(t *testing.T) {
	sound := OnHost(kernels.For(abi.Go))
	require.NoError(t, Kernels(sound))
	for _, faulty := range Names() {
		err := Kernels(func(name string, params, table []float64, columns [][]float64) error {
			err := sound(name, params, table, columns)
			if last := columns[len(columns)-1]; name == faulty {
				last[200] = math.Nextafter(last[200], 2)
			}
			return err
		})
		require.ErrorIs(t, err, ErrDisagrees)
		require.ErrorContains(t, err, faulty)
	}
}

// alteringSimulator changes each program without derivatives before it sums it.
type alteringSimulator struct {
	sim.Simulator
	change func(*program.Program)
}

func (a alteringSimulator) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	if p.Inside == 0 {
		a.change(p)
	}
	return a.Simulator.Sum(ctx, p, b)
}

// bluntSimulator drops half of the last step's ops.
type bluntSimulator struct{ sim.Simulator }

func (s bluntSimulator) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	last := &p.Steps[len(p.Steps)-1]
	last.Ops = last.Ops[:len(last.Ops)/2]
	return s.Simulator.Sum(ctx, p, b)
}

func TestDerivativesThatSkipOpsAreFound(t *testing.T) {
	for _, model := range Models() {
		require.ErrorIs(t, Derivatives(t.Context(), bluntSimulator{check.Must(cpu.New(cpu.Options{}))}, model), ErrDisagrees, model)
	}
}

func TestAJointProgramThatSkipsAnyPartIsFound(t *testing.T) {
	sound := check.Must(cpu.New(cpu.Options{}))
	for part, change := range map[string]func(*program.Program){
		"together": func(p *program.Program) { p.Steps[1].Together = false },
		"far knot": func(p *program.Program) {
			if p.Knots != nil {
				p.Knots[1].Rank++
			}
		},
		"before": func(p *program.Program) { p.Steps[2].Payoffs[1].Before = nil },
	} {
		require.ErrorIs(t, Joint(t.Context(), alteringSimulator{sound, change}), ErrDisagrees, part)
	}
}

func TestAWalkThatSkipsAnyPartIsFound(t *testing.T) {
	sound := check.Must(cpu.New(cpu.Options{}))
	require.NoError(t, Walks(t.Context(), sound))
	for part, change := range map[string]func(*program.Program){
		"side step":   func(p *program.Program) { p.Steps[0].Side = false },
		"observation": func(p *program.Program) { p.Steps[1].Watch = program.Ignore },
		"bridge":      func(p *program.Program) { p.Steps[3].Watch = program.Observe },
		"watcher":     func(p *program.Program) { p.Watchers[len(p.Watchers)-1].EndStep = 0 },
	} {
		require.ErrorIs(t, Walks(t.Context(), alteringSimulator{sound, change}), ErrDisagrees, part)
	}
}
