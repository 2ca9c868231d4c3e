package pde

import (
	"math"

	"github.com/lockstep-mc/lockstep/market"
)

// localVol is dx = -vol²/2 dt + vol dW in the log moneyness (Xiong 2024, equation 256). The curves and the dividends
// are all in the chart.
type localVol struct {
	market  market.Market
	surface volSurface
	jumps   []float64
	cones   coneTable
}

func newLocalVol(m market.Market, surface volSurface, expiry float64) (diffusion, error) {
	l := &localVol{market: m, surface: surface, jumps: surface.jumps(expiry, 100)}
	l.cones = surface.cones(expiry, l.jumps)
	return l, checkLogCone("vol", l.cone(expiry))
}

func (l *localVol) chart(t float64) chart { return moneyness(l.market, t) }
func (l *localVol) cone(t float64) cone   { return l.cones.cone(t).drifted() }
func (l *localVol) dates() []float64      { return l.jumps }

func (*localVol) resolution() resolution {
	return resolution{cells: 100, steps: 32, grading: 2, stepsAfter: 2, days: 200}
}

func (l *localVol) scheme(count, _ int) scheme {
	return &lineScheme{
		cells:     cellVariances{surface: l.surface, samples: 2},
		variances: make([]float64, count), stage: make([]float64, count), rows: make([]factoredRow, count),
	}
}

// stillRates is the bond of a scheme whose rates are deterministic.
type stillRates struct{}

func (stillRates) bond(plane []float64, _, _ float64) { fill(plane, 1) }

// lineScheme is Alexander's two-stage implicit Runge-Kutta method. It is of second order and L-stable, so every step
// damps what a payoff's kink or jump excites.
type lineScheme struct {
	stillRates
	cells            cellVariances
	variances, stage []float64
	rows             []factoredRow
}

func (*lineScheme) today(plane []float64) float64 { return plane[0] }

func (l *lineScheme) stepBack(values []float64, s *step) {
	const gamma = 1 - math.Sqrt2/2
	l.cells.at(l.variances, s.x, s.from, s.to)
	var last factoredRow
	for i, variance := range l.variances {
		var row stencil
		if i == 0 || i == len(values)-1 {
			row = s.edgeRow(i, -s.velocity[i])
		} else {
			slope, curvature := logDifferences(s.x[i]-s.x[i-1], s.x[i+1]-s.x[i])
			row = curvature.times(variance / 2).plus(slope.times(-variance/2 - s.velocity[i]))
		}
		last = row.times(gamma * (s.to - s.from)).factoredAfter(last)
		l.rows[i] = last
	}
	copy(l.stage, values)
	s.setBarriers(l.stage, gamma)
	solveLine(l.rows, l.stage)
	for i, v := range values {
		values[i] = v + (1-gamma)/gamma*(l.stage[i]-v)
	}
	s.setBarriers(values, 1)
	solveLine(l.rows, values)
}

func solveLine(rows []factoredRow, values []float64) {
	carried := 0.0
	for i, row := range rows {
		carried = values[i]*row.inversePivot + row.below*carried
		values[i] = carried
	}
	for i := len(rows) - 2; i >= 0; i-- {
		carried = values[i] + rows[i].above*carried
		values[i] = carried
	}
}
