package timegrid

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDefaultNodesFallOnDaysAndGrowWithTime(t *testing.T) {
	g := Grid{LongestStep: 10.0 / 365}
	longest := 0.0
	for now := 0.0; now < 30; {
		next := g.Next(now, math.Inf(1))
		days, step := 365*next, 365*(next-now)
		if days > 16.01 {
			require.InDelta(t, math.Round(days), days, 1e-9)
		}
		require.GreaterOrEqual(t, step, longest-1e-9)
		require.LessOrEqual(t, step, max(0.25, 365*now/Refinement)+1e-9)
		now, longest = next, step
	}
	assert.InDelta(t, 8, longest, 1e-9)
}

func TestDatesJoinTheGrid(t *testing.T) {
	g := Grid{PerYear: 4}
	var nodes []float64
	now := 0.0
	for _, date := range []float64{0.1, 0.3, 1.1} {
		for now < date {
			now = g.Next(now, date)
			nodes = append(nodes, now)
		}
	}
	assert.Equal(t, []float64{0.1, 0.3, 0.5, 0.75, 1, 1.1}, nodes)
}

func TestAFastModelGetsFinerStepsOnlyAtFirst(t *testing.T) {
	const day = 1.0 / 365
	g := Grid{LongestStep: 0.01 * day}
	assert.InDelta(t, day/128, g.Step(0), 1e-15)
	assert.InDelta(t, day/16, g.Step(day), 1e-15)
	assert.InDelta(t, day/4, g.Step(30), 1e-15)
}
