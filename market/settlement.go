package market

import (
	"math"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// SettlementRules say when a deal at the spot is delivered. Saturdays and Sundays are never business days.
type SettlementRules struct {
	SpotLag  int         // in business days
	Holidays []time.Time // of every centre that counts
	// DeliveryHolidays count towards the lag, but nothing is delivered on them. So it is with New York's, for most pairs.
	DeliveryHolidays []time.Time
}

// Settlement is those rules on a valuation date. Make one with [NewSettlement]; nil delivers at once, on any day.
type Settlement struct {
	today              int64
	lag                int
	closed, noDelivery map[int64]bool
	elapsed            float64 // years since today
}

const longestLag = 30

// NewSettlement checks the rules.
func NewSettlement(today time.Time, rules SettlementRules) (*Settlement, error) {
	if today.IsZero() {
		return nil, fault.BadInput("a calendar needs a valuation date")
	}
	if err := fault.Within("spot_lag", float64(rules.SpotLag), 0, longestLag); err != nil {
		return nil, err
	}
	days := func(dates []time.Time) map[int64]bool {
		set := map[int64]bool{}
		for _, date := range dates {
			set[dayNumber(date)] = true
		}
		return set
	}
	return &Settlement{
		today:      dayNumber(today),
		lag:        rules.SpotLag,
		closed:     days(rules.Holidays),
		noDelivery: days(rules.DeliveryHolidays),
	}, nil
}

func dateOf(day int64) time.Time { return time.Unix(day*secondsPerDay, 0).UTC() }

func (s *Settlement) open(day int64) bool {
	weekday := dateOf(day).Weekday()
	return weekday != time.Saturday && weekday != time.Sunday && !s.closed[day]
}

func (s *Settlement) delivers(day int64) bool { return s.open(day) && !s.noDelivery[day] }

// seek returns the first day that suits, from a day on in steps of one day either way.
func seek(day, step int64, suits func(day int64) bool) int64 {
	for !suits(day) {
		day += step
	}
	return day
}

func (s *Settlement) deliveryDay(day int64) int64 {
	for range s.lag {
		day = seek(day+1, 1, s.open)
	}
	return seek(day, 1, s.delivers)
}

// Delivery returns the time at which a deal that is struck or fixed at t is settled. It is linear between whole days.
func (s *Settlement) Delivery(t float64) float64 {
	if s == nil || !(math.Abs(t) <= 2*fault.Horizon) {
		return t
	}
	days := float64((t + s.elapsed) * 365)
	whole := math.Floor(days + 365*timegrid.Tolerance)
	delivery := func(day float64) float64 { return float64(s.deliveryDay(s.today+int64(day)) - s.today) }
	if days-whole <= 365*timegrid.Tolerance {
		return delivery(whole)/365 - s.elapsed
	}
	return numeric.Lerp(delivery(whole), delivery(whole+1), days-whole)/365 - s.elapsed
}

// IsBusinessDay reports whether a date is neither a weekend nor one of the Holidays.
func (s *Settlement) IsBusinessDay(date time.Time) bool {
	if s == nil {
		s = &Settlement{}
	}
	return s.open(dayNumber(date))
}

// Expiry returns the expiry of an FX option with a tenor of so many months or days, one of them zero.
// Days run from today, to the next business day. Months run from the spot date to the delivery date, by the modified
// following and the end-to-end rules, and the expiry is the last day that delivers by then.
func (s *Settlement) Expiry(months, days int) time.Time {
	if months == 0 {
		return dateOf(seek(s.today+int64(days), 1, s.open))
	}
	spot := dateOf(s.deliveryDay(s.today))
	lastOf := func(months int) int64 {
		return seek(dayNumber(time.Date(spot.Year(), spot.Month()+time.Month(months)+1, 0, 0, 0, 0, 0, time.UTC)), -1, s.delivers)
	}
	delivery := lastOf(months)
	if dayNumber(spot) != lastOf(0) {
		delivery = min(delivery, seek(dayNumber(spot.AddDate(0, months, 0)), 1, s.delivers))
	}
	return dateOf(seek(delivery, -1, func(day int64) bool { return s.open(day) && s.deliveryDay(day) <= delivery }))
}
