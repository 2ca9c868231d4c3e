package trade

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	register(Type{
		Name: "swap", Family: OnRates,
		Needs: []Column{optionColumn, strikeColumn, maturityColumn, frequencyColumn}, Takes: []Column{startColumn},
		Read: func(r Row) Product { return readSwap(r, field.TimeOr(r, "start", 0)) },
	})
}

// Swap exchanges a fixed rate for the floating one. The payer of the fixed rate holds the call.
type Swap struct {
	Side market.OptionType
	Rate float64
	Leg  market.Leg
}

func readSwap(r Row, start float64) Swap {
	side := field.Choice(r, "option", map[string]market.OptionType{"payer": market.Call, "receiver": market.Put})
	return Swap{Side: side, Rate: readRate(r, "strike"), Leg: readLeg(r, start)}
}

func (s Swap) check() error {
	return cmp.Or(s.Side.Check(), fault.Finite("strike", s.Rate), s.Leg.Check())
}

func (s Swap) flows() []market.Cashflow { return signed(s.Side, s.Leg.Payer(s.Rate)) }

// option is the right to enter the swap at its start.
func (s Swap) option() Instalment { return Instalment{s.Leg.Start, s.flows(), ifPositive, s} }

// Contract implements [Product].
func (s Swap) Contract() (Contract, error) {
	return Strip{Instalments: []Instalment{{Time: s.Leg.Start, Flows: s.flows(), Terms: inFull}}}.Contract(), s.check()
}

// Summary implements [Product]. The curve alone gives a swap's value, so it has no expiry.
func (s Swap) Summary() Summary { return Summary{Strike: &s.Rate} }
