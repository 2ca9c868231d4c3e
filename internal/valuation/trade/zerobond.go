package trade

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

func init() {
	register(Type{
		Name: "zero-bond", Aliases: []string{"zerocouponbond"}, Family: OnRates,
		Needs: []Column{expiryColumn},
		Read:  func(r Row) Product { return ZeroBond{r.Time("expiry")} },
	})
}

// ZeroBond pays 1.
type ZeroBond struct {
	Expiry float64
}

// Contract implements [Product].
func (z ZeroBond) Contract() (Contract, error) {
	terms := inFull
	terms.Sum, terms.Offset = 0, 1
	return Strip{Instalments: []Instalment{{Time: z.Expiry, Terms: terms}}}.Contract(), fault.Time("expiry", z.Expiry)
}

// Summary implements [Product].
func (z ZeroBond) Summary() Summary { return Summary{Expiry: z.Expiry} }
