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
	UnitsUnknown      bool // as of a user's script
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
	Ends    Ending
	InKind  bool // the cash, and a digital's 1, are units of the underlying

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

// Ending is the level of a double barrier, if any, that leaves nothing to pay. The terms then speak of the other's hit.
type Ending int

// The endings.
const (
	NeitherEnds Ending = iota
	LowerEnds
	UpperEnds
)

// Legs returns the knock-in and the knock-out of an option that has an ending, each on its own level.
func (c Contract) Legs() (in, out Contract) {
	lowerEnds := c.Ends == LowerEnds
	c.Ends = NeitherEnds
	in, out = c, c
	in.Barrier.HasLower, in.Barrier.HasUpper = !lowerEnds, lowerEnds
	out.Barrier.HasLower, out.Barrier.HasUpper = lowerEnds, !lowerEnds
	out.Terms.OptionIfHit, out.Terms.OptionIfMissed = 0, 1
	return in, out
}

// IsExotic reports whether an option has terms that only simulation prices.
func (c Contract) IsExotic() bool {
	return c.Ends != NeitherEnds || c.InKind || c.Formula == Binary && c.Barrier.Exists()
}

// HitAt returns what is left of an option whose barrier a spot has hit.
func (c Contract) HitAt(spot float64) Contract {
	if c.Ends != NeitherEnds {
		if _, c = c.Legs(); !c.Barrier.IsHitBy(spot) {
			return c
		}
	}
	return c.Knowing(true)
}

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
	c.Barrier, c.Ends = Barrier{}, NeitherEnds
	return c
}

// WithUnitsTimes returns an option that is paid in kind, with more or fewer units.
func (c Contract) WithUnitsTimes(factor float64) Contract {
	t := &c.Terms
	t.CashIfHit, t.CashIfMissed = t.CashIfHit*factor, t.CashIfMissed*factor
	if c.Formula == Binary {
		t.OptionIfHit, t.OptionIfMissed = t.OptionIfHit*factor, t.OptionIfMissed*factor
	}
	return c
}

// IsCertain reports whether no path can change an option's payoff.
func (c Contract) IsCertain() bool {
	return !c.Barrier.Exists() && (c.Expiry <= 0 || c.Terms.OptionIfMissed == 0 && (!c.InKind || c.Terms.CashIfMissed == 0))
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
	return c.Terms.Sign > 0 && c.Formula != Binary && !capped || c.InKind
}

// Payoff is that of an option with no barrier, given the spot at its expiry and today's.
func (c Contract) Payoff(atExpiry, today float64) float64 {
	value, unit := max(0, c.Terms.Sign*(atExpiry-c.Terms.Strike)), 1.0
	if c.InKind {
		unit = today
	}
	if c.Formula == Binary {
		value = math.Ceil(min(value, 1)) * unit
	}
	return float64(c.Terms.OptionIfMissed*value) + float64(c.Terms.CashIfMissed*unit)
}

// DueTimes are those at which a trade on a spot fixes its payments.
func (c Contract) DueTimes() []float64 {
	switch {
	case c.Path != nil && c.Path.PaysEach:
		return c.Path.Fixings
	case c.Path != nil && c.Path.Script != nil:
		return c.Path.Script.Pays
	}
	return []float64{c.Expiry}
}

// LastPayment is the time after which nothing is owed.
func (c Contract) LastPayment(m market.Market) float64 {
	if c.Payments != nil {
		return slices.Max(c.Payments)
	}
	if c.Strip != nil {
		if last := c.Strip.Instalments[len(c.Strip.Instalments)-1]; last.Paid != nil {
			return *last.Paid
		} else if s := last.Swap.Leg.Schedule; s != nil && len(s.Fixed) > 0 {
			return s.Fixed[len(s.Fixed)-1].Payment
		}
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
	if c.InKind && !program.StaysPositive(p, c.Expiry) {
		return fault.In("payout", "foreign needs a model whose spot cannot fall below 0")
	}
	for _, level := range c.Barrier.levels() {
		err = fault.Join(err, p.Admits(level.Column, level.Value, c.Expiry))
	}
	return err
}
