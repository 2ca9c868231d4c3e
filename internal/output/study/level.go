package study

import (
	"errors"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// level is what a trade's strike and barrier are set on, and the model whose state gives it.
type level struct {
	name   string
	isRate bool
	market market.Market // whose spot is today's state
	model  models.Model
	reader func(t float64) func(state float64) float64
}

func asItIs(float64) func(float64) float64 { return func(state float64) float64 { return state } }

func (u Underlying) levelFor(product trade.Product) (level, error) {
	if bermudan, is := product.(trade.BermudanSwaption); is {
		product = bermudan.Swaption
	}
	switch about := descriptor.Of(u.Model.Model); {
	case about.ShortRate != nil:
		return u.shortRateLevel(about.ShortRate, product), nil
	case about.ForwardRates != nil:
		return u.forwardRateLevel(about.ForwardRates, product)
	}
	switch product.(type) {
	case trade.Cap, trade.Swaption, trade.BondOption, trade.ZeroBond:
		return level{}, errors.New("the trade is on rates, and this model's paths record only the spot")
	}
	return level{"spot", false, u.Market, u.Model.Model, asItIs}, nil
}

// forwardRateLevel is a swaption's rate, or that of a cap's last period, under the measure in which it has no drift.
func (u Underlying) forwardRateLevel(model *models.RateSABR, product trade.Product) (level, error) {
	l, leg := level{isRate: true, reader: asItIs}, market.Leg{}
	switch p := product.(type) {
	case trade.Swaption:
		l.name, leg = "swap rate", p.Leg
	case trade.Cap:
		periods := p.Leg.Periods()
		l.name, leg = "last period's rate", periods[len(periods)-1]
	default:
		return l, errors.New("the trade's price depends on no rate that this model moves")
	}
	var err error
	l.market.Spot, _ = u.Market.Domestic.Swap(leg)
	l.model, err = model.At(leg.Start, leg.Tenor())
	return l, err
}

// shortRateLevel reads bonds and rates off the model's factor.
func (u Underlying) shortRateLevel(model *models.HullWhite, product trade.Product) level {
	l, bonds := level{isRate: true, market: u.Market, model: model}, bondPricer{model.Formulas(), u.Market.Domestic}
	// rateOver reads, at each time, the rate of a period that is fixed then.
	rateOver := func(years, accrual float64, unprojected bool) func(float64) func(float64) float64 {
		return func(t float64) func(float64) float64 {
			period := []market.Period{{Fixing: t, Start: t, End: t + years, Payment: t + years, Accrual: accrual}}
			return bonds.parRate(t, market.Leg{Schedule: &market.Schedule{Fixed: period, Floating: period, Unprojected: unprojected}})
		}
	}
	switch p := product.(type) {
	case trade.BondOption:
		l.name, l.isRate = "bond", false
		l.reader = func(t float64) func(float64) float64 {
			return bonds.value(t, slices.DeleteFunc(slices.Clone(p.Cashflows), func(flow market.Cashflow) bool { return flow.Date <= t }))
		}
	case trade.Swaption:
		l.name = "swap rate"
		l.reader = func(t float64) func(float64) float64 { return bonds.parRate(t, p.Leg) }
	case trade.Cap:
		years := 1 / float64(p.Leg.Frequency)
		accrual := years
		if s := p.Leg.Schedule; s != nil {
			last := s.Floating[len(s.Floating)-1]
			accrual *= last.Accrual / (last.End - last.Start)
		}
		l.name, l.reader = "rate for one period", rateOver(years, accrual, false)
	default:
		l.name, l.reader = "overnight rate", rateOver(1.0/365, 1.0/365, true)
	}
	return l
}

type bondPricer struct {
	hullwhite.Model
	curve *market.Curve
}

// value returns the worth at a time of some payments, as a function of the factor then.
func (b bondPricer) value(t float64, flows []market.Cashflow) func(float64) float64 {
	bonds := b.Bonds(b.curve, t, flows)
	return func(factor float64) (total float64) {
		for _, bond := range bonds {
			total += bond.Amount * math.Exp(bond.Slope*factor)
		}
		return total
	}
}

func (b bondPricer) parRate(t float64, leg market.Leg) func(float64) float64 {
	floating, lessAnnuity := b.value(t, b.curve.Payer(leg, 0)), b.value(t, b.curve.Payer(leg, 1))
	return func(factor float64) float64 { return floating(factor) / (floating(factor) - lessAnnuity(factor)) }
}
