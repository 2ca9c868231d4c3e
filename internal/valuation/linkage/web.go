// Package linkage is how a job's underlyings hang together: their baskets, correlations and currencies. It finds the
// assets that one trade needs, which alone decide that trade's paths.
package linkage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// MostAssets bounds those of one trade, with the pairs that its quanto needs.
const MostAssets = 100

// Basket is a level that is made of the spots of some assets.
type Basket struct {
	Name  string
	Kind  joint.Kind
	Parts []Part
	// Currency is that of its trades. It may be empty if all its assets have the same. Only a cross has a Base.
	Currency, Base string
}

// Part is an asset of a basket. In a product the weight is a power, of 1 or -1.
type Part struct {
	Asset  string
	Weight float64
}

// Correlation is that of the Brownian motions of two spots, or a change in it.
type Correlation struct {
	First, Second string
	Value         float64
}

// Web never changes. It matches names in any letter case. A nil one has nothing.
type Web struct {
	assets       map[string]currency.Pair
	pairs        []currency.Pair // the assets that have a base, by name
	baskets      map[string]Basket
	correlations map[[2]string]float64
}

func fold(name string) string { return strings.ToLower(name) }

func keyOf(first, second string) [2]string {
	return [2]string{min(fold(first), fold(second)), max(fold(first), fold(second))}
}

func byName(a, b string) int { return cmp.Compare(fold(a), fold(b)) }

// New takes sound baskets, of assets that there are.
func New(assets []currency.Pair, baskets []Basket, correlations []Correlation) *Web {
	w := &Web{assets: map[string]currency.Pair{}, baskets: map[string]Basket{}, correlations: map[[2]string]float64{}}
	for _, a := range assets {
		if w.assets[fold(a.Name)] = a; a.Base != "" {
			w.pairs = append(w.pairs, a)
		}
	}
	slices.SortFunc(w.pairs, func(a, b currency.Pair) int { return byName(a.Name, b.Name) })
	for _, b := range baskets {
		w.baskets[fold(b.Name)] = b
	}
	for _, c := range correlations {
		w.correlations[keyOf(c.First, c.Second)] = c.Value
	}
	return w
}

// Correlation returns that of two different assets, if the job gives it.
func (w *Web) Correlation(first, second string) (value float64, given bool) {
	value, given = w.correlations[keyOf(first, second)]
	return value, given
}

// basket takes an asset for a sum of one.
func (w *Web) basket(name string) (b Basket, found bool) {
	if w == nil {
		return b, false
	}
	if a, is := w.assets[fold(name)]; is {
		return Basket{Name: a.Name, Parts: []Part{{a.Name, 1}}, Currency: a.Currency, Base: a.Base}, true
	}
	b, found = w.baskets[fold(name)]
	return b, found
}

// Pairs returns the assets that have a base.
func (w *Web) Pairs() []currency.Pair { return slices.Clone(w.pairs) }
