package spec

import (
	"math"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// fewestToJudge are the days that show what is usual in a table.
const fewestToJudge = 20

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// doubtSpacing warns of the first hole in a table of levels, whose move would count as one day's.
func (w *wideTable) doubtSpacing() {
	var gaps []float64
	for i := 1; i < len(w.names); i++ {
		before, _ := time.Parse(time.DateOnly, w.names[i-1]) // as nameDays has written them
		day, _ := time.Parse(time.DateOnly, w.names[i])
		gaps = append(gaps, float64(day.Sub(before)/oneDay))
	}
	if len(gaps) < fewestToJudge {
		return
	}
	const longHoliday = 11
	most := max(longHoliday, 3*median(gaps))
	if i := slices.IndexFunc(gaps, func(days float64) bool { return days > most }); i >= 0 {
		w.warn(warning.DoubtfulTable, w.rows[i+1], w.key,
			"%s is %v days after the date before, and that whole move counts as one", w.names[i+1], gaps[i])
	}
}

// doubtSeries warns of the first spot that mostly stands still, and of the first jump that is undone the next day.
func (w *wideTable) doubtSeries() {
	const leastJump = 25 // times the median move, which is 17 deviations if moves are normal
	stale, spiked := false, false
	for _, s := range w.series {
		if len(s.values) < fewestToJudge || s.shock == "days" || s.typical() == 0 {
			continue
		}
		sizes := make([]float64, len(s.values))
		for i, x := range s.values {
			sizes[i] = math.Abs(x)
		}
		usual := median(sizes)
		if usual == 0 && s.shock == "spot" && !stale {
			stale = true
			doubt := s.at.Wrap(fault.In(fault.Excerpt(s.name), "does not move on most days; if the data are stale, the risk is understated"))
			w.Warnings = append(w.Warnings, warning.New(warning.DoubtfulTable, "%v", doubt))
		}
		for day := 1; usual > 0 && day < len(sizes) && !spiked; day++ {
			spiked = s.values[day-1]*s.values[day] < 0 && min(sizes[day-1], sizes[day]) > leastJump*usual
			if spiked {
				w.warn(warning.DoubtfulTable, w.rows[day-1], s.name, "moves by %+.3g%% and then by %+.3g%%, as a bad tick would; both are used",
					100*s.values[day-1], 100*s.values[day])
			}
		}
	}
}
