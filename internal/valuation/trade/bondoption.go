package trade

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	cashflows := Column{"cashflows", Cashflows, "The bond's payments.", nil}
	register(Type{
		Name: "bond-option", Family: OnRates,
		Needs: []Column{optionColumn, strikeColumn, expiryColumn, cashflows},
		Takes: append([]Column{barrierTypeColumn, barrierColumn}, watchColumns...),
		Read:  readBondOption,
	})
}

// BondOption is an option on the payments that fall after its expiry. Its strike is a dirty price.
type BondOption struct {
	Option         market.OptionType
	Strike, Expiry float64
	Cashflows      []market.Cashflow
	Knock          Knock // watches the value of all the payments still to come
}

func readBondOption(r Row) Product {
	v := readVanilla(r)
	b := BondOption{Option: v.Option, Strike: v.Strike, Expiry: v.Expiry}
	if hasKnock(r) {
		kind := field.Choice(r, "barrier_type", barrierTypes)
		b.Knock = Knock{Barrier: readSingleBarrier(r, kind), In: kind.in}
	}
	b.Cashflows = r.Cashflows()
	return b
}

const mostCashflows = 2400

// Contract implements [Product].
func (b BondOption) Contract() (Contract, error) {
	flows := []market.Cashflow{{Date: b.Expiry, Amount: -b.Strike}}
	for _, flow := range b.Cashflows {
		if flow.Date > b.Expiry+tolerance {
			flows = append(flows, flow)
		}
	}
	err := b.check()
	if len(flows) == 1 {
		err = cmp.Or(err, fault.In("cashflows", "has no payment after the expiry"))
	}
	instalments := []Instalment{{Time: b.Expiry, Flows: signed(b.Option, flows), Terms: ifPositive}}
	return Strip{Instalments: instalments, Knock: b.Knock, Bond: slices.Clone(b.Cashflows)}.Contract(), err
}

func (b BondOption) check() error {
	err := fault.Join(b.Option.Check(), fault.Finite("strike", b.Strike), cmp.Or(fault.Time("expiry", b.Expiry), b.Knock.check()))
	if len(b.Cashflows) > mostCashflows {
		err = fault.In("cashflows", "has more than %d payments", mostCashflows)
	}
	watched := b.Knock.Barrier.Exists()
	if watched {
		err = cmp.Or(err, b.Knock.Barrier.check(b.Expiry))
		for _, level := range b.Knock.Barrier.levels() {
			err = fault.Join(err, fault.Positive(level.Column, level.Value))
		}
	}
	for i, flow := range b.Cashflows {
		unsound := cmp.Or(fault.Time("date", flow.Date), fault.Finite("amount", flow.Amount))
		if watched {
			unsound = cmp.Or(unsound, fault.Positive("amount", flow.Amount))
		}
		if unsound != nil {
			err = cmp.Or(err, fault.In("cashflows", "%v", fault.InRow(i, unsound)))
		}
	}
	return err
}

// Summary implements [Product].
func (b BondOption) Summary() Summary { return Summary{Expiry: b.Expiry, Strike: &b.Strike} }
