package pricing

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/exotic"
	"github.com/lockstep-mc/lockstep/models"
)

var errNoPathFormula = fault.Unsupported("type", "of the trades on fixings, there is a formula only for an asian, a forward-start and a "+
	"continuous lookback, under black-scholes")

const (
	asianNote    = "an arithmetic Asian's price is by a short-expiry series, and not exact"
	lookbackNote = "a lookback's formula takes the one vol of its expiry, and the simulation follows the term structure"
)

// clockOf restates time for the vol of an expiry. It is nil unless the vol varies.
func clockOf(model models.Model, vol float64) exotic.Clock {
	term, varies := fits.ForFixings(model).(models.LocalVol)
	if !varies {
		return nil
	}
	clock := term.Vol.Clock()
	return func(t float64) float64 { return clock.At(t) / (vol * vol) }
}

func (t *task) pathFormula(product Product) (o opinion, err error) {
	r, err := t.retell()
	if err != nil || r.over {
		return opinion{value: r.ledger.Total}, err
	}
	c := t.contract
	if _, err := t.processFor(*c); err != nil {
		return o, err
	}
	model, err := fits.At(t.world.model, c.expiry)
	flat, is := model.(models.BlackScholes)
	if err != nil || !is {
		return o, cmp.Or(err, errNoPathFormula)
	}
	for paid, is := product.(Paid); is; paid, is = product.(Paid) {
		product = paid.Product
	}
	m, clock := t.world.market, clockOf(t.world.model, flat.Vol)
	paid := max(0, c.lastPayment(m))
	fixed := make([]float64, r.fixed)
	for i := range fixed {
		fixed[i], _ = t.fixingAt(c.story.fixings[i]) // retell has found it
	}
	switch p := product.(type) {
	case Asian:
		var exact bool
		asian := exotic.GeometricAsian{Option: p.Option, Strike: p.Strike, Paid: paid, Fixings: p.Fixings[r.fixed:], Past: fixed, Clock: clock}
		if p.Geometric {
			o.value, err = asian.Price(m, flat.Vol)
		} else if o.value, exact, err = exotic.ArithmeticAsian(asian).Price(m, flat.Vol); !exact {
			o.note = asianNote
		}
		return o, err
	case ForwardStart:
		if r.fixed > 0 {
			p.Start, p.Strike = 0, p.Strike*fixed[0]/m.Spot
		}
		o.value, err = exotic.ForwardStart{Option: p.Option, Strike: p.Strike, Start: min(p.Start, p.Expiry), Expiry: p.Expiry, Paid: paid, Clock: clock}.Price(m, flat.Vol)
		return o, err
	case Lookback:
		if p.Fixings == nil {
			o.value, err = exotic.Lookback{Option: p.Option, Expiry: p.Expiry, Paid: paid, Strike: p.Strike, Extreme: c.story.lookback.Extreme}.Price(m, flat.Vol)
			if o.note = barrier.CarryNote(m, p.Expiry); clock != nil {
				o.note = lookbackNote
			}
			return o, err
		}
	}
	return o, errNoPathFormula
}
