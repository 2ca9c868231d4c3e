package page

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/study"
)

func heatMaps(_ context.Context, run Run) section {
	s := section{ID: "maps", Title: "Local vol and leverage", Lead: fmt.Sprintf(
		"The functions that the paths read, to %d deviations either side of the forward. "+
			"A leverage multiplies a stochastic vol whose square has a mean of 1, so it is a vol too. "+
			"The colours span all but the highest and the lowest 0.5%% of a map.", study.MapDeviations)}
	return run.eachUnderlying(s, func(u study.Underlying) (g group) {
		for place, model := range modelsOf(u) {
			maps := u.Maps(model)
			if place == 0 && len(maps) > 0 && maps[0].Kind == study.Leverage {
				g.note("A saved model keeps its leverage, and not the local vol that it was fitted to.")
			}
			for _, m := range maps {
				g.Figures = append(g.Figures, heatMap(model.Name, m))
			}
		}
		return g
	})
}

func heatMap(model string, m study.Map) figure {
	title := map[study.MapKind]string{
		study.LocalVol:             "Local vol",
		study.Leverage:             "Leverage",
		study.LeverageOverLocalVol: "Leverage over local vol",
	}[m.Kind]
	values := slices.DeleteFunc(slices.Concat(m.Cells...), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(values) == 0 {
		return undrawn(title, errors.New("the spot does not move"))
	}
	slices.Sort(values)
	last, tail := len(values)-1, len(values)/200
	h := chart.Heat{
		X: chart.Axis{Label: "years"}, Y: chart.Axis{Label: "spot", Log: true}, Z: chart.Axis{Unit: chart.Percent},
		Right: m.Until, Bottom: m.LowSpot, Top: m.HighSpot, Cells: m.Cells, Low: values[tail], High: values[last-tail],
	}
	if m.Kind == study.LeverageOverLocalVol {
		h.Z.Unit = chart.Unit{Per: 1}
	}
	unit := h.Z.Unit
	return draw(title, fmt.Sprintf("%s, %.3g%s to %.3g%[3]s", model, unit.Per*values[0], unit.Suffix, unit.Per*values[last]), h)
}
