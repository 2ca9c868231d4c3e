package valuation

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// snapshot returns the book as it stands, each trade with what is asked of it. It sets the request's ByAsset.
func (p *Pricer) snapshot(r *Request) ([]*valued, error) {
	if err := r.Check(p.options); err != nil {
		return nil, err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, s := range r.Scenarios {
		for name := range s.Shocks {
			if name != "" && p.underlyings[name] == nil && !p.isPart {
				return nil, fmt.Errorf("scenario %q: %w", s.Name, errNoUnderlying(name))
			}
		}
	}
	book, joints := p.held(r.Rates)
	r.ByAsset = r.ByAsset || len(joints) > 0
	asked, err := p.asksOf(*r, joints)
	if err != nil {
		return nil, err
	}
	desk := newDeskUnits(r.Desk)
	for _, v := range book {
		if a := asked[v.on]; a != nil {
			v.asked, v.conversion, v.buckets = a.pass, &a.conversion, a.buckets
		}
		if v.units = desk.ofPlain(v.underlying); v.isJoint {
			v.units = desk.ofJoint(v.underlying, v.currency, v.on.Market.Spot)
		}
	}
	if r.TotalsAlone {
		formPools(book, r.TotalsBy)
	}
	return book, nil
}

// held settles the past of each position. It also returns the joint underlyings, in the order of their first trades.
func (p *Pricer) held(rates map[string]float64) (book []*valued, joints []*underlying) {
	book, all := make([]*valued, 0, len(p.places)), make([]valued, len(p.positions))
	j, met := joiner{p.Web, p.underlyings, rates, map[string]joined{}}, map[*underlying]bool{}
	for i, held := range p.positions {
		if held == nil {
			continue
		}
		v, err := &all[i], held.err
		v.position, v.on, v.place = held, p.underlyings[held.underlying], len(book)
		if joint, unjoined := j.underlyingOf(held); unjoined != nil {
			err = cmp.Or(err, unjoined)
		} else if joint != nil && err == nil {
			v.on, v.isJoint, v.currency = joint, true, joint.Currency
		}
		if v.isJoint && !met[v.on] {
			met[v.on], joints = true, append(joints, v.on)
		}
		if v.on == nil {
			err = cmp.Or(err, errNoUnderlying(held.underlying))
		} else if err == nil {
			v.standing, v.doubts.history, err = standing(held.contract, v.on.settled())
		}
		if err != nil {
			v.fail(err)
		}
		book = append(book, v)
	}
	return book, joints
}

// asks is what a request comes to for one underlying.
type asks struct {
	*pass
	conversion currency.Conversion
	buckets    *[3][]string // nil unless the totals are by asset
}

// asksOf gives all the joint underlyings one pass, so that they can be valued together.
func (p *Pricer) asksOf(r Request, joints []*underlying) (map[*underlying]*asks, error) {
	var all []*underlying
	pairs := p.pairs
	for _, name := range slices.Sorted(maps.Keys(p.underlyings)) {
		if all = append(all, p.underlyings[name]); !p.isPart {
			pairs = append(pairs, p.underlyings[name].pair())
		}
	}
	together := r.convertedBy(currency.Conversion{})
	asked, common := map[*underlying]*asks{}, together.ofJointTrades()
	for _, u := range append(all, joints...) {
		a := &asks{pass: &common}
		if r.wantsTotals() {
			var err error
			if a.conversion, err = conversionOf(u.Underlying, pairs, r); err != nil {
				return nil, err
			}
		}
		if asked[u] = a; u.joint != nil {
			u.joint.risks = together.risksByAsset(u.joint)
			continue
		}
		if a.pass = new(r.convertedBy(a.conversion).measures(u)); r.ByAsset {
			a.buckets = new(u.buckets())
		}
	}
	return asked, nil
}
