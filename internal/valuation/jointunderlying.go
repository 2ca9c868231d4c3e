package valuation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// jointUnderlying is what the trades that have the same needs are on. It lasts for one call.
type jointUnderlying struct {
	*linkage.Needs
	assets []*underlying
	pasts  []past    // of the sources
	risks  []measure // by asset
	today  *world    // for what needs no paths
}

// Needs returns nil for a position that is on one plain asset. The others are joint.
func (p Position) Needs(web *linkage.Web) (*linkage.Needs, error) {
	c, _ := trade.ContractOf(p.Product)
	return web.Resolve(p.Underlying, namesIn(&c), p.Quanto)
}

func namesIn(c *contract) []string {
	if isScript(c) {
		return c.Path.Script.Names
	}
	return nil
}

// joiner finds the underlyings of a book's joint positions.
type joiner struct {
	web         *linkage.Web
	underlyings map[string]*underlying
	rates       map[string]float64 // the fixed ones of currencies
	known       map[string]joined
}

type joined struct {
	*underlying
	err error
}

// underlyingOf returns nil for a position that is not joint.
func (j *joiner) underlyingOf(held *position) (*underlying, error) {
	names := namesIn(held.contract)
	if j.underlyings[held.underlying] != nil && len(names) == 0 && held.quanto == "" {
		return nil, nil
	}
	key := fmt.Sprintf("%q %q %q", held.underlying, held.quanto, names)
	found, known := j.known[key]
	if !known {
		var needs *linkage.Needs
		if needs, found.err = j.web.Resolve(held.underlying, names, held.quanto); needs != nil && found.err == nil {
			found.underlying, found.err = j.join(needs)
		}
		j.known[key] = found
	}
	return found.underlying, found.err
}

func (j *joiner) join(needs *linkage.Needs) (*underlying, error) {
	u, about, typical := &jointUnderlying{Needs: needs}, descriptor.Of(nil), math.Inf(1)
	var worlds []*world
	for _, name := range needs.Assets {
		asset := j.underlyings[name]
		switch {
		case asset == nil:
			return nil, errNoUnderlying(name)
		case !asset.about.HasSpot() || asset.about.WithRates:
			return nil, fault.Unsupported("model", "%s is under %s, and a trade on several assets or a quanto needs models whose rates are certain",
				fault.Excerpt(name), asset.about.Name)
		case asset.about.Later != nil:
			about.Later = asset.about.Later // which only says that there are dates
		}
		if asset.refits != nil {
			typical = min(typical, asset.refits.Typical)
		}
		u.assets, worlds = append(u.assets, asset), append(worlds, &world{market: asset.Market})
	}
	for _, source := range needs.Sources {
		u.pasts = append(u.pasts, u.pastOf(source))
	}
	u.today = u.worldOf(about, worlds, slices.Repeat([]float64{1}, len(worlds)), needs.Mixing)
	stated := Underlying{Name: needs.Underlying, Market: u.today.market, Currency: needs.Currency, Conversion: j.rates[needs.Currency]}
	whole := &underlying{Underlying: stated, about: about, joint: u}
	if !slices.ContainsFunc(u.assets, (*underlying).hasFixedVols) {
		whole.refits = &refits{Vols: &Vols{Typical: typical}}
	}
	return whole, fault.Finite("underlying", whole.Market.Spot)
}

func (u *underlying) hasFixedVols() bool { return u.Vols == nil && u.about.VolLevel == nil }

func (u *jointUnderlying) worldOf(about *descriptor.Descriptor, assets []*world, scales []float64, correlations *joint.Mixing) *world {
	j := &jointWorld{Needs: u.Needs, assets: assets, scales: scales, correlations: correlations}
	j.Sources = withCarries(u.Sources, assets)
	for i, source := range j.Sources {
		j.pasts = append(j.pasts, u.pasts[i].history(source, j.spotOf))
	}
	m := j.market()
	return &world{market: m, dated: m, about: about, joint: j}
}

// settled is a world in which a trade's past can be settled.
func (u *underlying) settled() *world {
	if u.joint != nil {
		return u.joint.today
	}
	return &world{market: u.Market, dated: u.Market, about: u.about}
}

// doubtsOf adds those that come from the assets.
func (u *jointUnderlying) doubtsOf(d Doubts, c *contract, simulated bool) Doubts {
	d.history, d.noQuotes = cmp.Or(d.history, u.standInDoubt(c)), false
	for i, asset := range u.assets {
		if !simulated || d.poorFit != "" || asset.about.ForFixings != nil {
			continue
		}
		dates := append(earlierDates(c), c.Expiry/4, c.Expiry/2) // since the covariance depends on when the variance comes
		if miss := asset.about.Reach.AtDates(dates, c.Expiry); miss != "" {
			d.poorFit = fault.Excerpt(u.Assets[i]) + ": " + miss
		}
	}
	return d
}
