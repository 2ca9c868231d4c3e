package trade

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

func init() {
	register(Type{
		Name: "range-accrual", Family: OnFixings,
		Needs: []Column{expiryColumn, fixingsColumn}, Takes: []Column{lowerColumn, upperColumn, couponColumn, startColumn},
		Read: readRangeAccrual,
	})
}

// RangeAccrual pays at expiry the Coupon, times the share of the fixings from Lower to Upper. Either may be infinite.
type RangeAccrual struct {
	Lower, Upper, Coupon, Expiry float64
	Fixings                      []float64
}

func readRangeAccrual(r Row) Product {
	a := RangeAccrual{
		Lower: r.NumberOr("lower", math.Inf(-1)), Upper: r.NumberOr("upper", math.Inf(1)),
		Coupon: 1, Expiry: r.Time("expiry"), Fixings: r.Fixings(),
	}
	if !r.Has("lower") && !r.Has("upper") {
		r.Fail(fault.In("lower", "is missing, and so is upper"))
	}
	if r.Has("coupon") {
		a.Coupon = readCoupon(r)
	}
	return a
}

// Contract implements [Product]. The memory is the share that has accrued.
func (a RangeAccrual) Contract() (Contract, error) {
	terms := param.InRange{Corridor: param.Corridor{Lower: a.Lower, Upper: a.Upper}, Weight: 1 / float64(len(a.Fixings))}
	c, err := pathContract(PathPayoff{
		Fixings: a.Fixings,
		AtFixing: func(_ int, s Setting) program.Op {
			scaled := terms
			scaled.Scale, scaled.Slope = s.Scale, s.Slope
			return program.NoteInRange(scaled)
		},
		AtExpiry: settle(param.Settlement{Memory: a.Coupon, Floor: math.Inf(-1)}),
		Kinks:    func(int, float64) []Kink { return []Kink{{a.Lower, 1, "range"}, {a.Upper, -1, "range"}} },
	}, a.Expiry)
	if !(a.Lower < a.Upper) {
		err = fault.In("lower", "%v must be below upper, %v", a.Lower, a.Upper)
	}
	return c, fault.Join(fault.Finite("coupon", a.Coupon), checkFixings(a.Fixings), err)
}

// Summary implements [Product].
func (a RangeAccrual) Summary() Summary {
	return Summary{Expiry: a.Expiry, Range: []float64{a.Lower, a.Upper}, Domestic: 1}
}
