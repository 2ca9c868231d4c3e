package trade

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/market"
)

const tolerance = timegrid.Tolerance

// Product is a trade's terms.
type Product interface {
	// Contract checks the terms, and states their timeline and payoff.
	Contract() (Contract, error)
	// Summary must not fail on unsound terms.
	Summary() Summary
}

// Summary is what results and reports show of a product.
type Summary struct {
	Expiry float64   // the last time at which a model matters to it
	Strike *float64  // nil unless it is a fixed level
	Range  []float64 // the ends of one in which a coupon accrues, which may be infinite
	// These are a unit of its notional in each currency, or zero. Only a strike gives it both.
	Foreign, Domestic float64
}

// struckAt is the summary of a product whose notional is in units of the underlying.
func struckAt(strike, expiry float64) Summary {
	return Summary{Expiry: expiry, Strike: &strike, Foreign: 1, Domestic: strike}
}

// Contract is the one form that every product takes. It is an option that pays once, on the spot at expiry and on
// whether its barrier was hit, unless it has a Path or a Strip.
type Contract struct {
	Formula Formula
	Terms   param.Payoff // without the corridor
	Expiry  float64
	Barrier Barrier // the zero value if there is none

	Path  *PathPayoff // in place of the formula and the terms
	Strip *Strip      // in place of those and the barrier

	Payments  []float64 // nil if each falls on its fixing's delivery
	KnockedIn bool      // the barrier of a path payoff has been hit
}

// Formula is how an option's terms make its payoff.
type Formula int

// The formulas.
const (
	AtExpiry Formula = iota
	AtHit            // the cash that a hit earns is paid at once
	Binary           // 1 in place of the option's value
)

// ContractOf also refuses a missing product.
func ContractOf(p Product) (Contract, error) {
	if fault.IsNil(p) {
		return Contract{}, fault.BadInput("the trade has no product")
	}
	return p.Contract()
}

// IsOption reports whether the formula and the terms give the payoff.
func (c Contract) IsOption() bool { return c.Strip == nil && c.Path == nil }

// Knowing returns what is left of an option once it is known whether there was a hit.
func (c Contract) Knowing(hit bool) Contract {
	t := &c.Terms
	if hit {
		t.OptionIfMissed, t.CashIfMissed = t.OptionIfHit, t.CashIfHit
	} else {
		t.OptionIfHit, t.CashIfHit = t.OptionIfMissed, t.CashIfMissed
	}
	if c.Formula == AtHit {
		c.Formula = AtExpiry
		if hit {
			c.Expiry = 0
		}
	}
	c.Barrier = Barrier{}
	return c
}

// IsCertain reports whether no path can change an option's payoff.
func (c Contract) IsCertain() bool {
	return !c.Barrier.Exists() && (c.Expiry <= 0 || c.Terms.OptionIfMissed == 0)
}

// IsUnbounded reports whether the payoff can grow with the spot without end.
func (c Contract) IsUnbounded() bool {
	switch {
	case c.Path != nil:
		return c.Path.Unbounded
	case c.Strip != nil:
		return c.Strip.OnSpot() && c.Strip.Instalments[0].Terms.Cap > 1e30
	}
	b := c.Barrier
	capped := b.HasUpper && c.Terms.OptionIfHit == 0 && b.Monitoring != Listed && !b.Windowed
	return c.Terms.Sign > 0 && c.Formula != Binary && !capped
}

// Payoff is that of an option with no barrier.
func (c Contract) Payoff(spot float64) float64 {
	value := max(0, c.Terms.Sign*(spot-c.Terms.Strike))
	if c.Formula == Binary {
		return math.Ceil(min(value, 1))
	}
	return float64(c.Terms.OptionIfMissed*value) + c.Terms.CashIfMissed
}

// LastPayment is the time after which nothing is owed.
func (c Contract) LastPayment(m market.Market) float64 {
	if c.Payments != nil {
		return slices.Max(c.Payments)
	}
	return m.Settlement.Delivery(c.Expiry)
}

// AdmittedBy refuses the levels that a process cannot reach.
func (c Contract) AdmittedBy(p program.Process) error {
	var err error
	if c.Terms.Sign != 0 {
		err = p.Admits("strike", c.Terms.Strike, c.Expiry)
	}
	if c.Path != nil {
		err = c.Path.admittedBy(p, c.Expiry)
	}
	for _, level := range c.Barrier.levels() {
		err = fault.Join(err, p.Admits(level.Column, level.Value, c.Expiry))
	}
	return err
}
