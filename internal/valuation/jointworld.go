package valuation

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// jointWorld is what a world of several assets has in place of a model.
type jointWorld struct {
	*linkage.Needs
	Sources      []joint.Basket // with their carries
	assets       []*world
	scales       []float64 // of the assets' paths
	correlations *joint.Mixing
	pasts        []*market.History // of the sources
	ensembles    []*joint.Ensemble // the first that was made, and the latest
}

func (j *jointWorld) spotOf(asset int) float64 { return j.scales[asset] * j.assets[asset].market.Spot }

func (j *jointWorld) curve(c linkage.Curve) *market.Curve {
	if c.Foreign {
		return j.assets[c.Asset].market.Foreign
	}
	return j.assets[c.Asset].market.Domestic
}

// market is what a trade reads of its underlying. Only one that can be delivered has a yield, and so a forward.
func (j *jointWorld) market() market.Market {
	underlying := j.Sources[0]
	first := j.assets[underlying.Parts[0].Asset].market
	for _, leg := range underlying.Parts {
		if m := j.assets[leg.Asset].market; underlying.Kind == joint.Product && m.Settlement.Delivery(0) > first.Settlement.Delivery(0) {
			first = m
		}
	}
	m := market.Market{Spot: underlying.Level(j.spotOf), Domestic: j.curve(j.Discounts), Settlement: first.Settlement, History: j.pasts[0]}
	if m.Foreign = m.Domestic; j.Yields != nil {
		m.Foreign = j.curve(*j.Yields)
	}
	if j.Yields != nil && underlying.IsOneAsset() {
		m.Dividends = first.Dividends
	}
	return m
}

// throughTime stands for every joint trade when an asset chooses its model. Even a vanilla depends on when each asset has
// its variance, since that sets their covariance.
var throughTime = contract{Path: new(trade.PathPayoff)}

// withCarries returns the sources, with each cross's legs restated for the later of their delivery dates.
func withCarries(sources []joint.Basket, assets []*world) []joint.Basket {
	for i, b := range sources {
		if b.Kind != joint.Product || !slices.ContainsFunc(b.Parts, func(p joint.Part) bool { return assets[p.Asset].market.Settlement != nil }) {
			continue
		}
		sources = slices.Clone(sources)
		sources[i].Carry = func(t float64) float64 {
			carry, latest := 1.0, t
			for _, leg := range b.Parts {
				latest = max(latest, assets[leg.Asset].market.Settlement.Delivery(t))
			}
			for _, leg := range b.Parts {
				m := assets[leg.Asset].market
				own := m.Settlement.Delivery(t)
				points := m.Foreign.Discount(latest) / m.Foreign.Discount(own) * (m.Domestic.Discount(own) / m.Domestic.Discount(latest))
				carry *= numeric.Pow(points, leg.Weight)
			}
			return carry
		}
	}
	return sources
}

// process gives every expiry the same ensemble if the models allow that, so that their trades are one strand.
func (j *jointWorld) process(expiry float64) (program.Process, error) {
	assets := make([]joint.Asset, len(j.assets))
	for i, w := range j.assets {
		process, err := w.process(&throughTime, expiry)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", fault.Excerpt(j.Assets[i]), err)
		}
		if w.asAsset.Process != process {
			w.asAsset = joint.NewAsset(process, w.market.Forward)
		}
		assets[i] = w.asAsset
		assets[i].Scale = j.scales[i]
	}
	for _, e := range j.ensembles {
		if slices.EqualFunc(e.Assets, assets, func(a, b joint.Asset) bool { return a.Process == b.Process }) {
			return e, nil
		}
	}
	e := &joint.Ensemble{Assets: assets, Mixing: j.correlations, Crossings: j.Crossings, Sources: j.Sources}
	j.ensembles = append(j.ensembles[:min(1, len(j.ensembles))], e)
	return e, nil
}

// named returns a source that a script asks for, with its spot and its history.
func (w *world) named(name string) (payoff.Source, market.Market) {
	if w.joint == nil {
		return 0, w.market
	}
	source := w.joint.Named[name]
	return payoff.Source(source), w.joint.sourceAsMarket(source)
}

func (j *jointWorld) sourceAsMarket(source int) market.Market {
	return market.Market{Spot: j.Sources[source].Level(j.spotOf), History: j.pasts[source]}
}

// checkJoint refuses what a trade asks of its world, if that cannot give it.
func (t *task) checkJoint() error {
	c, j := t.contract, t.world.joint
	switch {
	case j == nil && isScript(c):
		for _, name := range c.Path.Script.Names {
			if !strings.EqualFold(name, t.world.name) {
				return fault.Unsupported("type", "the script reads %q, so it can be priced only with the whole job", fault.Excerpt(name))
			}
		}
	case j != nil && c.Strip != nil && !c.Strip.OnSpot():
		return fault.In("type", "a trade on rates can be neither on a basket nor a quanto")
	case j != nil && c.InKind && j.Yields == nil:
		return fault.Unsupported("payout", "foreign needs an underlying that can be delivered, which a basket or a quanto is not")
	}
	return nil
}

// lawOf is roughly that of one of an ensemble's sources.
func lawOf(process program.Process, source int, t float64) (forward, variance float64) {
	e := process.(*joint.Ensemble)
	return e.Forward(source, t), e.Variance(source)(t)
}
