package study

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/market"
)

const (
	mapRows, mapColumns = 120, 180
	// MapDeviations is how far from the forward a map goes.
	MapDeviations = 3
)

// Map is a function of time from today, and of the spot.
type Map struct {
	Kind              MapKind
	Until             float64
	LowSpot, HighSpot float64
	// Cells are rows from the lowest spot up, evenly spaced in its logarithm, with the value at the middle of each.
	// They are NaN where hardly a path goes.
	Cells [][]float64
}

// MapKind is what a map shows.
type MapKind int

// The kinds.
const (
	LocalVol MapKind = iota
	Leverage
	LeverageOverLocalVol
)

// function returns nil for a model that has no function of time and spot.
func (m Model) function() (f *leverage.Function, byParticles bool, kind MapKind) {
	about := descriptor.Of(m.Model)
	if about.Base != "" {
		kind = Leverage
	}
	return about.Function, about.Reach.EndsAtHorizon, kind
}

// Maps returns a model's own function, if it has one. A leverage comes with its local vol if that is known.
func (u Underlying) Maps(m Model) []Map {
	function, byParticles, kind := m.function()
	if function == nil {
		return nil
	}
	until := function.Slices[len(function.Slices)-1].End
	if !byParticles && len(u.Quotes) > 0 { // beyond which it is only extended
		until = u.Quotes[len(u.Quotes)-1].Expiry()
	}
	frame := newFrame(u.Market, function, until)
	if kind == LocalVol || m.LocalVol == nil {
		return []Map{frame.fill(kind, valueOf(function))}
	}
	own, local := valueOf(function), valueOf(m.LocalVol)
	ratio := func(t, x float64) float64 { return own(t, x) / local(t, x) }
	return []Map{frame.fill(LocalVol, local), frame.fill(Leverage, own), frame.fill(LeverageOverLocalVol, ratio)}
}

func valueOf(f *leverage.Function) func(t, x float64) float64 {
	return func(t, x float64) float64 { return f.Until(t).At(x) }
}

// frame is the columns of a map.
type frame struct {
	Map
	columns []column
}

type column struct {
	time, forward, floor float64
	reach                float64 // in log moneyness, either way
}

func (c column) spot(x float64) float64 { return c.floor + (c.forward-c.floor)*math.Exp(x) }

func newFrame(m market.Market, function *leverage.Function, until float64) frame {
	f := frame{Map: Map{Until: until, LowSpot: math.Inf(1)}}
	step, variance := f.Until/mapColumns, 0.0
	for _, end := range evenly(0, f.Until, mapColumns) {
		t := end - step/2
		vol := valueOf(function)(t, 0)
		variance += vol * vol * step
		c := column{t, m.Forward(t), m.Floor(t), MapDeviations * math.Sqrt(variance)}
		f.columns, f.LowSpot, f.HighSpot = append(f.columns, c), min(f.LowSpot, c.spot(-c.reach)), max(f.HighSpot, c.spot(c.reach))
	}
	return f
}

func (f frame) fill(kind MapKind, value func(t, x float64) float64) Map {
	filled := f.Map
	filled.Kind = kind
	for row := range mapRows {
		spot, cells := f.LowSpot*math.Pow(f.HighSpot/f.LowSpot, (float64(row)+0.5)/mapRows), make([]float64, mapColumns)
		for i, c := range f.columns {
			cells[i] = math.NaN()
			if x := math.Log((spot - c.floor) / (c.forward - c.floor)); math.Abs(x) <= c.reach {
				cells[i] = value(c.time, x)
			}
		}
		filled.Cells = append(filled.Cells, cells)
	}
	return filled
}
