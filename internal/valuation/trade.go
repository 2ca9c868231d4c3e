package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// Trade is a position in a product.
type Trade struct {
	ID       string
	Notional float64
	Product  trade.Product
}

func (t Trade) contract() (contract, error) {
	c, err := trade.ContractOf(t.Product)
	if t.Product == nil {
		return c, err
	}
	return c, fault.Join(err, fault.Finite("notional", t.Notional))
}

type contract = trade.Contract

// vanilla is for terms that are known to be sound.
func vanilla(option market.OptionType, strike, expiry float64) contract {
	c, _ := trade.Vanilla{Option: option, Strike: strike, Expiry: expiry}.Contract()
	return c
}
