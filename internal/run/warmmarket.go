package run

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// warmMarket is one of a session's underlyings. A change makes a new one.
type warmMarket struct {
	*Underlying             // at the spot that it was calibrated at
	started     *Underlying // before the part of the calibration that needs paths
	digest      spec.Digest
	state       valuation.State
	spot        float64
	moved       map[valuation.Sticky]valuation.State // to that spot, as they are needed
}

func newMarket(c *Call, stated *spec.Underlying, digest spec.Digest, o valuation.Options, horizon float64) (*warmMarket, error) {
	started, err := start(stated, &stated.Model, stated.SmilesFor(&stated.Model))
	if c.Warnings = append(c.Warnings, started.takeWarnings()...); err != nil {
		return nil, fault.Mark(err, fault.ErrBadInput)
	}
	m := &warmMarket{Underlying: started, started: started, digest: digest, spot: stated.Market.Spot}
	if !started.IsFinished() && horizon > 0 {
		return m.finished(c, o, horizon)
	}
	if stated.Model.Fit != nil {
		c.Calibrated++
	}
	return m.with(c, started, o)
}

// with takes a fit, on which no figure is known.
func (m warmMarket) with(c *Call, u *Underlying, o valuation.Options) (_ *warmMarket, err error) {
	m.Underlying, m.moved = u, nil
	m.state, err = valuation.NewState(c.Simulator, u.forPricer(), o)
	return &m, err
}

// finished does the part of the calibration that needs paths, from its start.
func (m *warmMarket) finished(c *Call, o valuation.Options, horizon float64) (*warmMarket, error) {
	u := *m.started
	u.Underlying, u.Stated, u.horizon, u.fitWarnings = m.Underlying.Underlying, m.Stated, horizon, slices.Clone(u.fitWarnings)
	if err := u.finish(c.Context, c.Simulator, c.Phase("calibrating")); err != nil {
		return nil, err
	}
	c.Calibrated++
	for _, w := range u.takeWarnings() {
		if !slices.Contains(m.fitWarnings, w) {
			c.Warnings = append(c.Warnings, w)
		}
	}
	return m.with(c, &u, o)
}

// restated gives the fit to another reading of the same market and model, and puts the spot back.
func (m *warmMarket) restated(c *Call, stated *spec.Underlying, o valuation.Options, keepsFigures bool) (*warmMarket, error) {
	u := *m.Underlying
	u.Underlying, u.Stated = stated, &stated.Model
	next, err := m.with(c, &u, o)
	if err != nil {
		return nil, err
	}
	if next.state, next.spot = next.state.WithRefitsOf(m.state), stated.Market.Spot; keepsFigures {
		next.state = next.state.WithFiguresOf(m.state)
	}
	return next, nil
}

// reaching returns the markets with models that serve up to some times.
func reaching(c *Call, markets []*warmMarket, o valuation.Options, horizons []float64) (_ []*warmMarket, err error) {
	markets = slices.Clone(markets)
	for place, m := range markets {
		if horizons[place] > m.horizon {
			if markets[place], err = m.extended(c, o, horizons[place]); err != nil {
				return nil, err
			}
		}
	}
	return markets, nil
}

// extended keeps the figures, since a leverage that is fitted for longer is the same up to its old horizon.
func (m *warmMarket) extended(c *Call, o valuation.Options, horizon float64) (next *warmMarket, err error) {
	u := *m.Underlying
	u.horizon = horizon
	switch reach := m.About.Reach; {
	case !m.IsFinished():
		return m.finished(c, o, horizon)
	case m.started.IsFinished() || !reach.EndsAtHorizon:
		next = new(*m)
		next.Underlying = &u
		return next, nil
	case reach.Last+timegrid.Tolerance >= horizon || reach.Last+timegrid.Tolerance < m.horizon: // the latter if the job sets it
		next, err = m.with(c, &u, o) // whose refits reach further
	default:
		next, err = m.finished(c, o, horizon)
	}
	if err == nil {
		next.state = next.state.WithFiguresOf(m.state)
	}
	return next, err
}

func (m warmMarket) at(spot float64) *warmMarket {
	if spot != m.spot {
		m.spot, m.moved = spot, nil
	}
	return &m
}

// stateUnder always starts from the spot of the calibration, so the moves on the way leave no trace.
func (m *warmMarket) stateUnder(c *Call, sticky valuation.Sticky) (valuation.State, error) {
	if state, known := m.moved[sticky]; known {
		return state, nil
	}
	state, err := m.state.AtSpot(c.Context, c.Simulator, m.spot, sticky)
	if err != nil {
		return state, err
	}
	if m.moved == nil {
		m.moved = map[valuation.Sticky]valuation.State{}
	}
	m.moved[sticky] = state
	return state, nil
}
