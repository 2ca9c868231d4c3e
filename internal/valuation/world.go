package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// world is a market and a model, today's or bumped. It serves one goroutine.
type world struct {
	name      string // of its underlying, if it has one
	market    market.Market
	dated     market.Market // today's, in which a trade's own dates are looked up
	model     models.Model
	about     *descriptor.Descriptor
	err       error                          // why nothing can be priced in it
	processes map[processKey]program.Process // since a fitted model may need a fit for each expiry
	rates     map[forwardRate]*world         // each rate as a spot, under SABR
	joint     *jointWorld                    // nil unless the market is made of several
	asAsset   joint.Asset                    // the latest that an ensemble has taken of it
	shared    *world                         // whose paths it has, if only a trade's past sets it apart
}

type processKey struct {
	expiry float64
	kind   tradeKind
}

// tradeKind is that of a trade for which the model has a form of its own.
type tradeKind int

const (
	anyTrade tradeKind = iota
	onFixings
	withBarrier
)

func newWorld(m market.Market, model models.Model) *world {
	w := &world{market: m, dated: m, processes: map[processKey]program.Process{}, rates: map[forwardRate]*world{}}
	w.setModel(model, nil)
	return w
}

func (w *world) setModel(model models.Model, err error) {
	w.model, w.about, w.err = model, descriptor.Of(model), err
}

// modelFor returns the model that a trade is priced under.
func (w *world) modelFor(c *contract) (models.Model, tradeKind) {
	switch {
	case !c.IsOption() && w.about.ForFixings != nil:
		return w.about.ForFixings, onFixings
	case c.IsOption() && c.Barrier.Exists() && w.about.ForBarriers != nil:
		return w.about.ForBarriers, withBarrier
	}
	return w.model, anyTrade
}

func (w *world) process(c *contract, expiry float64) (program.Process, error) {
	if w.shared != nil {
		return w.shared.process(c, expiry)
	}
	if w.joint != nil {
		return w.joint.process(expiry)
	}
	model, kind := w.modelFor(c)
	key := processKey{expiry, kind}
	if process := w.processes[key]; process != nil {
		return process, nil
	}
	process, err := model.Process(w.market, expiry)
	if err != nil {
		return nil, err
	}
	w.processes[key] = process
	return process, nil
}

// view is how a trade sees its world's paths.
type view struct {
	scale  float64 // multiplies every spot, today's too
	roll   float64 // brings the trade's dates nearer, in years
	byDate bool    // the roll brings the grid's nodes nearer too
	ramp   float64 // spreads each jump in the payoff this far to either side, in units of the spot
}

var plainView = view{scale: 1}

// rolled leaves today and the past where they are.
func (v view) rolled(t float64) float64 {
	if t <= tolerance {
		return t
	}
	return max(0, t-v.roll)
}

func (v view) slope() float64 {
	if v.ramp == 0 {
		return 0
	}
	return 0.5 / v.ramp
}

// markets returns those of its assets, or else its own.
func (w *world) markets() (all []market.Market) {
	if w.joint == nil {
		return []market.Market{w.market}
	}
	for _, asset := range w.joint.assets {
		all = append(all, asset.market)
	}
	return all
}
