package program_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// The programs are drawn from the type, so a field of a kind that the bytes cannot hold fails here.
func TestAnyProgramSurvivesItsBytes(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		p := rapid.Make[program.Program]().Draw(t, "program")
		data := p.AppendTo(nil)
		parsed, err := program.Parse(data)
		require.NoError(t, err)
		require.Equal(t, data, parsed.AppendTo(nil))
		require.Len(t, parsed.Steps, len(p.Steps))
		_, err = program.Parse(data[:rapid.IntRange(0, len(data)-1).Draw(t, "length")])
		require.Error(t, err)
	})
}

func TestStepsThatHaveOneTableShareIt(t *testing.T) {
	table := slices.Repeat([]float64{math.Copysign(0, -1), math.Inf(1)}, 128)
	steps := slices.Repeat([]program.Step{{Move: program.Move{Table: table}, Side: true, Draw: math.MaxUint64}}, 100)
	p := program.Program{Outputs: 3, Steps: steps}
	data := p.AppendTo(nil)
	assert.Less(t, len(data), 100*8*len(table)/20)
	parsed := check.Must(program.Parse(data))
	assert.Equal(t, &p, parsed)
	assert.Same(t, &parsed.Steps[0].Table[0], &parsed.Steps[99].Table[0])
	assert.True(t, math.Signbit(parsed.Steps[99].Table[0]))
}
