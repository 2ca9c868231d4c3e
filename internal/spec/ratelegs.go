package spec

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/accrual"
	"github.com/lockstep-mc/lockstep/internal/base/calendar"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// legsRead is what has been made of a trade's legs, for its other columns to be held against.
type legsRead struct {
	index    *rateConventions // that the trade names
	spread   float64
	unpriced []string // the columns of its other terms
	months   int      // of the floating rate
	// These are of a leg on calendar dates alone.
	rules    accrual.Rules
	schedule *market.Schedule
}

// Leg implements [trade.Row].
func (r *tradeReader) Leg(kind trade.LegKind) market.Leg {
	leg := r.plainLeg(kind)
	if r.legs.spread != 0 && leg.Check() == nil {
		leg = leg.Scheduled()
		leg.Schedule.Spread = r.legs.spread
	}
	if kind != trade.CouponLeg && r.Err() == nil && leg.Frequency > 0 {
		r.warnOfBasis()
	}
	return leg
}

// plainLeg has equal periods, unless the trade or its market has a convention, or the trade began on a past date.
func (r *tradeReader) plainLeg(kind trade.LegKind) market.Leg {
	stated := slices.IndexFunc(conventionColumns, func(name string) bool { return r.Has(name) && r.kind.Reads(name) })
	switch {
	case stated >= 0:
		r.job.needDate(r.Record, conventionColumns[stated])
	case r.legs.index != nil:
		r.job.needDate(r.Record, "index")
	case kind == trade.SwaptionLegs && r.Has("start"):
		r.job.needDate(r.Record, "start")
	case r.job.rates.conventions != nil:
	case r.job.Calendar.Today.IsZero() || kind == trade.SwaptionLegs || !r.beganBeforeToday():
		return r.equalLeg(kind)
	}
	return r.datedLeg(kind)
}

// beganBeforeToday goes by the day, since a cut that has passed puts today's date at a negative time.
func (r *tradeReader) beganBeforeToday() bool {
	return r.Has("start") && r.Time("start") < min(0, r.job.Calendar.ToCut)
}

func (r *tradeReader) equalLeg(kind trade.LegKind) (leg market.Leg) {
	switch {
	case kind == trade.SwaptionLegs:
		leg.Start = r.Time("expiry")
	case kind == trade.CapLeg || r.Has("start"):
		leg.Start = r.Time("start")
	}
	leg.Maturity, leg.Frequency = r.Time("maturity"), readFrequency(r.Record, "frequency")
	r.legs.months = max(1, 12/max(1, leg.Frequency))
	if leg.Start >= 0 || kind == trade.SwaptionLegs {
		return leg
	}
	whole := market.Leg{Maturity: leg.Maturity - leg.Start, Frequency: leg.Frequency}
	if r.Fail(cmp.Or(fault.Date("start", leg.Start), whole.Check())); r.Err() != nil {
		return leg
	}
	periods := whole.Scheduled().Schedule.Floating
	for i := range periods {
		p := &periods[i]
		p.Fixing, p.Start, p.End, p.Payment = p.Fixing+leg.Start, p.Start+leg.Start, p.End+leg.Start, p.Payment+leg.Start
		if kind == trade.CouponLeg {
			p.Fixing = p.End
		}
	}
	leg.Schedule = &market.Schedule{Fixed: periods, Floating: periods}
	r.tieToIndex(leg.Schedule)
	return leg
}

func (r *tradeReader) datedLeg(kind trade.LegKind) market.Leg {
	j, c := r.job, r.conventionsOf(kind)
	expiry, start, end := r.legDates(kind, c)
	if c.frequency == 0 {
		r.Refuse("frequency", "is missing")
	}
	if r.Err() != nil {
		return market.Leg{}
	}
	s := j.scheduleOf(r.Record, "maturity", c, start, end)
	if s == nil {
		return market.Leg{}
	}
	if kind == trade.CapLeg {
		r.keepToSpotDates(s, c)
	}
	r.legs.months, r.legs.rules, r.legs.schedule = c.indexMonths(), c.Rules, s
	leg := market.Leg{Start: s.Floating[0].Fixing, Maturity: lastPayment(s), Frequency: c.frequency, Schedule: s}
	if kind == trade.CouponLeg {
		r.fixAtEnds(s.Floating, c)
		s.Fixed, leg.Maturity = s.Floating, lastPayment(s)
		return leg
	}
	if kind == trade.SwaptionLegs {
		if leg.Start = j.yearsTo(expiry); s.Floating[0].Fixing < leg.Start {
			r.Fail(fault.In("expiry", "%s is after the swap's first fixing, on %s; see start, spot_lag and fixing_lag",
				dateText(expiry), dateText(j.dayAt(s.Floating[0].Fixing))))
		}
	}
	r.tieToIndex(s)
	return leg
}

// keepToSpotDates makes a cap that starts some whole periods on the tail of the one that starts at spot, as the market
// quotes it. Its own start may have lost the spot date's day of the month, to February or to the end-of-month rule.
func (r *tradeReader) keepToSpotDates(s *market.Schedule, c rateConventions) {
	j, months := r.job, 12/c.frequency
	start, maturity := j.readRateDate(r.Record, "start"), j.readRateDate(r.Record, "maturity")
	if !start.inMonths() || !maturity.inMonths() || start.months <= 0 || start.months%months != 0 || maturity.months%months != 0 {
		return
	}
	_, rules := c.legs()
	spot := c.spotAfter(j.tradeDay())
	if whole := rules.Periods(spot, maturity.from(spot, c.Rules)); len(whole) == maturity.months/months {
		s.Floating = j.inYears(whole[start.months/months:])
		s.Fixed = s.Floating
	}
}

// fixAtEnds puts each coupon's fixing before the end of its period, at the time that the spot's history has for that date.
func (r *tradeReader) fixAtEnds(coupons []market.Period, c rateConventions) {
	_, rules := c.legs()
	for i := range coupons {
		p := &coupons[i]
		end := r.job.dayAt(p.End)
		p.Fixing = r.job.Calendar.YearsTo(c.Calendar.Preceding(c.Calendar.Advance(end, -rules.FixingLag)).Time())
		p.End, p.Payment = max(p.End, p.Fixing), max(p.Payment, p.Fixing)
	}
}

// conventionsOf gives a trade that has one leg the same conventions on both.
func (r *tradeReader) conventionsOf(kind trade.LegKind) rateConventions {
	c := r.defaultConventions(kind)
	if kind == trade.CapLeg {
		c = c.floatingAlone()
	}
	if kind == trade.CapLeg || kind == trade.CouponLeg {
		c.floatFrequency, c.floatDayCount = 0, nil
	}
	c = r.job.overridden(c, r.Record)
	switch kind {
	case trade.CouponLeg:
		for _, name := range conventionColumns {
			if r.Has(name) && !r.kind.Reads(name) {
				r.Refuse(name, "does not apply to %s", r.describe(name))
			}
		}
		c.overnight, c.FixingCalendar = false, nil
	case trade.CapLeg:
		if r.Has("frequency") && c.floatFrequency != 0 && c.floatFrequency != c.frequency {
			r.Refuse("float_frequency", "contradicts the frequency, since %s has one leg", r.describe(""))
		}
		if r.Has("day_count") && c.floatDayCount != nil && c.dayCount != nil && *c.floatDayCount != *c.dayCount {
			r.Refuse("float_day_count", "contradicts the day_count, since %s has one leg", r.describe(""))
		}
		c = c.floatingAlone()
	default:
	}
	if own := r.legs.index; own != nil && r.Err() == nil && c.indexMonths() != own.indexMonths() {
		r.Refuse("index", "has the tenor %s, and the trade's other columns give it the tenor %s",
			tenorName(own.indexMonths()), tenorName(c.indexMonths()))
	}
	c.refuseLookback(r.Record)
	return c
}

// legDates counts a tenor from the spot date, but an expiry from today. Between two tenors in months the leg has
// just their difference, so that 5Y to 10Y is five years from its own start. A cap's dates all count from the spot date.
func (r *tradeReader) legDates(kind trade.LegKind, c rateConventions) (expiry, start, end calendar.Day) {
	j := r.job
	spot, begins, maturity := c.spotAfter(j.tradeDay()), rateDate{}, j.readRateDate(r.Record, "maturity")
	if start = spot; kind == trade.SwaptionLegs {
		begins = j.readRateDate(r.Record, "expiry")
		expiry = j.expiryDay(begins, c)
		start = c.spotAfter(expiry)
	}
	if r.Has("start") || kind == trade.CapLeg {
		switch own := j.readRateDate(r.Record, "start"); {
		case own.isDate:
			begins, start = own, own.day
		case kind == trade.CapLeg && own.inMonths():
			start = own.from(spot, c.Rules)
		case own != begins:
			begins, start = own, c.Adjust(own.from(spot, c.Rules))
		}
	}
	switch {
	case begins.isDate && !maturity.isDate:
		r.Fail(fault.In("maturity", "%q could count from today or from the start, which is a date; write a date here too",
			fault.Excerpt(r.Text("maturity"))))
	case begins.inMonths() && maturity.inMonths() && kind != trade.CapLeg:
		return expiry, start, rateDate{months: maturity.months - begins.months}.from(start, c.Rules)
	}
	return expiry, start, maturity.from(spot, c.Rules)
}
