package trade

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	register(Type{
		Name: "forward", Aliases: []string{"fwd", "outright", "fxforward"},
		Needs: []Column{strikeColumn, expiryColumn},
		Read:  func(r Row) Product { return Forward{Strike: r.Number("strike"), Expiry: r.Time("expiry")} },
	})
}

// Forward pays the spot at expiry less the strike.
type Forward struct {
	Strike, Expiry float64
}

// Contract implements [Product].
func (f Forward) Contract() (Contract, error) {
	c, err := pathContract(PathPayoff{
		AtExpiry:       settle(param.Settlement{Spot: 1, Offset: -f.Strike, Floor: math.Inf(-1)}),
		ReadsSpotAtEnd: true,
		Unbounded:      true,
		Mean:           func(m market.Market) float64 { return m.Forward(f.Expiry) - f.Strike },
	}, f.Expiry)
	return c, fault.Join(fault.Finite("strike", f.Strike), err)
}

// Summary implements [Product].
func (f Forward) Summary() Summary { return struckAt(f.Strike, f.Expiry) }
