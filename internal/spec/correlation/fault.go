package correlation

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

const (
	// ridge is added to the diagonal, so that a singular table passes whatever its rounding.
	ridge = 1e-12
	// mostWork bounds a search in multiplications, since missing pairs can make the sets too many to try. A table with
	// none missing takes less.
	mostWork = 4e8
)

// Fault returns a few assets, in order, whose correlations cannot all hold. It returns nil if it finds none.
func (t Table) Fault() []int {
	if three := t.worstThree(); three != nil {
		return three
	}
	if s := t.search(); s.first != nil {
		return t.narrow(s.first)
	}
	return nil
}

// worstThree is the three with the most negative determinant, which a slip of the keyboard is most likely to be among.
func (t Table) worstThree() (worst []int) {
	least := -1e-9
	for i, row := range t {
		for k, a := range row[:i] {
			for m := 0; m < k && !math.IsNaN(a); m++ {
				b, c := row[m], t[k][m]
				if determinant := 1 + float64(2*a*b*c) - float64(a*a) - float64(b*b) - float64(c*c); determinant < least {
					least, worst = determinant, []int{m, k, i}
				}
			}
		}
	}
	return worst
}

// search goes through the sets whose pairs are all given, by Bron and Kerbosch's method with a pivot, and factors each on the way.
type search struct {
	Table
	partners []big.Int // of each asset, as bits
	assets   []int     // the set in hand
	factor   [][]float64
	work     int

	first   []int   // the first set that failed, which is sound without its last asset
	suspect big.Int // every asset that may be in a set that fails
}

func (t Table) search() *search {
	s := &search{Table: t, partners: make([]big.Int, len(t))}
	all := new(big.Int)
	for i := range t {
		all.SetBit(all, i, 1)
		for k := range t {
			if k != i && t.Has(i, k) {
				s.partners[i].SetBit(&s.partners[i], k, 1)
			}
		}
	}
	s.extend(all, new(big.Int))
	return s
}

func (s *search) gaveUp() bool { return s.work > mostWork }

func (s *search) extend(open, done *big.Int) {
	if open.Sign() == 0 {
		return
	}
	for _, next := range members(new(big.Int).AndNot(open, s.pivot(open, done))) {
		if s.work += len(s.assets)*len(s.assets)/2 + len(s.Table); s.gaveUp() {
			return
		}
		row := nextRow(s.factor, func(k int) float64 { return s.At(next, s.assets[k]) }, 1+ridge)
		s.assets, s.factor = append(s.assets, next), append(s.factor, row)
		if rest := new(big.Int).And(open, &s.partners[next]); row == nil {
			s.note(rest)
		} else {
			s.extend(rest, new(big.Int).And(done, &s.partners[next]))
		}
		s.assets, s.factor = s.assets[:len(s.assets)-1], s.factor[:len(s.factor)-1]
		open.SetBit(open, next, 0)
		done.SetBit(done, next, 1)
	}
}

// pivot returns the partners of the asset that has the most among the open ones.
func (s *search) pivot(open, done *big.Int) (partners *big.Int) {
	most, shared := -1, new(big.Int)
	for _, i := range members(new(big.Int).Or(open, done)) {
		count := 0
		for _, word := range shared.And(open, &s.partners[i]).Bits() {
			count += bits.OnesCount(uint(word))
		}
		if s.work += 20 + len(s.Table)/32; count > most {
			most, partners = count, &s.partners[i]
		}
	}
	return partners
}

func (s *search) note(rest *big.Int) {
	if s.first == nil {
		s.first = slices.Clone(s.assets)
	}
	s.suspect.Or(&s.suspect, rest)
	for _, i := range s.assets {
		s.suspect.SetBit(&s.suspect, i, 1)
	}
}

func members(set *big.Int) (places []int) {
	for i := range set.BitLen() {
		if set.Bit(i) == 1 {
			places = append(places, i)
		}
	}
	return places
}

// narrow takes the assets that explain the most of the last one's variance, until they explain more than it has. It
// then drops any that the fault does not need.
func (t Table) narrow(failed []int) []int {
	const mostToThin = 100
	rest, last := t.of(failed), len(failed)-1
	for i := range rest {
		rest[i][i] += ridge
	}
	chosen, column := []int{failed[last]}, make([]float64, len(failed))
	for rest[last][last] > 0 {
		best, gain := 0, 0.0
		for i, shared := range rest[last][:last] {
			if own := rest[i][i]; own > ridge/2 && shared*shared/own > gain {
				best, gain = i, shared*shared/own
			}
		}
		if gain == 0 {
			return slices.Sorted(slices.Values(failed))
		}
		for i := range column {
			column[i] = rest.At(i, best)
		}
		for i, row := range rest {
			addTo(row, -column[i]/column[best], column)
		}
		chosen = append(chosen, failed[best])
	}
	for i := len(chosen) - 1; i > 0 && len(chosen) <= mostToThin; i-- {
		if fewer := slices.Delete(slices.Clone(chosen), i, i+1); !t.of(fewer).isDefinite() {
			chosen = fewer
		}
	}
	return slices.Sorted(slices.Values(chosen))
}

// isDefinite is for a table with no pair missing.
func (t Table) isDefinite() bool {
	var factor [][]float64
	for _, given := range t {
		row := nextRow(factor, func(k int) float64 { return given[k] }, 1+ridge)
		if row == nil {
			return false
		}
		factor = append(factor, row)
	}
	return true
}
