package trade

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	register(Type{
		Name: "vanilla", Aliases: []string{"european", "vanillaoption"},
		Needs: []Column{optionColumn, strikeColumn, expiryColumn},
		Read:  func(r Row) Product { return readVanilla(r) },
	})
}

// Vanilla is a European option.
type Vanilla struct {
	Option         market.OptionType
	Strike, Expiry float64
}

func readVanilla(r Row) Vanilla {
	return Vanilla{Option: field.Choice(r, "option", optionTypes), Strike: r.Number("strike"), Expiry: r.Time("expiry")}
}

// Contract implements [Product].
func (v Vanilla) Contract() (Contract, error) {
	terms := param.Payoff{Sign: float64(v.Option), Strike: v.Strike, OptionIfHit: 1, OptionIfMissed: 1}
	err := fault.Join(v.Option.Check(), fault.Finite("strike", v.Strike), fault.Date("expiry", v.Expiry))
	return Contract{Terms: terms, Expiry: v.Expiry}, err
}

// Summary implements [Product].
func (v Vanilla) Summary() Summary { return struckAt(v.Strike, v.Expiry) }
