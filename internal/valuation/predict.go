package valuation

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/market"
)

// Moves is how an underlying has changed from one job to another, in the terms of the old job's risks.
type Moves struct {
	Years       float64
	Days        int
	Settlement  *market.Settlement // the old one
	RateFixings bool               // those differ

	Spot   float64
	Sticky Sticky // as its vols are quoted
	// Vol is at an expiry, and at a strike unless that is nil. It is nil if the vols have not changed.
	Vol func(expiry float64, strike *float64) float64
	// These are of the old underlying's own, and nil where nothing has moved. Without the first two, Vol stands for them.
	Quotes, Parameters, Tenors []float64
	// Correlations are by the other asset's name.
	Correlations map[string]float64
}

// Term is one of those of a prediction.
type Term int

// The terms.
const (
	thetaTerm Term = iota
	deltaTerm
	gammaTerm
	vegaTerm
	vannaTerm
	volgaTerm
	rhoTerm
	correlationTerm
	terms
)

// TermNames are those of the output.
var TermNames = [terms]string{"theta", "delta", "gamma", "vega", "vanna", "volga", "rho", "correlation"}

// prediction is a Taylor series in the moves.
type prediction [terms]estimate

// riskClass is the trades that are asked for the same risks.
type riskClass struct {
	underlying string // empty for the joint trades
	joint      bool
	sticky     Sticky
}

// valueOld values the old book, with the risks to whatever has moved.
func (j *attributor) valueOld() error {
	var classes []riskClass
	members := map[riskClass][]*attributed{}
	for _, t := range j.those(func(t *attributed) bool { return t.Old != nil }) {
		class := j.classOf(t)
		if members[class] == nil {
			classes = append(classes, class)
		}
		members[class] = append(members[class], t)
	}
	whole := j.shown
	for i, class := range classes {
		j.shown = whole.part(float64(i)/float64(len(classes)), float64(i+1)/float64(len(classes)))
		v := valuing{Markets: j.Old, trades: members[class], form: (*attributed).oldForm, ownNumbers: true}
		if j.Predicts {
			v.request, v.visit = j.requestOf(class, v.trades), j.predict
		}
		prices, err := j.value(v)
		if err != nil {
			return err
		}
		for k, t := range v.trades {
			t.old, t.last = prices[k], prices[k]
		}
	}
	return nil
}

func (j *attributor) classOf(t *attributed) (class riskClass) {
	if !j.Predicts {
		return class
	}
	for _, name := range t.OldAssets {
		if m := j.Moves[name]; m != nil {
			class.sticky = max(class.sticky, m.Sticky)
		}
	}
	if class.joint = t.Joint; !t.Joint {
		class.underlying = t.OldAssets[0]
	}
	return class
}

func (j *attributor) requestOf(class riskClass, members []*attributed) Request {
	r := Request{Sticky: class.sticky}
	ask := func(wanted bool, greeks ...Greek) {
		if wanted {
			r.Greeks = append(r.Greeks, greeks...)
		}
	}
	seen := map[string]bool{}
	for _, t := range members {
		for _, name := range t.OldAssets {
			m := j.Moves[name]
			if m == nil || seen[name] {
				continue
			}
			seen[name] = true
			r.VegaByQuote, r.ByParameter = r.VegaByQuote || m.Quotes != nil, r.ByParameter || m.Parameters != nil
			r.RhoByTenor = r.RhoByTenor || m.Tenors != nil
			r.CrossGamma, r.ByCorrelation = r.CrossGamma || class.joint && m.Spot != 0, r.ByCorrelation || class.joint && m.Correlations != nil
			ask(m.Years != 0, Theta)
			ask(m.Spot != 0, Delta, Gamma)
			ask(m.Vol != nil && m.Quotes == nil && m.Parameters == nil, Vega)
			ask(m.Vol != nil && !class.joint, Volga)
			ask(m.Vol != nil && m.Spot != 0 && !class.joint, Vanna)
		}
	}
	return r
}

// predict multiplies each of a trade's risks by its move.
func (j *attributor) predict(t *attributed, v *valued) {
	t.predicted = new(prediction)
	at := place{expiry: max(0, v.contract.Expiry)}
	if !v.isJoint {
		at.strike = t.Old.Product.Summary().Strike
	}
	for i := 1; i < len(v.estimates); i++ {
		var term Term
		var size float64
		switch m := v.measures[i]; {
		case m.asset != nil:
			term, size = j.moveByAsset(m.asset, v.on.joint, at)
		case m.kind == greekMeasure && Greek(m.index) == Theta:
			size = j.movesOfClock(v).Years
		case !v.isJoint:
			term, size = j.Moves[v.on.Name].of(m, at)
		}
		if size != 0 {
			t.predicted[term] = t.predicted[term].plus(size, v.estimates[i])
		}
	}
}

// place is where a trade reads the vols, for a risk to them all.
type place struct {
	expiry float64
	strike *float64
}

func (j *attributor) moveByAsset(a *assetMeasure, u *jointUnderlying, at place) (Term, float64) {
	first, second := cmp.Or(j.Moves[u.Assets[a.first]], &Moves{}), cmp.Or(j.Moves[u.Assets[a.second]], &Moves{})
	switch a.Name {
	case crossGamma:
		return gammaTerm, first.Spot * second.Spot
	case correlation:
		return correlationTerm, first.Correlations[u.Assets[a.second]]
	}
	return first.of(a.of, at)
}

// of returns the move that a measure is to be multiplied by.
func (m *Moves) of(risk measure, at place) (Term, float64) {
	var vol float64
	if m.Vol != nil && risk.kind == greekMeasure {
		vol = m.Vol(at.expiry, at.strike)
	}
	switch g := Greek(risk.index); {
	case risk.kind == quoteMeasure:
		return vegaTerm, moveAt(m.Quotes, risk.index)
	case risk.kind == parameterMeasure:
		return vegaTerm, moveAt(m.Parameters, risk.index)
	case risk.kind == tenorMeasure:
		return rhoTerm, moveAt(m.Tenors, risk.index)
	case g == Delta:
		return deltaTerm, m.Spot
	case g == Gamma:
		return gammaTerm, m.Spot * m.Spot / 2
	case g == Vega && m.Quotes == nil && m.Parameters == nil:
		return vegaTerm, vol
	case g == Vanna:
		return vannaTerm, m.Spot * vol
	case g == Volga:
		return volgaTerm, vol * vol / 2
	}
	return 0, 0
}

// moveAt allows for a risk that only another asset of the trade needed.
func moveAt(moves []float64, place int) float64 {
	if moves == nil {
		return 0
	}
	return moves[place]
}
