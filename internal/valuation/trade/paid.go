package trade

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Paid is a product on a spot with its own payment dates, in place of the market's deliveries.
type Paid struct {
	Product
	Dates []float64
}

// Contract implements [Product].
func (p Paid) Contract() (Contract, error) {
	c, err := ContractOf(p.Product)
	if err != nil {
		return c, err
	}
	fixed := c.DueTimes()
	switch {
	case c.Strip != nil:
		return c, fault.In("payment_date", "does not apply to a trade on rates")
	case len(p.Dates) != len(fixed):
		return c, fault.In("payment_date", "needs a date for each of the trade's payments: %d, not %d", len(fixed), len(p.Dates))
	}
	for i, date := range p.Dates {
		err = cmp.Or(err, fault.Date("payment_date", date))
		if err == nil && date < fixed[i]-tolerance {
			err = fault.In("payment_date", "%.6g years is before the amount is fixed, at %.6g", date, fixed[i])
		}
	}
	c.Payments = slices.Clone(p.Dates)
	return c, err
}

// Bare returns a product without any payment dates of its own.
func Bare(p Product) Product {
	if paid, is := p.(Paid); is {
		return Bare(paid.Product)
	}
	return p
}
