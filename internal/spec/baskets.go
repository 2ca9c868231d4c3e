package spec

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

var basketKinds = map[string]joint.Kind{"sum": joint.Sum, "worst": joint.Worst, "best": joint.Best, "cross": joint.Product}

// basket is one of the job's, with what a row needs to be read on it.
type basket struct {
	linkage.Basket
	first  int               // the place of its first asset by name
	reader *underlyingReader // that asset's, with the basket's level and currencies; nil if the basket has an error
}

// mostBaskets lets each note of a big book have its own initial levels.
const mostBaskets = 100_000

func (j *jobReader) readBaskets() error {
	if !j.Named && j.top.Has("baskets") {
		return j.top.Locate(fault.In("baskets", "are made of named assets, so put the markets under underlyings"))
	}
	var errs []error
	for _, page := range j.top.Pages("baskets", mostBaskets) {
		errs = append(errs, j.readPageOfBaskets(page))
	}
	return input.Join(errs...)
}

func (j *jobReader) readPageOfBaskets(all *input.Record) error {
	var errs []error
	for _, name := range all.Names() {
		if name == "" || j.placeOf(name) >= 0 || j.basketNamed(name) != nil {
			all.Refuse(name, "needs a name that differs from those of the underlyings and the other baskets in more than letter case")
			continue
		}
		b := &basket{Basket: linkage.Basket{Name: name}}
		err := j.readBasket(all.Section(name), b)
		if j.baskets[strings.ToLower(name)], errs = b, append(errs, err); err == nil {
			j.settleBasket(b)
			j.Baskets = append(j.Baskets, b.Basket)
		}
	}
	return input.Join(all.Err(), input.Join(errs...))
}

func (s *Spec) basketNamed(name string) *basket { return s.baskets[strings.ToLower(name)] }

// nameItsAssets refuses the basket where only an underlying will do.
func (b *basket) nameItsAssets(field string) error {
	var names []string
	for _, part := range b.Parts {
		names = append(names, part.Asset)
	}
	return fault.In(field, "%s is a basket, which has no market of its own; name its assets: %s", fault.Excerpt(b.Name), listed(names))
}

func (j *jobReader) readBasket(r *input.Record, b *basket) (err error) {
	r.Allow("kind", "weights", "initial", "currency", "base", "legs")
	b.Kind = input.Choice(r, "kind", basketKinds)
	if r.Has("currency") {
		b.Currency = strings.ToUpper(r.Text("currency"))
	}
	switch {
	case r.Err() != nil:
		return r.Err()
	case b.Kind == joint.Product:
		j.readCross(r, b)
	default:
		err = j.readWeights(r, b)
	}
	refuseUnread(r, "a basket of the kind "+strings.ToLower(r.Text("kind")))
	return input.Join(r.Err(), err)
}

// readWeights divides each by its asset's initial level, if those are given.
func (j *jobReader) readWeights(r *input.Record, b *basket) error {
	if !r.Has("weights") && (!r.Has("initial") || b.Kind == joint.Sum) {
		r.Refuse("weights", "is missing")
	}
	weights, badWeights := j.readByAsset(r, "weights")
	initial, badInitial := j.readByAsset(r, "initial")
	if err := input.Join(badWeights, badInitial); err != nil {
		return err
	}
	if b.Parts = weights; weights == nil {
		for _, level := range initial {
			b.Parts = append(b.Parts, linkage.Part{Asset: level.Asset, Weight: 1})
		}
	}
	if initial != nil && !slices.EqualFunc(b.Parts, initial, func(a, b linkage.Part) bool { return a.Asset == b.Asset }) {
		return r.Locate(fault.In("initial", "must name the same assets as weights"))
	}
	for i, level := range initial {
		b.Parts[i].Weight /= level.Weight
	}
	return nil
}

// readByAsset returns a number for each of some assets, in the order of their names.
func (j *jobReader) readByAsset(owner *input.Record, key string) (parts []linkage.Part, err error) {
	const least, most = 1e-30, 1e30
	r := owner.Section(key)
	names := r.Keys()
	if owner.Has(key) && r.Err() == nil && (len(names) == 0 || len(names) > linkage.MostAssets) {
		return nil, owner.Locate(fault.In(key, "has %d assets, and a basket has from 1 to %d", len(names), linkage.MostAssets))
	}
	for _, name := range names {
		x := r.Number(name)
		u, problem := j.assetWithSpot(name)
		switch {
		case problem != "":
			r.Refuse(name, "%s", problem)
		case slices.ContainsFunc(parts, func(p linkage.Part) bool { return p.Asset == u.Name }):
			r.Refuse(name, "is given twice")
		case key == "initial" && x <= 0:
			r.Refuse(name, "an initial level must be above 0")
		case x == 0:
			r.Refuse(name, "a weight cannot be 0; leave the asset out")
		case math.Abs(x) < least || math.Abs(x) > most:
			r.Refuse(name, "must be from %g to %g in size", least, most)
		default:
			parts = append(parts, linkage.Part{Asset: u.Name, Weight: x})
		}
	}
	slices.SortFunc(parts, byAsset)
	return parts, r.Err()
}

func byAsset(a, b linkage.Part) int {
	return inAnyCase(a.Asset, b.Asset)
}

func (j *jobReader) assetWithSpot(name string) (u *Underlying, problem string) {
	switch i := j.placeOf(name); {
	case i < 0 && j.basketNamed(name) != nil:
		return nil, "is a basket, and a basket is made of underlyings alone"
	case i < 0:
		return nil, "is not among the underlyings, which are " + j.names()
	case !j.Underlyings[i].HasSpot && !j.Underlyings[i].Broken:
		return nil, "has no spot, so it cannot be in a basket"
	default:
		return j.Underlyings[i], ""
	}
}

func (j *jobReader) settleBasket(b *basket) {
	b.first = j.placeOf(slices.MinFunc(b.Parts, byAsset).Asset)
	u := *j.Underlyings[b.first]
	for i, part := range b.Parts {
		asset := j.Underlyings[j.placeOf(part.Asset)]
		if asset.Currency != u.Currency {
			u.Currency = ""
		}
		u.Market.Spot = b.levelWith(u.Market.Spot, i, asset.Market.Spot)
	}
	u.Name, u.Base, u.Currency = b.Name, b.Base, cmp.Or(b.Currency, u.Currency)
	b.reader = &underlyingReader{j, &u}
}

// levelWith takes the level of the parts before one, and that one's spot.
func (b *basket) levelWith(before float64, part int, spot float64) float64 {
	own := float64(b.Parts[part].Weight * spot)
	if b.Kind == joint.Product {
		if own = spot; b.Parts[part].Weight < 0 {
			own = 1 / spot
		}
	}
	if part == 0 {
		return own
	}
	return [...]float64{
		joint.Sum: before + own, joint.Worst: min(before, own), joint.Best: max(before, own), joint.Product: before * own,
	}[b.Kind]
}
