package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// valued is a position in one call of Value.
type valued struct {
	*position
	on         *underlying
	standing   *contract // as its past has left it
	conversion *currency.Conversion
	buckets    *[3][]string // of a plain trade, if the totals are by asset
	units      *tradeUnits  // nil unless they are a desk's
	isJoint    bool
	currency   string // of a joint one
	gap        *Estimate
	doubts     Doubts
	place      int   // in the report
	pool       int   // as in a task
	paths      int64 // that a target has settled on
	asked      *pass
	figures    *Figures // so far, if any, but for the price, and with the scenarios in the order of the passes
	spooled    *spooled // in place of those scenarios, if set

	// These are of the batch in hand. Between batches only the price is left.
	pass
	estimates  []estimate // by measure, or the price alone if that failed
	missing    []int      // the places of the measures that are not remembered
	heavyTails []string   // by measure, if there are any
}

func (v *valued) fail(err error) { v.pass, v.estimates = priceAlone, []estimate{{err: err}} }

func (v *valued) noteTail(place int, message string) {
	if message == "" {
		return
	}
	if v.heavyTails == nil {
		v.heavyTails = make([]string, len(v.measures))
	}
	v.heavyTails[place] = message
}

func (v *valued) tailOf(place int) string {
	if v.heavyTails == nil {
		return ""
	}
	return v.heavyTails[place]
}

// settle drops the other figures if the price has failed, and the spreads unless totals or exposures need them.
func (v *valued) settle(withSpread bool) {
	if v.estimates[0].err != nil {
		v.estimates = v.estimates[:1]
	}
	for k := 0; !withSpread && v.units == nil && k < len(v.estimates); k++ {
		v.estimates[k].spread = nil
	}
}

// keepFigures takes those of the batch for the report.
func (v *valued) keepFigures(s *spool) {
	if v.units != nil && v.figures == nil && v.estimates[0].err == nil {
		v.figures = new(Figures)
		v.keepAmounts()
	}
	if len(v.estimates) == 1 {
		return
	}
	if v.figures == nil {
		v.figures = new(Figures)
	}
	pnl, inMemory := v.figures.ProfitAndLoss, len(v.estimates)
	if pnl == nil && v.spooled == nil && len(v.scenarios) > 0 {
		v.spooled = s.reserve(v.asked.scenarios)
	}
	if needed := len(pnl) + len(v.scenarios); v.spooled != nil {
		inMemory = v.firstScenario()
		v.spooled.write(v.estimates[inMemory:])
	} else if needed > cap(pnl) { // append would overshoot
		v.figures.ProfitAndLoss = append(make([]Estimate, 0, min(2*needed, len(v.asked.scenarios))), pnl...)
	}
	for i := 1; i < inMemory; i++ {
		f := v.measures[i].figure()
		v.figures.add(f, v.estimates[i].public().Times(v.units.of(f)))
	}
}

// endBatch frees all but the price. The trade has the warning of its first figure that has one.
func (v *valued) endBatch() {
	v.doubts.heavyTail = cmp.Or(v.doubts.heavyTail, cmp.Or(v.heavyTails...))
	if cap(v.estimates) > 1 {
		v.estimates = []estimate{v.estimates[0]}
	}
	v.pass, v.missing, v.heavyTails = priceAlone, nil, nil
}

// valuation serves once.
func (v *valued) valuation() Valuation {
	price := v.estimates[0]
	valuation := Valuation{ID: v.id, Underlying: v.underlying, Paths: price.pathsRun}
	if price.err == nil {
		valuation.Expired, valuation.Warnings = v.doubts.expired, v.doubts.Warnings()
		valuation.Currency, valuation.ExerciseGap = v.currency, v.gap
	}
	if v.units != nil {
		valuation.VolPoint = v.units.own.VolPoint
	}
	if price.err == nil && v.units != nil {
		valuation.Currency = v.units.own.Currency
	}
	if price.err == nil && v.figures != nil {
		valuation.Figures, valuation.spooled = *v.figures, v.spooled
		if len(v.asked.scenarios) > 0 {
			valuation.conversion = v.conversion
		}
		for i, e := range slices.Clone(valuation.ProfitAndLoss) {
			valuation.ProfitAndLoss[v.asked.scenarios[i]] = e
		}
	}
	valuation.Price = price.public()
	return valuation
}
