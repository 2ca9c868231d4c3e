package study

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// JointBook is the joint trades that have a price and pay in one currency, so that they add up unconverted.
type JointBook struct {
	Currency  string
	positions []valuation.Position
	assets    map[int]valuation.Underlying // by place
	spots     int                          // that the trades move, each counting its own
	web       *linkage.Web
}

// JointBooks are in the order of their first trades.
func JointBooks(r *run.Run, prices result.Prices) (books []*JointBook) {
	for i := range r.Spec.Trades {
		t := &r.Spec.Trades[i]
		if t.Joint == nil || prices.Trades[i].Price.Err != nil || t.Expiry <= 0 {
			continue
		}
		k := slices.IndexFunc(books, func(b *JointBook) bool { return b.Currency == t.Joint.Currency })
		if k < 0 {
			k, books = len(books), append(books, &JointBook{Currency: t.Joint.Currency, assets: map[int]valuation.Underlying{}, web: r.Spec.Web})
		}
		b, held := books[k], r.Spec.Position(t)
		held.ID = strconv.Itoa(i)
		b.positions, b.spots = append(b.positions, held), b.spots+len(t.Joint.Assets)
		for _, place := range t.Joint.Assets {
			if _, has := b.assets[place]; !has {
				u := r.Underlyings[place]
				b.assets[place] = valuation.Underlying{
					Name: u.Name, Market: u.Market, Model: u.Fit.Model, Vols: u.QuietVols(), Base: u.Base, Currency: u.Currency,
				}
			}
		}
	}
	return books
}

// jointSizes are the same for every book, since its assets have no one scale.
var jointSizes = map[Factor][]float64{Spot: {-0.1, -0.05, 0.05, 0.1}, Vol: {-0.01, 0.01}, Correlation: {-0.1, -0.05, 0.05, 0.1}}

// JointBook moves the spot, the vols or the correlations of every asset. Each trade may have paths of its own, so a
// big book gets fewer sooner than one underlying's does.
func (l Lab) JointBook(joint *JointBook) *Book {
	const dearer = 64
	b := &Book{lab: l, web: joint.web, positions: joint.positions, work: dearer * joint.spots}
	for _, place := range slices.Sorted(maps.Keys(joint.assets)) {
		b.underlyings = append(b.underlyings, joint.assets[place])
	}
	b.sizes = func(_ context.Context, factor Factor) ([]float64, error) { return jointSizes[factor], nil }
	return b
}
