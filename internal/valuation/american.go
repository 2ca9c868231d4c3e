package valuation

import "github.com/lockstep-mc/lockstep/internal/valuation/trade"

func isAmerican(c *contract) bool { return isScript(c) && c.Path.Script.Redate != nil }

// aroundExDates returns an American with dates that suit those of every asset of a world.
func aroundExDates(c *contract, w *world) *contract {
	var d trade.Dating
	for _, m := range w.markets() {
		for _, payment := range m.Dividends.Payments() {
			d.ExDates = append(d.ExDates, payment.ExDate)
		}
	}
	return new(c.Path.Script.Redate(d))
}

// forDrift returns an American with dates that suit today's model too. Every bump keeps them.
func forDrift(c *contract, today *world) *contract {
	if c.Expiry <= tolerance || today.err != nil || !today.about.HasSpot() {
		return c
	}
	process, err := today.process(c, c.Expiry)
	if err != nil { // which its price will meet
		return c
	}
	d, e, horizon := c.Path.Script.Dating, ensembleOn(today.market, process), min(c.Expiry, 1)
	d.Drift, d.Variance = (e.Forward(0, horizon)-e.Forward(0, 0))/horizon, e.Variance(0)(horizon)/horizon
	return new(c.Path.Script.Redate(d))
}

// seenFrom returns an American with dates that suit a later time.
func seenFrom(c *contract, passed float64, then bool) *contract {
	d := c.Path.Script.Dating
	d.Passed, d.Then = passed, then
	return new(c.Path.Script.Redate(d))
}
