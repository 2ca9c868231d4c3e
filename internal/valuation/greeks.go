package valuation

import (
	"cmp"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// Greek is a derivative of the price, per unit of what moves: a vol or a rate of 1.0 is 100%, and time is in years.
// docs/greeks.md says what is held fixed.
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
	switch refits := w.underlying.refits; m.kind {
	case scenarioMeasure:
		return w.profitAndLoss(m)
	case byAssetMeasure:
		return w.byAsset(m.asset)
	case quoteMeasure:
		return w.inModel(m, volShift{quote: m.index, size: refits.Typical / 100})
	case parameterMeasure:
		return w.inModel(m, volShift{quote: m.index, size: refits.Parameters[m.index].Step, isParameter: true})
	case tenorMeasure:
		tenor := w.underlying.Tenors[m.index]
		return w.inRate(m, cmp.Or(tenor.PerRate, 1), tenor.Foreign, func(size float64) move { return move{tenor: tenorShift{m.index, size}} })
	default:
		return w.greek(m)
	}
}

func (w *worksheet) sizeBumps() {
	if w.sized {
		return
	}
	c := w.price.contract
	if w.sized = true; w.today.about.HasSpot() {
		w.stencil, w.stencilErr = w.bumper.stencil(w.price, w.proportional || w.assets != nil) // no step is round for every asset
	} else if c.Strip != nil && c.Strip.Knock.Barrier.Exists() {
		w.stencil.ramp = rampShare
	}
	if w.stencilErr == nil && isScript(c) {
		w.smoothScript()
	}
}

// ramp is that of a small bump. Only the kernels of options that pay at expiry have the bent one.
func (w *worksheet) ramp() float64 {
	if c := w.price.contract; c.IsOption() && c.Formula != trade.AtHit {
		return max(w.stencil.wideRamp, w.stencil.ramp)
	}
	return w.stencil.ramp
}

func (w *worksheet) greek(m measure) ([]term, error) {
	g := Greek(m.index)
	if g.MovesVols() && w.underlying.refits == nil {
		return nil, recipe.ErrFixedVols
	}
	switch g {
	case Delta:
		return w.delta(m)
	case Gamma, Vanna:
		return w.secondInSpot(m)
	case Vega:
		return w.inModel(m, volShift{quote: AllVols, size: w.vegaStep()})
	case Volga:
		step := w.underlying.refits.Typical / 12 // since its noise grows much faster than vega's as the step shrinks
		weight := 1 / (step * step)
		return []term{
			{-2 * weight, w.at(move{}, smallBump)}, {weight, w.at(allVols(-step), smallBump)}, {weight, w.at(allVols(step), smallBump)},
		}, nil
	case RhoDomestic:
		return w.inRate(m, 1, false, func(size float64) move { return move{domestic: size} })
	case RhoForeign:
		if !w.today.about.HasSpot() {
			return []term{{0, w.price}}, nil
		}
		return w.inRate(m, 1, true, func(size float64) move { return move{foreign: size} })
	case Theta, ThetaByDate:
		return w.theta(g == ThetaByDate), nil
	}
	return nil, fault.In("greeks", "there is no %v", g)
}

func (w *worksheet) vegaStep() float64 { return w.underlying.refits.Typical / 20 }

func allVols(size float64) move { return move{vol: volShift{quote: AllVols, size: size}} }

func (w *worksheet) secondInSpot(m measure) (terms []term, err error) {
	s, err := w.stencilUnder(m.sticky)
	if err != nil {
		return nil, err
	}
	if Greek(m.index) == Gamma {
		return w.acrossSpots(s, move{sticky: m.sticky}, wideBump, s.shape.curve, 1/(s.step*s.step)), nil
	}
	for _, volStep := range []float64{-w.vegaStep(), w.vegaStep()} {
		moved := allVols(volStep)
		moved.sticky = m.sticky
		terms = append(terms, w.acrossSpots(s, moved, crossBump, s.shape.slope, 0.5/(s.step*volStep))...)
	}
	return terms, nil
}

func (w *worksheet) acrossSpots(s stencil, m move, how purpose, weights [5]float64, factor float64) (terms []term) {
	for point, weight := range weights {
		m.spot = s.shift(point)
		if weight != 0 {
			terms = append(terms, term{weight / 12 * factor, w.at(m, how)})
		}
	}
	return terms
}
