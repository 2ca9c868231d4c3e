package trade

import (
	"cmp"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	register(Type{
		Name: "forward-start", Family: OnFixings,
		Needs: []Column{optionColumn, strikeColumn, startColumn, expiryColumn}, Relative: []Column{strikeColumn},
		Read: readForwardStart,
	})
}

// ForwardStart is a European option whose strike is Strike times the spot at Start.
type ForwardStart struct {
	Option                market.OptionType
	Strike, Start, Expiry float64
}

func readForwardStart(r Row) Product {
	v := readVanilla(r)
	if !strings.HasSuffix(r.Text("strike"), "%") && v.Strike > 5 {
		r.Fail(fault.In("strike", "is a multiple of the spot at start, such as 1.05; if %v times is meant, write %v%%",
			v.Strike, 100*v.Strike))
	}
	return ForwardStart{Option: v.Option, Strike: v.Strike, Start: r.Time("start"), Expiry: v.Expiry}
}

// Contract implements [Product]. The memory is the spot at the start.
func (f ForwardStart) Contract() (Contract, error) {
	sign := float64(f.Option)
	c, err := pathContract(PathPayoff{
		Fixings: []float64{f.Start}, AtFixing: addToMemory(1), ReadsSpotAtEnd: true, Unbounded: true, IsOption: true,
		AtExpiry: settle(param.Settlement{Least: math.Inf(-1), Memory: -sign * f.Strike, Spot: sign}),
	}, f.Expiry)
	inDates := cmp.Or(fault.Date("expiry", f.Expiry), checkBy("start", f.Start, "the expiry", f.Expiry), err)
	return c, fault.Join(f.Option.Check(), fault.Positive("strike", f.Strike), inDates)
}

// Summary implements [Product].
func (f ForwardStart) Summary() Summary { return Summary{Expiry: f.Expiry, Foreign: 1} }
