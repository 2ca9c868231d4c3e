package pricing

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

var errNoRateFormula = fault.Unsupported("type", "there is a formula only for trades on rates and bonds that have no barrier, "+
	"under hull-white, or for caps, floors and swaptions under sabr")

func (w *world) rateFormula(s *strip) (o opinion, err error) {
	if s.onSpot() || s.knock.Barrier.exists() {
		return o, errNoRateFormula
	}
	if _, prices := w.model.(shortRateModel); prices && s.void {
		return o, nil
	}
	curve := w.market.Domestic
	if value, linear := s.linearValue(curve); linear {
		return opinion{value: value}, nil
	}
	switch model := w.model.(type) {
	case shortRateModel:
		for _, c := range s.instalments {
			o.value += float64(model.Formulas().Option(curve, c.time, c.flows).Price)
		}
		return o, nil
	case rateSmileModel:
		if s.instalments[0].swap.Side != 0 {
			return rateSABRFormula(curve, model, s)
		}
	}
	return o, errNoRateFormula
}

func rateSABRFormula(curve *market.Curve, model rateSmileModel, s *strip) (sum opinion, err error) {
	for _, c := range s.instalments {
		leg := c.swap.Leg
		rate, annuity := curve.Swap(leg)
		option := opinion{value: max(0, float64(c.swap.Side)*(rate-c.swap.Rate))}
		if c.time > 0 {
			if option, err = rateOptionFormula(rate, model, leg, Vanilla{c.swap.Side, c.swap.Rate, c.time}); err != nil {
				return opinion{}, err
			}
		}
		if sum.value += float64(annuity * option.value); sum.note != strainedNote {
			sum.note = cmp.Or(option.note, sum.note)
		}
	}
	return sum, nil
}

// rateOptionFormula is undiscounted. It refuses the strikes that the simulation does.
func rateOptionFormula(rate float64, model rateSmileModel, leg market.Leg, v Vanilla) (opinion, error) {
	m := market.Market{Spot: rate}
	sabr, err := model.At(leg.Start, leg.Tenor())
	if err := cmp.Or(err, sabr.Check(m)); err != nil {
		return opinion{}, err
	}
	c, _ := v.contract() // the trade's own terms were sound
	if _, err := unitTask(&c, newWorld(m, sabr)).processFor(c); err != nil {
		return opinion{}, err
	}
	return sabrFormula(m, sabr, formula.European{Option: v.Option, Strike: v.Strike, Expiry: v.Expiry})
}
