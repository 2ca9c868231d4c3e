package trade

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/market"
)

// BermudanSwaption is the right to enter what is left of a swap at any of some times, the first of which is the expiry.
type BermudanSwaption struct {
	Swaption
	Times []float64
}

const (
	// week is how far holidays, lags and leap days may put a date from the period that it is meant for.
	week = 7.0 / 365
	// mostEntered bounds the periods, over all the dates.
	mostEntered = 100_000
)

// entry is a time, and the swap that is entered then.
type entry struct {
	time float64
	Swap
}

// Contract implements [Product].
func (s BermudanSwaption) Contract() (Contract, error) {
	entries, err := s.entries()
	if err != nil {
		return Contract{}, err
	}
	c, _ := graphContract(func(g *payoff.Graph, in Scene) error {
		for i, e := range entries {
			switch t := g.Time(e.time); {
			case i < len(entries)-1:
				g.Offer(t, payoff.Holder, payoff.True, payoff.True, e.value(g, in))
			case t >= 0 && in.passed > max(0, t-tolerance):
				g.Pay(t, payoff.True, payoff.Constant(e.held(in)))
			default:
				value := e.value(g, in)
				g.Pay(t, payoff.True, g.Max(value, payoff.False))
				g.Note(Exercise, t, value)
			}
		}
		g.Close()
		return nil
	})
	c.Payments, c.Path.Script.ReadsCurve = c.Path.Script.Pays, true
	return c, nil
}

// Summary implements [Product].
func (s BermudanSwaption) Summary() Summary {
	summary := s.Swaption.Summary()
	if entries, err := s.entries(); err == nil {
		summary.Expiry = entries[len(entries)-1].time
	}
	return summary
}

// scheduled returns the swap with its periods listed, though it may have begun.
func (s BermudanSwaption) scheduled() (Swap, error) {
	swap := Swap(s.Swaption)
	if swap.Leg.Schedule != nil {
		return swap, swap.check()
	}
	past := min(0, s.Leg.Start)
	swap.Leg.Start, swap.Leg.Maturity = s.Leg.Start-past, s.Leg.Maturity-past
	if err := cmp.Or(fault.Date("expiry", s.Leg.Start), swap.check()); err != nil {
		return swap, err
	}
	swap.Leg = swap.Leg.Scheduled()
	for i := range swap.Leg.Schedule.Floating { // which are the fixed periods too
		p := &swap.Leg.Schedule.Floating[i]
		p.Fixing, p.Start, p.End, p.Payment = p.Fixing+past, p.Start+past, p.End+past, p.Payment+past
	}
	return swap, nil
}

// entries moves a time that is just after a period's fixing back to that, or else the whole period would be lost.
func (s BermudanSwaption) entries() (entries []entry, err error) {
	whole, err := s.scheduled()
	if err = cmp.Or(err, checkExercise(s.Times)); err != nil {
		return nil, err
	}
	if math.Abs(s.Times[0]-s.Leg.Start) > week {
		return nil, fault.In("exercise", "must start with the expiry, %.6g years, and starts with %.6g", s.Leg.Start, s.Times[0])
	}
	periods := 0
	for i, t := range s.Times {
		left := *whole.Leg.Schedule
		if i == 0 {
			t = s.Leg.Start
		} else if left.Fixed = periodsFrom(left.Fixed, t-week); left.Fixed != nil {
			left.Floating = periodsFrom(left.Floating, left.Fixed[0].Start-week)
		}
		if left.Fixed == nil || left.Floating == nil {
			return nil, fault.In("exercise", "at %.6g years no whole period of the swap is left", t)
		}
		if periods += len(left.Fixed) + len(left.Floating); periods > mostEntered {
			return nil, fault.In("exercise", "the swaps that the dates enter have more than %d periods in all, which is the limit", mostEntered)
		}
		e := entry{min(t, max(left.Floating[0].Fixing, min(0, t))), whole}
		if e.Leg.Schedule = &left; i == 0 || e.time > entries[len(entries)-1].time+2*tolerance {
			entries = append(entries, e)
		}
	}
	return entries, nil
}

// periodsFrom returns nil if none starts so late.
func periodsFrom(periods []market.Period, start float64) []market.Period {
	if i := slices.IndexFunc(periods, func(p market.Period) bool { return p.Start >= start }); i >= 0 {
		return periods[i:]
	}
	return nil
}

// value is that of the swap as it is entered. The basis between two curves stays as it is by tenor.
func (e entry) value(g *payoff.Graph, in Scene) (total payoff.Value) {
	t, years := g.Time(e.time), in.Roll+in.passed
	if years > 0 && t > years {
		e.Leg = e.Leg.Later(in.Curve, years)
	} else {
		years = 0
	}
	for _, flow := range e.flowsOn(in.Curve) {
		total = g.Add(total, g.Multiply(payoff.Constant(flow.Amount), g.Bond(t, max(t, flow.Date+years))))
	}
	return total
}

// held is the value after some days of a swap that was entered in them, if it was then worth entering.
func (e entry) held(in Scene) float64 {
	after := func(years float64) (value float64) {
		later := Swap{e.Side, e.Rate, e.Leg.Later(in.Curve, years)}
		for _, flow := range later.flowsOn(in.Curve) {
			value += float64(flow.Amount * in.Curve.Discount(flow.Date))
		}
		return value
	}
	if after(e.time) <= 0 {
		return 0
	}
	return after(in.passed)
}
