package market

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// Cashflow is a payment in domestic currency.
type Cashflow struct {
	Date, Amount float64
}

// Leg is equal periods from Start to Maturity, Frequency to a year. Each accrues its length in years.
// Calendar dates may leave the whole up to a week, and the leap days, from a whole number of periods.
type Leg struct {
	Start, Maturity float64
	Frequency       int
}

// Check reports what makes the leg unusable.
func (l Leg) Check() error {
	err := fault.Join(
		fault.Time("start", l.Start),
		fault.Future("maturity", l.Maturity),
		fault.Within("frequency", float64(l.Frequency), 1, 12),
	)
	length := l.Maturity - l.Start
	switch {
	case err != nil:
		return err
	case length <= 0:
		return fault.In("maturity", "%.6g years is not after the start, %.6g", l.Maturity, l.Start)
	case l.periods() < 1 || math.Abs(length-l.Tenor()) > 7.0/365+length/1460:
		return fault.In("maturity", "is %.6g years after the start, which is not a whole number of periods at a frequency of %d",
			length, l.Frequency)
	}
	return nil
}

func (l Leg) periods() float64 { return math.Round((l.Maturity - l.Start) * float64(l.Frequency)) }

// Tenor is the length of a sound leg in whole periods, as years.
func (l Leg) Tenor() float64 { return l.periods() / float64(l.Frequency) }

// Periods returns each period of a sound leg as a leg of its own.
func (l Leg) Periods() (periods []Leg) {
	if l.Check() != nil {
		return nil
	}
	for i, start := 1.0, l.Start; i <= l.periods(); i++ {
		end := numeric.Lerp(l.Maturity, l.Start, 1-i/l.periods())
		periods, start = append(periods, Leg{start, end, l.Frequency}), end
	}
	return periods
}

// Payer returns the zero bonds that are worth the same as paying a fixed rate on the leg and receiving the floating one.
// One curve both discounts and projects.
func (l Leg) Payer(rate float64) []Cashflow {
	flows := []Cashflow{{l.Start, 1}}
	for _, p := range l.Periods() {
		flows = append(flows, Cashflow{p.Maturity, float64(-rate * (p.Maturity - p.Start))})
	}
	flows[len(flows)-1].Amount--
	return flows
}

// Swap returns the par rate of a sound leg, and the value of a fixed rate of 1 on it.
func (c *Curve) Swap(l Leg) (rate, annuity float64) {
	for _, p := range l.Periods() {
		annuity += float64((p.Maturity - p.Start) * c.Discount(p.Maturity))
	}
	return (c.Discount(l.Start) - c.Discount(l.Maturity)) / annuity, annuity
}

// RateSmile is the quotes of swaptions on one leg, which starts at their expiry. A caplet is a swaption on one period.
// Make one with [Curve.RateSmile].
type RateSmile struct {
	Smile
	Leg Leg
}

// RateSmile returns the smile of quotes at strikes, given in any order.
func (c *Curve) RateSmile(l Leg, volType VolType, quotes []Quote) (RateSmile, error) {
	if err := cmp.Or(fault.Future("expiry", l.Start), l.Check()); err != nil {
		return RateSmile{}, err
	}
	rate, _ := c.Swap(l)
	smile, err := Market{Spot: rate}.SmileFromStrikes(l.Start, volType, quotes)
	return RateSmile{smile, l}, err
}
