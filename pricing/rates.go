package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/market"
)

// ZeroBond pays 1.
type ZeroBond struct {
	Expiry float64
}

// The sides of a swap, as options on its rate.
const (
	Payer    = market.Call // of the fixed rate
	Receiver = market.Put
)

// Swap exchanges a fixed rate for the floating one.
type Swap struct {
	Side market.OptionType
	Rate float64
	Leg  market.Leg
}

// Swaption is the right to enter a swap at its start.
type Swaption Swap

// Cap is an option on each period's rate, which is set at the period's start and paid at its end. A put is a floor.
// A first period that starts today counts.
type Cap struct {
	Option market.OptionType
	Strike float64
	Leg    market.Leg
	// Knock, if it has a barrier, tests each period's rate against it. A hit settles that period and all later ones.
	Knock Knock
	// EachPeriod makes a hit settle its own period alone.
	EachPeriod bool
}

// Knock is a barrier that ends a trade, or with In starts it. The zero value is none.
type Knock struct {
	Barrier Barrier
	In      bool
}

// BondOption is an option on the payments that fall after its expiry. Its strike is a dirty price.
type BondOption struct {
	Option         market.OptionType
	Strike, Expiry float64
	Cashflows      []market.Cashflow
	// Knock, if it has a barrier, watches the value of all the payments still to come.
	Knock Knock
}

// PowerReverse is the coupons of a power-reverse dual-currency note. At the end of each period it pays, for the period's
// length, the rate ForeignCoupon spot / Reference - DomesticCoupon, held between Floor and Cap.
type PowerReverse struct {
	Leg                           market.Leg
	ForeignCoupon, DomesticCoupon float64
	Reference                     float64
	Floor                         float64
	Cap                           *float64 // none if nil
}

// instalment is one payment of a strip: an amount that depends on the spot, or on the value then of some zero bonds.
type instalment struct {
	time  float64
	flows []market.Cashflow
	terms param.Accrual // without the weights
	// For an option on a rate, the swap behind it. For any other instalment, the side is zero.
	swap Swap
}

// strip is the form of a trade that is built on a ledger.
type strip struct {
	instalments []instalment
	knock       Knock
	eachPeriod  bool
	void        bool              // it has knocked out
	bond        []market.Cashflow // what the barrier watches, if it is not each instalment's rate
}

func stripContract(s strip) contract {
	return contract{expiry: s.instalments[len(s.instalments)-1].time, strip: &s}
}

var (
	inFull     = param.Accrual{Sum: 1, Floor: math.Inf(-1), Cap: math.Inf(1)}
	ifPositive = param.Accrual{Sum: 1, Cap: math.Inf(1)}
)

func (z ZeroBond) contract() (contract, error) {
	terms := inFull
	terms.Sum, terms.Offset = 0, 1
	return stripContract(strip{instalments: []instalment{{time: z.Expiry, terms: terms}}}), fault.Time("expiry", z.Expiry)
}

func (s Swap) check() error {
	return cmp.Or(s.Side.Check(), fault.Finite("strike", s.Rate), s.Leg.Check())
}

func (s Swap) flows() []market.Cashflow { return signed(s.Side, s.Leg.Payer(s.Rate)) }

func signed(sign market.OptionType, flows []market.Cashflow) []market.Cashflow {
	for i := range flows {
		flows[i].Amount *= float64(sign)
	}
	return flows
}

func (s Swap) contract() (contract, error) {
	return stripContract(strip{instalments: []instalment{{time: s.Leg.Start, flows: s.flows(), terms: inFull}}}), s.check()
}

func (s Swap) option() instalment { return instalment{s.Leg.Start, s.flows(), ifPositive, s} }

func (s Swaption) contract() (contract, error) {
	return stripContract(strip{instalments: []instalment{Swap(s).option()}}), cmp.Or(fault.Time("expiry", s.Leg.Start), Swap(s).check())
}

// A caplet is a swaption on one period, and so a put on a zero bond (Raad 2024, section 1.a).
func (c Cap) contract() (contract, error) {
	err := Swap{c.Option, c.Strike, c.Leg}.check()
	if b := c.Knock.Barrier; b.exists() {
		if err = cmp.Or(err, b.check(c.Leg.Maturity)); b.monitoring != continuous || b.windowed {
			err = fault.In("monitoring", "does not apply to a cap, whose barrier is tested when each rate is set")
		}
	}
	if err := cmp.Or(err, c.Knock.check()); err != nil {
		return contract{}, err
	}
	s := strip{knock: c.Knock, eachPeriod: c.EachPeriod}
	for _, period := range c.Leg.Periods() {
		s.instalments = append(s.instalments, Swap{c.Option, c.Strike, period}.option())
	}
	return stripContract(s), nil
}

func (k Knock) check() error {
	if k.In && !k.Barrier.exists() {
		return fault.In("barrier", "is missing")
	}
	if b := k.Barrier; b.told || b.start < 0 || len(b.times) > 0 && b.times[0] < 0 {
		return fault.In("barrier", "has a past, which only a barrier on a spot can have")
	}
	return nil
}

const mostCashflows = 2400

func (b BondOption) contract() (contract, error) {
	err := fault.Join(b.Option.Check(), fault.Finite("strike", b.Strike), cmp.Or(fault.Time("expiry", b.Expiry), b.Knock.check()))
	if len(b.Cashflows) > mostCashflows {
		err = fault.In("cashflows", "has more than %d payments", mostCashflows)
	}
	watched := b.Knock.Barrier.exists()
	if watched {
		err = cmp.Or(err, b.Knock.Barrier.check(b.Expiry))
		for _, side := range b.Knock.Barrier.sides() {
			err = fault.Join(err, fault.Positive(side.field, side.level))
		}
	}
	flows := []market.Cashflow{{Date: b.Expiry, Amount: -b.Strike}}
	for i, flow := range b.Cashflows {
		bad := cmp.Or(fault.Time("date", flow.Date), fault.Finite("amount", flow.Amount))
		if watched {
			bad = cmp.Or(bad, fault.Positive("amount", flow.Amount))
		}
		if bad != nil {
			err = cmp.Or(err, fault.In("cashflows", "%v", fault.InRow(i, bad)))
		}
		if flow.Date > b.Expiry+tolerance {
			flows = append(flows, flow)
		}
	}
	if len(flows) == 1 {
		err = cmp.Or(err, fault.In("cashflows", "has no payment after the expiry"))
	}
	instalments := []instalment{{time: b.Expiry, flows: signed(b.Option, flows), terms: ifPositive}}
	return stripContract(strip{instalments: instalments, knock: b.Knock, bond: slices.Clone(b.Cashflows)}), err
}

func (p PowerReverse) contract() (contract, error) {
	highest := *cmp.Or(p.Cap, new(math.MaxFloat32*1.0))
	err := fault.Join(p.Leg.Check(), fault.Finite("foreign_coupon", p.ForeignCoupon), fault.Finite("domestic_coupon", p.DomesticCoupon),
		fault.Positive("reference", p.Reference), fault.Finite("floor", p.Floor), fault.Finite("cap", highest))
	if highest < p.Floor {
		err = fault.Join(fault.In("cap", "%v is below the floor, %v", highest, p.Floor), err)
	}
	if err != nil {
		return contract{}, err
	}
	var s strip
	for _, period := range p.Leg.Periods() {
		length := period.Maturity - period.Start
		s.instalments = append(s.instalments, instalment{time: period.Maturity, terms: param.Accrual{
			Spot: length * p.ForeignCoupon / p.Reference, Offset: -length * p.DomesticCoupon, Floor: length * p.Floor, Cap: length * highest,
		}})
	}
	return stripContract(s), nil
}

// linearValue returns today's value of a strip that has no option in it.
func (s *strip) linearValue(curve *market.Curve) (value float64, linear bool) {
	for _, c := range s.instalments {
		if !math.IsInf(c.terms.Floor, -1) {
			return 0, false
		}
		value += float64(c.terms.Offset * curve.Discount(c.time))
		for _, flow := range c.flows {
			value += float64(flow.Amount * curve.Discount(flow.Date))
		}
	}
	return value, true
}

// onSpot reports whether the instalments depend on a spot.
func (s *strip) onSpot() bool {
	return s.instalments[0].flows == nil && !math.IsInf(s.instalments[0].terms.Floor, -1)
}
