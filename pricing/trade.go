package pricing

import (
	"errors"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// Trade is a position in a product. Times are in years from today, and payments in domestic currency.
type Trade struct {
	ID       string
	Notional float64 // negative is short, and zero is worth nothing
	Product  Product
}

// Product is one of these, on a spot: [Vanilla], [Digital], [KnockOut], [KnockIn], [Touch], [NoTouch], [Asian], [Lookback],
// [ForwardStart], [TargetForward], [Autocallable], [RangeAccrual], or any of those [Paid] later. Their times may be in
// the past, and they then read the market's history. Or it is [PowerReverse], [ZeroBond], [Swap], [Swaption], [Cap] or
// [BondOption].
type Product interface {
	contract() (contract, error)
}

// Vanilla is a European option.
type Vanilla struct {
	Option         market.OptionType
	Strike, Expiry float64
}

// Digital pays 1 if it expires strictly in the money.
type Digital struct {
	Option         market.OptionType
	Strike, Expiry float64
}

// KnockOut is an option that ends at the first hit, and then pays its rebate at once.
type KnockOut struct {
	Option         market.OptionType
	Strike, Expiry float64
	Barrier        Barrier
	Rebate         float64
}

// KnockIn is an option that exists only after a hit. Without one it pays its rebate at expiry.
type KnockIn struct {
	Option         market.OptionType
	Strike, Expiry float64
	Barrier        Barrier
	Rebate         float64
}

// Touch pays 1 if there is a hit.
type Touch struct {
	Expiry   float64
	Barrier  Barrier
	PayAtHit bool // and not at expiry
}

// NoTouch pays 1 at expiry if there is no hit.
type NoTouch struct {
	Expiry  float64
	Barrier Barrier
}

// contract is the one form that every product takes. Its amounts are per unit of notional.
type contract struct {
	formula program.Formula
	terms   param.Payoff // without the corridor
	expiry  float64
	barrier Barrier // the zero value if there is none
	strip   *strip  // in place of the formula, the terms and the barrier
	story   *story  // in place of the formula and the terms

	payments  []float64 // nil if each falls on its fixing's delivery
	knockedIn bool      // a story's barrier has been hit
}

func (t Trade) contract() (contract, error) {
	if fault.IsNil(t.Product) {
		return contract{}, errors.New("the trade has no product")
	}
	c, err := t.Product.contract()
	return c, fault.Join(err, fault.Finite("notional", t.Notional))
}

func (v Vanilla) contract() (contract, error) {
	terms := param.Payoff{Sign: float64(v.Option), Strike: v.Strike, OptionIfHit: 1, OptionIfMissed: 1}
	return contract{terms: terms, expiry: v.Expiry}, fault.Join(v.Option.Check(), fault.Finite("strike", v.Strike), fault.Date("expiry", v.Expiry))
}

func (d Digital) contract() (contract, error) {
	c, err := Vanilla(d).contract()
	c.formula = program.Digital
	return c, err
}

func (k KnockOut) contract() (contract, error) {
	c, err := Vanilla{k.Option, k.Strike, k.Expiry}.contract()
	c.barrier, c.terms.OptionIfHit, c.terms.CashIfHit = k.Barrier, 0, k.Rebate
	if k.Rebate != 0 {
		c.formula = program.AtHit
	}
	return c, fault.Join(err, k.Barrier.check(k.Expiry), fault.Finite("rebate", k.Rebate))
}

func (k KnockIn) contract() (contract, error) {
	c, err := Vanilla{k.Option, k.Strike, k.Expiry}.contract()
	c.barrier, c.terms.OptionIfMissed, c.terms.CashIfMissed = k.Barrier, 0, k.Rebate
	return c, fault.Join(err, k.Barrier.check(k.Expiry), fault.Finite("rebate", k.Rebate))
}

func (t Touch) contract() (contract, error) {
	c := contract{terms: param.Payoff{CashIfHit: 1}, expiry: t.Expiry, barrier: t.Barrier}
	if t.PayAtHit {
		c.formula = program.AtHit
	}
	return c, fault.Join(fault.Date("expiry", t.Expiry), t.Barrier.check(t.Expiry))
}

func (n NoTouch) contract() (contract, error) {
	c, err := Touch{Expiry: n.Expiry, Barrier: n.Barrier}.contract()
	c.terms = param.Payoff{CashIfMissed: 1}
	return c, err
}

// knowing returns what is left of the contract once it is known whether there was a hit.
func (c contract) knowing(hit bool) contract {
	t := &c.terms
	if hit {
		t.OptionIfMissed, t.CashIfMissed = t.OptionIfHit, t.CashIfHit
	} else {
		t.OptionIfHit, t.CashIfHit = t.OptionIfMissed, t.CashIfMissed
	}
	if c.formula == program.AtHit {
		c.formula = program.AtExpiry
		if hit {
			c.expiry = 0
		}
	}
	c.barrier = Barrier{}
	return c
}

// isCertain reports whether no path can change the payoff.
func (c contract) isCertain() bool {
	return !c.barrier.exists() && (c.expiry <= 0 || c.terms.OptionIfMissed == 0)
}

// isUnbounded reports whether the payoff can grow with the spot without end.
func (c contract) isUnbounded() bool {
	switch {
	case c.story != nil:
		return c.story.unbounded
	case c.strip != nil:
		return c.strip.onSpot() && c.strip.instalments[0].terms.Cap > 1e30
	}
	capped := c.barrier.hasUpper && c.terms.OptionIfHit == 0 && c.barrier.monitoring != listed && !c.barrier.windowed
	return c.terms.Sign > 0 && c.formula != program.Digital && !capped
}

// payoff is that of a contract with no barrier.
func (c contract) payoff(spot float64) float64 {
	value := max(0, c.terms.Sign*(spot-c.terms.Strike))
	if c.formula == program.Digital {
		return math.Ceil(min(value, 1))
	}
	return float64(c.terms.OptionIfMissed*value) + c.terms.CashIfMissed
}

func (c contract) admittedBy(p program.Process) error {
	var err error
	if c.terms.Sign != 0 {
		err = p.Admits("strike", c.terms.Strike, c.expiry)
	}
	if c.story != nil {
		err = c.story.admittedBy(p, c.expiry)
	}
	for _, side := range c.barrier.sides() {
		err = fault.Join(err, p.Admits(side.field, side.level, c.expiry))
	}
	return err
}
