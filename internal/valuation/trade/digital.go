package trade

import (
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	register(Type{
		Name: "digital", Aliases: []string{"binary"},
		Needs: []Column{optionColumn, strikeColumn, expiryColumn},
		Read:  func(r Row) Product { return Digital(readVanilla(r)) },
	})
}

// Digital pays 1 if it expires strictly in the money.
type Digital struct {
	Option         market.OptionType
	Strike, Expiry float64
}

// Contract implements [Product].
func (d Digital) Contract() (Contract, error) {
	c, err := Vanilla(d).Contract()
	c.Formula = Binary
	return c, err
}

// Summary implements [Product].
func (d Digital) Summary() Summary { return Summary{Expiry: d.Expiry, Strike: &d.Strike, Domestic: 1} }
