package market

import (
	"math"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/accrual"
	"github.com/lockstep-mc/lockstep/internal/base/calendar"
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
	// Centres and DeliveryCentres add to those two the holidays of built-in calendars, such as london or JPY.
	Centres, DeliveryCentres []string
	// Legs each count a lag on their own holidays too, and the latest of all the lags ends on the spot date. See [PairRules].
	Legs []SettlementLeg
	// ExpiresOnHolidays lets a tenor of days end on any weekday but 1 January, as in the FX market, which trades on them.
	ExpiresOnHolidays bool
	// Cut is set if the options of a date do not expire at the time of day of the valuation.
	Cut *Cut
}

// SettlementLeg is one currency of a pair.
type SettlementLeg struct {
	SpotLag  int
	Centres  []string
	Holidays []time.Time
}

// Cut places today's cut, and the end of today's trading, in years from the valuation. The cut may have passed.
// A date's time is then its days over 365, plus At.
type Cut struct{ At, DayEnds float64 }

// Settlement is those rules on a valuation date. Make one with [NewSettlement]; nil delivers at once, on any day.
type Settlement struct {
	today            calendar.Day
	lags             []lag
	open, deliveries calendar.Calendar
	onHolidays       bool
	cut              *Cut
	elapsed          float64 // years since today
	gradual          bool
}

type lag struct {
	days    int
	counted calendar.Calendar
}

const longestLag = 30

// NewSettlement checks the rules.
func NewSettlement(today time.Time, rules SettlementRules) (*Settlement, error) {
	if today.IsZero() {
		return nil, fault.BadInput("a calendar needs a valuation date")
	}
	var errs []error
	join := func(field string, c calendar.Calendar, centres ...string) calendar.Calendar {
		for _, name := range centres {
			named, found := calendar.Named(name)
			if c = calendar.Join(c, named); !found {
				errs = append(errs, fault.In(field, "%q is not one of %s", fault.Excerpt(name), strings.Join(calendar.Names(), ", ")))
			}
		}
		return c
	}
	common := join("holidays", calendar.Listed(rules.Holidays), rules.Centres...)
	s := &Settlement{today: calendar.DayOf(today), open: common, lags: []lag{{rules.SpotLag, common}}, onHolidays: rules.ExpiresOnHolidays}
	for _, leg := range rules.Legs {
		own := join("holidays", calendar.Join(common, calendar.Listed(leg.Holidays)), leg.Centres...)
		s.open, s.lags = calendar.Join(s.open, own), append(s.lags, lag{leg.SpotLag, own})
	}
	s.deliveries = join("delivery_holidays", calendar.Join(s.open, calendar.Listed(rules.DeliveryHolidays)), rules.DeliveryCentres...)
	for _, l := range s.lags {
		errs = append(errs, fault.Within("spot_lag", float64(l.days), 0, longestLag))
	}
	if rules.Cut != nil {
		s.cut = new(*rules.Cut)
		errs = append(errs, fault.Within("day_ends", s.cut.DayEnds, 0, 1.0/365),
			fault.Within("cut", s.cut.At, s.cut.DayEnds-1.0/365, s.cut.DayEnds))
	}
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Settlement) deliveryDay(day calendar.Day) calendar.Day {
	latest := day
	for _, l := range s.lags {
		latest = max(latest, l.counted.Advance(day, l.days))
	}
	return s.deliveries.Following(latest)
}

// Delivery returns the time at which a deal that is struck or fixed at t is settled. It is linear between whole days,
// or with a [Cut] the same throughout each trading day.
func (s *Settlement) Delivery(t float64) float64 {
	if s == nil || !(math.Abs(t) <= 2*fault.Horizon) {
		return t
	}
	delivery := func(day float64) float64 { return float64(s.deliveryDay(s.today+calendar.Day(day)) - s.today) }
	if s.cut != nil && (!s.gradual || math.Abs(t) > timegrid.Tolerance) {
		day := math.Ceil((t + s.elapsed - s.cut.DayEnds - timegrid.Tolerance) * 365)
		return max(t, delivery(day)/365-s.elapsed)
	}
	days := float64((t + s.elapsed) * 365)
	whole := math.Floor(days + 365*timegrid.Tolerance)
	if days-whole <= 365*timegrid.Tolerance {
		return delivery(whole)/365 - s.elapsed
	}
	return numeric.Lerp(delivery(whole), delivery(whole+1), days-whole)/365 - s.elapsed
}

// Gradual returns the rules with a spot date that is linear between whole days even under a [Cut]. A slope over part of
// a day then has that part of the day's carry, where it would have all of it or none.
func (s *Settlement) Gradual() *Settlement {
	if s == nil {
		return nil
	}
	gradual := *s
	gradual.gradual = !(math.Abs(s.elapsed-math.Round(s.elapsed*365)/365) <= timegrid.Tolerance)
	return &gradual
}

// IsBusinessDay reports whether a date is neither a weekend nor a holiday, other than for delivery alone.
func (s *Settlement) IsBusinessDay(date time.Time) bool {
	if s == nil {
		s = &Settlement{}
	}
	return s.open.Open(calendar.DayOf(date))
}

// NextDelivery returns the first day after a date on which there are deliveries.
func (s *Settlement) NextDelivery(date time.Time) time.Time {
	return s.deliveries.Following(calendar.DayOf(date) + 1).Time()
}

// ValueDate returns the delivery date of a forward with a tenor of so many months or days from the spot date, one of them
// zero. Days run on to the next day of delivery. Months follow the modified following and the end-to-end rules.
func (s *Settlement) ValueDate(months, days int) time.Time {
	spot := s.deliveryDay(s.today)
	if months == 0 {
		return s.deliveries.Following(spot + calendar.Day(days)).Time()
	}
	rules := accrual.Rules{Calendar: s.deliveries, Roll: accrual.ModifiedFollowing, EndOfMonth: true}
	return rules.Adjust(rules.AddMonths(spot, months)).Time()
}

// Expiry returns the expiry of an FX option with a tenor of so many months or days, one of them zero.
// Days run from today, to the next day on which options expire. For months it is the last business day that delivers by
// the [Settlement.ValueDate].
func (s *Settlement) Expiry(months, days int) time.Time {
	if months == 0 {
		expiry := s.today + calendar.Day(days)
		for !s.open.Open(expiry) && (!s.onHolidays || expiry.Weekend() || expiry.Time().YearDay() == 1) {
			expiry++
		}
		return expiry.Time()
	}
	delivery := calendar.DayOf(s.ValueDate(months, 0))
	expiry := delivery
	for s.deliveryDay(expiry) > delivery {
		expiry = s.open.Preceding(expiry - 1)
	}
	return expiry.Time()
}
