package opinion

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Holding is a position in a zero bond.
type Holding struct {
	Maturity, Units float64
	// Strike is the bond's price at the expiry when the option is just at the money, or zero if there is no one such price.
	// The option is worth the same as options at these strikes on each of its payments (Jamshidian's decomposition).
	Strike float64
}

// Hedge returns the zero bonds that replicate an option today: first the one that matures at its expiry, and then one
// for each later payment. For an option on a zero bond that is the two-bond hedge of Raad (2024), section 1.b.
func Hedge(m market.Market, model *models.HullWhite, option trade.BondOption) ([]Holding, error) {
	c, err := option.Contract()
	if option.Knock.Barrier.Exists() {
		err = cmp.Or(err, errNoRateFormula)
	}
	if err := cmp.Or(model.Check(m), err); err != nil {
		return nil, err
	}
	flows := c.Strip.Instalments[0].Flows
	parts, holdings := model.Formulas().Option(m.Domestic, option.Expiry, flows), make([]Holding, len(flows))
	for i, flow := range flows {
		holdings[i] = Holding{Maturity: flow.Date, Units: parts.Units[i]}
		if parts.Strikes != nil {
			holdings[i].Strike = parts.Strikes[i]
		}
		if fault.Finite("units", parts.Units[i]+holdings[i].Strike) != nil {
			return nil, fault.ErrOverflow
		}
	}
	return holdings, nil
}
