package input

import (
	"math"
	"time"
)

// Day returns the date of a time that may be a payment's. A delivery is whole days from today, whatever the cut.
func (c Calendar) Day(years float64) time.Time {
	if days := math.Round(years * 365); math.Abs(float64(years*365)-days) < 1e-6 {
		return c.Today.AddDate(0, 0, int(days))
	}
	return c.Date(years)
}
