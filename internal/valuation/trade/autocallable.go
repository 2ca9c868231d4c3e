package trade

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

func init() {
	trigger := Column{"trigger", Levels, "The level that calls the note, or one for each fixing. A percentage is of the strike.", nil}
	couponLevel := Column{"coupon_level", Level, "The level from which an autocallable pays its coupon.", nil}
	memory := Column{"memory", Word, "Whether missed coupons are paid later.", []string{"yes", "no"}}
	register(Type{
		Name: "autocallable", Aliases: []string{"autocall"}, Family: OnFixings,
		Needs:    []Column{strikeColumn, trigger, couponColumn, fixingsColumn},
		Takes:    append([]Column{expiryColumn, startColumn, couponLevel, memory, barrierColumn, barrierTypeColumn}, watchColumns...),
		Relative: []Column{barrierColumn},
		Read:     readAutocallable,
	})
}

// Autocallable is a note on a principal of 1, which it repays at the first fixing that is at or above its trigger.
type Autocallable struct {
	Fixings     []float64
	Triggers    []float64 // one for all fixings, or one for each
	Coupon      float64
	CouponLevel *float64 // the trigger if nil
	Memory      bool     // a coupon comes with those that were missed since the last
	Strike      float64
	KnockIn     Barrier // the zero value protects the principal
}

func readAutocallable(r Row) Product {
	a := Autocallable{Fixings: readFixingsToExpiry(r), Strike: r.Number("strike"), Coupon: readCoupon(r)}
	a.Triggers = r.Levels("trigger", a.Strike)
	if r.Has("coupon_level") {
		a.CouponLevel = new(r.Level("coupon_level", a.Strike))
	}
	a.Memory = r.Has("memory") && r.Switch("memory")
	if r.Has("barrier") {
		field.ChoiceOr(r, "barrier_type", map[string]bool{"down-in": true}, true)
		a.KnockIn = r.Watched(Down(r.Level("barrier", a.Strike)), "start", lastOf(a.Fixings))
	}
	return a
}

// Contract implements [Product]. The memory is the coupons that are owed.
func (a Autocallable) Contract() (Contract, error) {
	triggers, couponLevel := slices.Clone(a.Triggers), math.MaxFloat64
	if a.CouponLevel != nil {
		couponLevel = *a.CouponLevel
	}
	levelsAt := func(fixing int) (trigger, coupon float64) {
		trigger = triggers[min(fixing, len(triggers)-1)]
		return trigger, min(trigger, couponLevel)
	}
	terms := param.Autocall{Coupon: a.Coupon}
	if a.Memory {
		terms.Keep = 1
	}
	c, err := pathContract(PathPayoff{
		Fixings: a.Fixings, PaysEach: true, ReadsSpotAtEnd: true, Ending: Autocall,
		AtFixing: func(fixing int, s Setting) program.Op {
			scaled := terms
			scaled.Scale, scaled.Slope, scaled.Discount = s.Scale, s.Slope, s.Discount
			scaled.Trigger, scaled.CouponLevel = levelsAt(fixing)
			return program.Autocall(scaled)
		},
		AtExpiry: func(s Setting) []program.Op {
			return []program.Op{program.Redeem(param.Redemption{
				Scale: s.Scale, Strike: a.Strike, KnockIn: s.KnockIn, Slope: s.KnockInSlope, Discount: s.Discount,
			})}
		},
		Kinks: func(fixing int, _ float64) []Kink {
			trigger, coupon := levelsAt(fixing)
			return []Kink{{trigger, 1, Autocall}, {coupon, 1, "coupon"}}
		},
	}, lastOf(a.Fixings))
	c.Barrier = a.KnockIn
	return c, fault.Join(checkFixings(a.Fixings), err, fault.Finite("coupon_level", couponLevel), a.check(c.Expiry))
}

func (a Autocallable) check(expiry float64) error {
	err := fault.Join(fault.Positive("strike", a.Strike), fault.Finite("coupon", a.Coupon))
	if len(a.Triggers) != 1 && len(a.Triggers) != len(a.Fixings) {
		return fault.In("trigger", "has %d levels; give one, or one for each of the %d fixings", len(a.Triggers), len(a.Fixings))
	}
	for _, trigger := range a.Triggers {
		err = cmp.Or(err, fault.Finite("trigger", trigger))
	}
	if a.KnockIn.HasUpper {
		return fault.In("barrier", "must be one that is hit from above")
	}
	if a.KnockIn.Exists() {
		err = fault.Join(err, a.KnockIn.check(expiry))
	}
	return err
}

// Summary implements [Product].
func (a Autocallable) Summary() Summary {
	return Summary{Expiry: lastOf(a.Fixings), Strike: &a.Strike, Domestic: 1}
}
