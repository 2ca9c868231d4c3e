package valuation

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// Greek is a derivative of the price, per unit of what moves: a vol or a rate of 1.0 is 100%, and time is in years.
// docs/risk.md says what is held fixed.
type Greek int

// The Greeks.
const (
	Delta Greek = iota
	Gamma
	Vega
	Vanna
	Volga
	RhoDomestic
	RhoForeign
	Theta
	// ThetaByDate holds the vol of each date, where Theta holds that of each tenor. So it has the decay of an event
	// that is tonight. It is not among [AllGreeks].
	ThetaByDate
)

var greekNames = []string{"delta", "gamma", "vega", "vanna", "volga", "rho_domestic", "rho_foreign", "theta", "theta_by_date"}

// AllGreeks lists the usual ones.
func AllGreeks() []Greek { return EveryGreek()[:ThetaByDate] }

// EveryGreek lists all that can be asked for, in the order of the output.
func EveryGreek() []Greek {
	return []Greek{Delta, Gamma, Vega, Vanna, Volga, RhoDomestic, RhoForeign, Theta, ThetaByDate}
}

// String is the name that the command prints.
func (g Greek) String() string {
	if !g.exists() {
		return fmt.Sprintf("Greek(%d)", int(g))
	}
	return greekNames[g]
}

func (g Greek) exists() bool    { return g >= Delta && g <= ThetaByDate }
func (g Greek) movesSpot() bool { return g == Delta || g == Gamma || g == Vanna }

// MovesVols reports whether the Greek needs the model at other vols.
func (g Greek) MovesVols() bool { return g == Vega || g == Vanna || g == Volga }

// formula returns the terms of a measure other than the price.
func (w *worksheet) formula(m measure) ([]term, error) {
	if m.kind != scenarioMeasure {
		if w.sizeBumps(); w.stencilErr != nil {
			return nil, w.stencilErr
		}
	}
	w.delicate = w.isDelicate(m)
	if m.kind == scenarioMeasure {
		return w.profitAndLoss(m)
	}
	if m.kind == quoteMeasure {
		step := w.underlying.refits.Typical / 100
		return w.central(step, move{vol: volShift{quote: m.index, size: -step}}, move{vol: volShift{quote: m.index, size: step}}), nil
	}
	g := Greek(m.index)
	if g.MovesVols() && w.underlying.refits == nil {
		return nil, recipe.ErrFixedVols
	}
	return w.greek(g), nil
}

func (w *worksheet) sizeBumps() {
	if w.sized {
		return
	}
	if w.sized = true; w.today.about.HasSpot() {
		w.stencil, w.stencilErr = w.bumper.stencil(w.price, w.proportional)
	}
	if w.stencilErr == nil && isScript(w.price.contract) {
		w.smoothScript()
	}
}

func (w *worksheet) greek(g Greek) []term {
	var volStep float64
	if g.MovesVols() {
		volStep = w.underlying.refits.Typical / 20
	}
	if g == Volga { // whose noise grows much faster as the step shrinks
		volStep = w.underlying.refits.Typical / 8
	}
	lower, higher := move{vol: volShift{quote: AllVols, size: -volStep}}, move{vol: volShift{quote: AllVols, size: volStep}}
	switch step := w.stencil.step; g {
	case Delta:
		return w.acrossSpots(move{}, wideBump, w.stencil.shape.slope, 1/step)
	case Gamma:
		return w.acrossSpots(move{}, wideBump, w.stencil.shape.curve, 1/(step*step))
	case Vega:
		return w.central(volStep, lower, higher)
	case Vanna:
		return append(w.acrossSpots(lower, smallBump, w.stencil.shape.slope, -0.5/(step*volStep)),
			w.acrossSpots(higher, smallBump, w.stencil.shape.slope, 0.5/(step*volStep))...)
	case Volga:
		weight := 1 / (volStep * volStep)
		return []term{{-2 * weight, w.at(move{}, smallBump)}, {weight, w.at(lower, smallBump)}, {weight, w.at(higher, smallBump)}}
	case RhoDomestic:
		step = w.domesticStep(w.price.contract)
		return w.central(step, move{domestic: -step}, move{domestic: step})
	case RhoForeign:
		if !w.today.about.HasSpot() {
			return []term{{0, w.price}}
		}
		step = w.rateStep(w.price.contract)
		return w.central(step, move{foreign: -step}, move{foreign: step})
	case Theta, ThetaByDate:
		later := move{roll: w.rollFor(w.price.contract), byDate: g == ThetaByDate}
		later.byDate = later.byDate && w.today.about.Later != nil // or it has no dates, and theta's runs serve
		return []term{{-1 / later.roll, w.at(move{}, smallBump)}, {1 / later.roll, w.at(later, smallBump)}}
	}
	return []term{{0, &task{estimate: estimate{err: fault.In("greeks", "there is no %v", g)}}}}
}

func (w *worksheet) central(step float64, lower, higher move) []term {
	return []term{{-0.5 / step, w.at(lower, smallBump)}, {0.5 / step, w.at(higher, smallBump)}}
}

func (w *worksheet) acrossSpots(m move, how purpose, weights [5]float64, factor float64) (terms []term) {
	for point, weight := range weights {
		m.spot = w.stencil.shift(point)
		if weight != 0 {
			terms = append(terms, term{weight / 12 * factor, w.at(m, how)})
		}
	}
	return terms
}
