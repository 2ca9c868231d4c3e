package valuation

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
)

// Shock moves one underlying. It is comparable, since figures are remembered by it.
type Shock struct {
	Spot              float64 // as a share of itself
	Vol               float64 // added to every vol, after which the model is calibrated again
	Domestic, Foreign float64 // added to every zero rate
	Projection        float64 // added to those of the domestic curve's projection, on top of Domestic
	RiskReversal, Fly float64 // added to those of every expiry
	Days              int     // that pass after the move
	ByTenor           ByTenor // on top of the rest

	paths int64 // those of its scenario
}

// MostDays bounds those of a [Shock].
const MostDays = 3660

// Factor is a part of a [Shock] that may depend on the tenor.
type Factor byte

// The factors.
const (
	VolFactor Factor = iota
	RiskReversalFactor
	FlyFactor
	DomesticFactor
	ForeignFactor
	ProjectionFactor
)

// FactorNames are those that a job uses.
var FactorNames = [...]string{"vol", "rr", "fly", "domestic", "foreign", "projection"}

// Flat returns the field that moves a factor at every tenor.
func (s *Shock) Flat(f Factor) *float64 {
	return [...]*float64{&s.Vol, &s.RiskReversal, &s.Fly, &s.Domestic, &s.Foreign, &s.Projection}[f]
}

// Moves reports whether the shock moves a factor at any tenor.
func (s Shock) Moves(f Factor) bool {
	return *s.Flat(f) != 0 || slices.ContainsFunc(s.ByTenor.of(f), func(p market.Pillar) bool { return p.Value != 0 })
}

// Check reports what makes the shock unusable on any market.
func (s Shock) Check() error {
	if s.Spot <= -1 {
		return fault.In("spot", "a fall of %.6g%% leaves nothing", -100*s.Spot)
	}
	err := cmp.Or(fault.Within("spot", s.Spot, -1, 1000), fault.Within("days", float64(s.Days), 0, MostDays))
	for f := range Factor(len(FactorNames)) {
		err = cmp.Or(err, f.check(*s.Flat(f)))
		points := s.ByTenor.of(f)
		for i, p := range points {
			err = cmp.Or(err, fault.Time("tenor", p.Maturity), f.check(p.Value))
			if i > 0 && p.Maturity == points[i-1].Maturity {
				err = cmp.Or(err, fault.In("tenor", "%.6g years is given twice", p.Maturity))
			}
		}
	}
	return err
}

func (f Factor) check(size float64) error {
	if f == DomesticFactor || f == ForeignFactor || f == ProjectionFactor {
		return fault.Within(FactorNames[f], size, -0.5, 0.5)
	}
	return fault.Finite(FactorNames[f], size)
}

// ByTenor is the shocks that depend on the tenor. Each is straight between its points, and flat beyond them.
type ByTenor struct {
	points string // a slice would not be comparable
}

// TenorPoint is one of those of a [ByTenor].
type TenorPoint struct {
	Factor      Factor
	Tenor, Size float64
}

const pointBytes = 1 + 8 + 8

// NewByTenor takes points in any order.
func NewByTenor(points []TenorPoint) ByTenor {
	inOrder := func(a, b TenorPoint) int {
		return cmp.Or(cmp.Compare(a.Factor, b.Factor), cmp.Compare(a.Tenor, b.Tenor))
	}
	var packed []byte
	for _, p := range slices.SortedStableFunc(slices.Values(points), inOrder) {
		packed = binary.LittleEndian.AppendUint64(append(packed, byte(p.Factor)), math.Float64bits(p.Tenor))
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(p.Size))
	}
	return ByTenor{string(packed)}
}

// of returns the points of one factor, in order.
func (b ByTenor) of(f Factor) (points []market.Pillar) {
	number := func(at int) float64 {
		return math.Float64frombits(binary.LittleEndian.Uint64([]byte(b.points[at : at+8])))
	}
	for at := 0; at < len(b.points); at += pointBytes {
		if Factor(b.points[at]) == f {
			points = append(points, market.Pillar{Maturity: number(at + 1), Value: number(at + 9)})
		}
	}
	return points
}

// plus returns a factor's shift, with a flat one added.
func (b ByTenor) plus(f Factor, flat float64) (shift quote.TermShift) {
	for _, p := range b.of(f) {
		shift = append(shift, quote.ShiftAt{Expiry: p.Maturity, Size: p.Value + flat})
	}
	if shift == nil && flat != 0 {
		return quote.TermShift{{Size: flat}}
	}
	return shift
}
