package market

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// Dividend takes the spot from S to S (1 - Proportion) - Cash on its ex-date (Xiong 2024, section 11.2).
// An option that expires on that date sees the lower spot.
type Dividend struct {
	ExDate, Cash, Proportion float64
}

// Dividends is a checked schedule. Make one with [NewDividends]; nil has none.
type Dividends struct {
	payments []Dividend // by date
}

const mostDividends = 2000

// NewDividends returns the schedule of dividends given in any order.
func NewDividends(payments []Dividend) (*Dividends, error) {
	if len(payments) == 0 {
		return nil, nil
	}
	const leastKept = 1e-12
	given, kept := map[float64]bool{}, 1.0
	err := fault.InEachRow(payments, func(i int, d Dividend) error {
		err := fault.Join(
			fault.Future("ex_date", d.ExDate),
			fault.Within("cash", d.Cash, 0, 1e30),
			fault.Within("proportion", d.Proportion, 0, 0.99),
		)
		repeated := given[d.ExDate]
		given[d.ExDate] = true
		switch {
		case i == mostDividends:
			return fault.In("ex_date", "there may be at most %d dividends", mostDividends)
		case repeated:
			return fault.In("ex_date", "is given twice")
		case err != nil || kept < leastKept:
			return err
		}
		kept *= 1 - d.Proportion
		if kept < leastKept {
			return fault.In("proportion", "with those before, leaves nothing of the share")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &Dividends{slices.SortedFunc(slices.Values(payments), func(a, b Dividend) int { return cmp.Compare(a.ExDate, b.ExDate) })}, nil
}

// Payments are in order of date.
func (d *Dividends) Payments() []Dividend {
	if d == nil {
		return nil
	}
	return slices.Clone(d.payments)
}

// Floor returns the value at t of the cash dividends still to come, below which the spot cannot fall.
func (m Market) Floor(t float64) float64 {
	if m.Dividends == nil {
		return 0
	}
	growth, _, toCome := m.dividendsAt(t)
	return float64(growth * toCome)
}

// dividendsAt returns the growth to t of a share that pays no cash, and today's cost in such shares of the cash that
// is paid by then, and after.
func (m Market) dividendsAt(t float64) (growth, paid, toCome float64) {
	carry := func(t float64) float64 { return m.discountFromSpot(m.Foreign, t) / m.discountFromSpot(m.Domestic, t) }
	kept, keptAtT := 1.0, 1.0
	if m.Dividends != nil {
		for _, d := range m.Dividends.payments {
			kept *= 1 - d.Proportion
			if cost := d.Cash / (kept * carry(d.ExDate)); d.ExDate <= t+timegrid.Tolerance {
				paid, keptAtT = paid+cost, kept
			} else {
				toCome += cost
			}
		}
	}
	return keptAtT * carry(t), paid, toCome
}
