package linkage

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// Needs is what a trade that is not on one plain asset takes from a web.
type Needs struct {
	Underlying string   // as the web spells it
	Assets     []string // in the order of their names
	Currency   string   // that it pays in, if any is named
	Base       string   // of the underlying, if it has one
	// Sources are the underlying, each asset, and then any other baskets. Named has the place of each name that was asked for.
	Sources []joint.Basket
	Named   map[string]int
	// Crossings has, for each asset, the pairs that lead from its currency to the trade's.
	Crossings [][]joint.Crossing
	// Discounts is the curve of the trade's currency, and Yields that of a unit of the underlying, if it has a unit.
	Discounts Curve
	Yields    *Curve
	// Mixing is by the places of the assets.
	Mixing *joint.Mixing
}

// Curve is one of an asset's.
type Curve struct {
	Asset   int
	Foreign bool
}

// Resolve takes a trade's underlying, the names that its script reads, and the currency of any quanto. It returns nil
// for a trade that needs nothing but its own underlying, under that one's own measure.
func (w *Web) Resolve(underlying string, names []string, quanto string) (*Needs, error) {
	own, found := w.basket(underlying)
	switch {
	case !found && len(names) > 0:
		return nil, fault.In("type", "the script reads %q, and the job has no underlyings section", fault.Excerpt(names[0]))
	case !found && quanto != "":
		return nil, fault.In("quanto", "needs the pair that links the two currencies; put it and the market under underlyings")
	case !found:
		return nil, nil
	}
	read := []Basket{own}
	for _, name := range names {
		b, found := w.basket(name)
		if !found {
			return nil, fault.In("type", "the script reads %q, which is no underlying or basket of the job", fault.Excerpt(name))
		}
		if !slices.ContainsFunc(read, func(other Basket) bool { return other.Name == b.Name }) {
			read = append(read, b)
		}
	}
	if _, isAsset := w.assets[fold(underlying)]; isAsset && len(read) == 1 && (quanto == "" || quanto == own.Currency) {
		return nil, nil
	}
	n := &Needs{Underlying: own.Name, Currency: quanto, Base: own.Base}
	if err := w.gather(n, read); err != nil {
		return nil, err
	}
	n.addSources(read, names)
	return n, w.correlate(n)
}

// gather finds the currency, and the assets.
func (w *Web) gather(n *Needs, read []Basket) (err error) {
	for _, b := range read {
		for _, part := range b.Parts {
			n.Assets = append(n.Assets, w.assets[fold(part.Asset)].Name)
		}
	}
	if n.Currency == "" {
		if n.Currency, err = w.currencyOf(read[0]); err != nil {
			return err
		}
	}
	routes, err := w.routes(n.Assets, n.Currency)
	if err != nil {
		return err
	}
	for _, name := range n.Assets {
		for _, pair := range routes.from(w.assets[fold(name)].Currency) {
			n.Assets = append(n.Assets, pair.Name)
		}
	}
	slices.SortFunc(n.Assets, byName)
	if n.Assets = slices.Compact(n.Assets); len(n.Assets) > MostAssets {
		return fault.In("underlying", "the trade needs %d assets, and the limit is %d", len(n.Assets), MostAssets)
	}
	for _, name := range n.Assets {
		var crossings []joint.Crossing
		at := w.assets[fold(name)].Currency
		for _, pair := range routes.from(at) {
			crossings, at = append(crossings, joint.Crossing{Pair: n.place(pair.Name), ToBase: pair.Currency == at}), otherSide(pair, at)
		}
		n.Crossings = append(n.Crossings, crossings)
	}
	w.findCurves(n, read[0])
	return nil
}

func (w *Web) currencyOf(b Basket) (string, error) {
	if b.Currency != "" {
		return b.Currency, nil
	}
	first := w.assets[fold(b.Parts[0].Asset)]
	for _, part := range b.Parts {
		if other := w.assets[fold(part.Asset)]; other.Currency != first.Currency {
			return "", fault.In("quanto", "is missing, and %s and %s differ in their currency; name the one that the trade pays in, "+
				"here or as the currency of the basket", fault.Excerpt(first.Name), fault.Excerpt(other.Name))
		}
	}
	return first.Currency, nil
}

// findCurves prefers the underlying's own, so that a script which reads another asset too is discounted as ever.
func (w *Web) findCurves(n *Needs, own Basket) {
	var names []string
	for _, part := range own.Parts {
		names = append(names, part.Asset)
	}
	slices.SortFunc(names, byName)
	curveOf := func(code string) *Curve {
		for _, name := range append(names, n.Assets...) {
			if a := w.assets[fold(name)]; a.Currency == code || a.Base == code && code != "" {
				return &Curve{n.place(name), a.Currency != code}
			}
		}
		return nil
	}
	n.Discounts = *curveOf(n.Currency)
	switch _, isAsset := w.assets[fold(own.Name)]; {
	case own.Currency != n.Currency:
	case isAsset:
		n.Yields = &Curve{n.place(own.Name), true}
	case own.Base != "":
		n.Yields = curveOf(own.Base)
	}
}

// Reads is false of a pair that only lends a quanto its drift.
func (n *Needs) Reads(asset int) bool {
	return slices.ContainsFunc(append(slices.Collect(maps.Values(n.Named)), 0), func(source int) bool {
		return slices.ContainsFunc(n.Sources[source].Parts, func(p joint.Part) bool { return p.Asset == asset })
	})
}

func (n *Needs) place(asset string) int {
	i, _ := slices.BinarySearchFunc(n.Assets, asset, byName)
	return i
}

func (n *Needs) addSources(read []Basket, names []string) {
	places := map[string]int{}
	for i, name := range n.Assets {
		places[fold(name)] = i + 1
	}
	n.Sources = make([]joint.Basket, 1+len(n.Assets))
	for i := range n.Assets {
		n.Sources[1+i].Parts = []joint.Part{{Asset: i, Weight: 1}}
	}
	for i, b := range read {
		source := joint.Basket{Kind: b.Kind}
		for _, part := range b.Parts {
			source.Parts = append(source.Parts, joint.Part{Asset: n.place(part.Asset), Weight: part.Weight})
		}
		slices.SortFunc(source.Parts, func(a, b joint.Part) int { return a.Asset - b.Asset })
		if i == 0 {
			n.Sources[0], places[fold(b.Name)] = source, 0
		} else if _, isAsset := places[fold(b.Name)]; !isAsset {
			n.Sources, places[fold(b.Name)] = append(n.Sources, source), len(n.Sources)
		}
	}
	n.Named = map[string]int{}
	for _, name := range names {
		n.Named[name] = places[fold(name)]
	}
}

func (w *Web) correlate(n *Needs) error {
	matrix := make([][]float64, len(n.Assets))
	for i, first := range n.Assets {
		matrix[i] = make([]float64, len(n.Assets))
		for k, second := range n.Assets {
			value, given := w.Correlation(first, second)
			if i == k {
				value = 1
			} else if !given {
				return fault.In("correlations", "the trade needs that of %s and %s, which the job does not give",
					fault.Excerpt(first), fault.Excerpt(second))
			}
			matrix[i][k] = value
		}
	}
	if n.Mixing = joint.NewMixing(matrix); n.Mixing == nil {
		return fault.In("correlations", "those of %s are not positive semi-definite", fault.Excerpt(strings.Join(n.Assets, ", ")))
	}
	return nil
}

// routes has, for each currency but the trade's own, the first pair on the way to that.
type routes map[string]currency.Pair

func (r routes) from(code string) (pairs []currency.Pair) {
	for pair := r[code]; pair.Name != ""; pair = r[code] {
		pairs, code = append(pairs, pair), otherSide(pair, code)
	}
	return pairs
}

func otherSide(pair currency.Pair, code string) string {
	if pair.Currency == code {
		return pair.Base
	}
	return pair.Currency
}

// routes takes the pairs that a trade reads if those will do. Otherwise it takes the fewest of those that have correlations
// with its assets, so that no unrelated pair changes it. Any others serve only to say what is missing.
func (w *Web) routes(assets []string, to string) (found routes, err error) {
	read := slices.DeleteFunc(slices.Clone(w.pairs), func(p currency.Pair) bool { return !slices.Contains(assets, p.Name) })
	related := slices.DeleteFunc(slices.Clone(w.pairs), func(p currency.Pair) bool {
		return slices.ContainsFunc(assets, func(asset string) bool {
			_, given := w.Correlation(p.Name, asset)
			return !given
		})
	})
	for _, pairs := range [][]currency.Pair{read, slices.Concat(read, related), slices.Concat(read, w.pairs)} {
		found = routes{to: {}}
		for queue := []string{to}; len(queue) > 0; queue = queue[1:] {
			for _, p := range pairs {
				next := otherSide(p, queue[0])
				if _, reached := found[next]; !reached && otherSide(p, next) == queue[0] {
					found[next], queue = p, append(queue, next)
				}
			}
		}
		if err = w.unreached(assets, found, to); err == nil {
			break
		}
	}
	return found, err
}

func (w *Web) unreached(assets []string, found routes, to string) error {
	for _, name := range assets {
		switch a := w.assets[fold(name)]; {
		case a.Currency == to:
		case a.Currency == "" || to == "":
			return fault.In("currency", "is named for only some of the trade's underlyings and its quanto; name it for all, "+
				"so that it is known whether %s needs a quanto's drift", fault.Excerpt(name))
		case found[a.Currency].Name == "":
			return fault.In("quanto", "the trade pays in %s and %s is in %s, so it needs a pair that links the two; "+
				"add one to underlyings, with its base", fault.Excerpt(to), fault.Excerpt(name), fault.Excerpt(a.Currency))
		}
	}
	return nil
}
