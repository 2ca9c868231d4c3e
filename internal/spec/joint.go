package spec

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// Joint is what a trade takes from the job if it is on a basket, reads another asset, or is a quanto.
type Joint struct {
	Assets   []int  // their places among the underlyings
	Currency string // that it pays in, if that is known
	// Level is today's, of its underlying or its basket. Discounts is the curve of its currency.
	Level     float64
	Discounts *market.Curve

	err error
}

// Position returns a trade as it is valued.
func (s *Spec) Position(t *Trade) valuation.Position {
	return t.PositionOn(s.Underlyings[t.Underlying].Name)
}

// PositionOn takes the name of the underlying at the trade's place.
func (t *Trade) PositionOn(underlying string) valuation.Position {
	if t.Basket != "" {
		underlying = t.Basket
	}
	return valuation.Position{Trade: t.Trade, Underlying: underlying, Labels: t.Labels, Quanto: t.Quanto}
}

// HasJoint reports whether any trade is.
func (s *Spec) HasJoint() bool {
	return slices.ContainsFunc(s.Trades, func(t Trade) bool { return t.Joint != nil })
}

// readWeb follows the underlyings.
func (j *jobReader) readWeb() error {
	badBaskets := j.readBaskets()
	badCorrelations := j.readCorrelations()
	if j.webBroken = badCorrelations != nil; j.Named {
		j.Web = linkage.New(j.Pairs(), j.Baskets, j.Correlations)
	}
	return input.Join(badBaskets, badCorrelations)
}

// jointOf returns nil for a trade on one plain asset. Trades with the same needs share the answer.
func (j *jobReader) jointOf(t *Trade) *Joint {
	var names []string
	if len(j.own.inOrder) > 0 {
		if c, _ := trade.ContractOf(t.Product); c.Path != nil && c.Path.Script != nil {
			names = c.Path.Script.Names
		}
	}
	if len(names) == 0 && t.Basket == "" && t.Quanto == "" {
		return nil
	}
	held := j.Position(t)
	key := fmt.Sprintf("%q %q %q", held.Underlying, held.Quanto, names)
	found, known := j.joints[key]
	if known {
		return found
	}
	if needs, err := held.Needs(j.Web); err != nil {
		found = &Joint{err: err}
	} else if needs != nil {
		found = &Joint{Currency: needs.Currency}
		for _, name := range needs.Assets {
			found.Assets = append(found.Assets, j.placeOf(name))
		}
		found.Level = j.Underlyings[t.Underlying].Market.Spot
		if t.Basket != "" {
			found.Level = j.basketNamed(t.Basket).reader.Market.Spot
		}
		found.Discounts = *curveOn(&j.Underlyings[found.Assets[needs.Discounts.Asset]].Market, needs.Discounts.Foreign)
	}
	j.joints[key] = found
	return found
}

// link settles a trade's error and what it needs, and extends the horizons of those assets.
func (j *jobReader) link(t *Trade) {
	if t.row.Err() == nil {
		if t.Joint = j.jointOf(t); t.Joint != nil && t.Joint.err != nil && j.webBroken {
			t.row.Fail(input.ErrBlocked)
		} else if t.Joint != nil {
			t.row.Fail(t.Joint.err)
		}
	}
	if t.Err = t.row.Err(); t.Err != nil {
		t.Product, t.Quanto = nil, ""
		t.Joint = j.jointOf(t) // as the valuation will see it
		return
	}
	if t.Expiry > 0 && fault.Time("expiry", t.Expiry) == nil {
		for _, place := range t.Assets() {
			u := j.Underlyings[place]
			u.Horizon = max(u.Horizon, t.Expiry, timegrid.UsualStep)
		}
	}
}

// Assets returns the places of the underlyings that a trade needs.
func (t *Trade) Assets() []int {
	if t.Joint != nil {
		return t.Joint.Assets
	}
	return []int{t.Underlying}
}
