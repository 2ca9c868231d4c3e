package models

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// exDateStep is the length of the step in which a dividend is paid: three seconds, so that no bridge spans the fall.
const exDateStep = 1e-7

// withExDates returns some dates, and both ends of each dividend's step, in order.
func withExDates(dates []float64, m market.Market) []float64 {
	for _, d := range m.Dividends.Payments() {
		dates = append(dates, d.ExDate-exDateStep, d.ExDate)
	}
	slices.Sort(dates)
	return dates
}

// admitsAboveFloor is admitsFrom for a spot that cannot fall below its cash dividends by more than a shift.
// A strike is met only at the expiry, and a barrier at any time before.
func admitsAboveFloor(m market.Market, shift float64, field string, level, expiry float64) error {
	floor := m.Floor(expiry)
	if field != "strike" {
		floor = min(floor, m.Floor(0))
		for _, d := range m.Dividends.Payments() {
			floor = min(floor, m.Floor(min(d.ExDate, expiry)))
		}
	}
	if level < floor && floor > 0 && shift == 0 {
		return fault.In(field, "%v is below %.6g, the value of the cash dividends to come, under which the spot cannot fall", level, floor)
	}
	return admitsFrom(floor-shift, field, level)
}
