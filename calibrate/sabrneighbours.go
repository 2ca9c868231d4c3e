package calibrate

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// sabrShapes lends Rho and Nu to the smiles that have too few quotes to settle them. Its nodes hold Nu times the
// root of the expiry, which keeps a smile's shape in standard deviations.
type sabrShapes struct{ models.RateSABR }

func (o SABROptions) isSettledBy(smile market.Smile) bool { return len(smile.Quotes()) >= o.unknowns() }

// wholeFirst returns the places of the smiles, with those that must borrow last.
func (o SABROptions) wholeFirst(smiles []market.Smile) []int {
	var whole, sparse []int
	for row, smile := range smiles {
		if o.isSettledBy(smile) {
			whole = append(whole, row)
		} else {
			sparse = append(sparse, row)
		}
	}
	return append(whole, sparse...)
}

func (s *sabrShapes) add(o SABROptions, smile market.Smile, tenor float64, fit models.SABR) {
	if o.isSettledBy(smile) {
		s.Nodes = append(s.Nodes, models.RateSABRNode{Expiry: smile.Expiry(), Tenor: tenor, Rho: fit.Rho, Nu: fit.Nu * math.Sqrt(smile.Expiry())})
	}
}

// complete returns the options under which a smile is fitted.
func (s *sabrShapes) complete(o SABROptions, smile market.Smile, tenor float64) SABROptions {
	if o.isSettledBy(smile) {
		return o
	}
	if lent, err := s.At(smile.Expiry(), tenor); err == nil { // else there is no lender, which the fit reports
		o.Rho, o.Nu = cmp.Or(o.Rho, &lent.Rho), cmp.Or(o.Nu, new(lent.Nu/math.Sqrt(smile.Expiry())))
	}
	return o
}
