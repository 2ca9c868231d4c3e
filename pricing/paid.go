package pricing

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// Paid is a product on a spot with its own payment dates, in place of the market's deliveries: one date, or for a
// [TargetForward] or an [Autocallable] one for each fixing. A rebate at the hit still follows the hit.
// A payment today counts, and an earlier one does not.
type Paid struct {
	Product Product
	Dates   []float64
}

func (p Paid) contract() (contract, error) {
	if fault.IsNil(p.Product) {
		return contract{}, errors.New("the trade has no product")
	}
	c, err := p.Product.contract()
	if err != nil {
		return c, err
	}
	fixed := []float64{c.expiry}
	if c.story != nil && c.story.paysEach {
		fixed = c.story.fixings
	}
	switch {
	case c.strip != nil:
		return c, fault.In("payment_date", "does not apply to a trade on rates")
	case len(p.Dates) != len(fixed):
		return c, fault.In("payment_date", "has %d dates, and the trade has %d payments", len(p.Dates), len(fixed))
	}
	for i, date := range p.Dates {
		if err = cmp.Or(err, fault.Date("payment_date", date)); err == nil && date < fixed[i]-tolerance {
			err = fault.In("payment_date", "%.6g years is before the amount is fixed, at %.6g", date, fixed[i])
		}
	}
	c.payments = slices.Clone(p.Dates)
	return c, err
}

// lastPayment is the time after which nothing is owed.
func (c contract) lastPayment(m market.Market) float64 {
	if c.payments != nil {
		return slices.Max(c.payments)
	}
	return m.Settlement.Delivery(c.expiry)
}
