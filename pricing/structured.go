package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// LastGain is what the fixing that reaches a target pays.
type LastGain int

// The rules for the last gain.
const (
	CappedGain LastGain = iota // what was left of the target
	FullGain
	NoGain
)

// TargetForward is a target redemption forward. At each fixing a call gains the spot less the strike, and a put the
// reverse. A loss is multiplied by Gearing. The trade ends when its gains, with no losses netted, reach the Target.
type TargetForward struct {
	Option         market.OptionType
	Strike, Target float64
	Gearing        float64 // 1 for a plain forward; 0 makes a strip of options
	Fixings        []float64
	Last           LastGain
}

// Autocallable is a note on a principal of 1. At each fixing it pays the Coupon if the spot is at or above the
// CouponLevel or the fixing's trigger. At or above the trigger it also repays the principal, and ends.
// If it outlives the last fixing it repays the principal, times spot / Strike if that is less than 1 and KnockIn was hit.
type Autocallable struct {
	Fixings     []float64
	Triggers    []float64 // one for all fixings, or one for each
	Coupon      float64
	CouponLevel *float64 // the trigger if nil
	Memory      bool     // a coupon comes with those that were missed since the last
	Strike      float64
	KnockIn     Barrier // from [Down]; the zero value protects the principal
}

// RangeAccrual pays at expiry the Coupon, times the share of the fixings from Lower to Upper. Either may be infinite.
type RangeAccrual struct {
	Lower, Upper, Coupon, Expiry float64
	Fixings                      []float64
}

func lastOf(times []float64) float64 {
	if len(times) == 0 {
		return 0
	}
	return slices.Max(times)
}

func (f TargetForward) contract() (contract, error) {
	terms := param.Target{Sign: float64(f.Option), Strike: f.Strike, Gearing: f.Gearing, Target: f.Target}
	switch f.Last {
	case CappedGain:
		terms.Capped = 1
	case FullGain:
		terms.Full = 1
	case NoGain:
	}
	c, err := storyContract(story{
		fixings: f.Fixings, paysEach: true, levels: []side{{"strike", f.Strike}},
		unbounded: f.Option == market.Put && f.Gearing > 0 || f.Option == market.Call && f.Last == FullGain,
		note: func(_ int, l lens) program.Entry {
			seen := terms
			seen.Scale, seen.Worth = l.scale, l.worth
			return entryOf(program.AccrueToTarget, seen)
		},
		bends: func(_ int, gains float64) []edge {
			return []edge{{level: f.Strike, tie: terms.Sign}, {level: f.Strike + float64(terms.Sign*(f.Target-gains)), tie: terms.Sign}}
		},
	}, lastOf(f.Fixings))
	return c, fault.Join(f.Option.Check(), fault.Finite("strike", f.Strike), fault.Positive("target", f.Target), fault.Within("gearing", f.Gearing, 0, 100),
		fault.Within("last_gain", float64(f.Last), 0, float64(NoGain)), checkFixings(f.Fixings), err)
}

func (a Autocallable) contract() (contract, error) {
	triggers, couponLevel := slices.Clone(a.Triggers), *cmp.Or(a.CouponLevel, new(math.MaxFloat64*1.0))
	levelsAt := func(fixing int) (trigger, coupon float64) {
		trigger = triggers[min(fixing, len(triggers)-1)]
		return trigger, min(trigger, couponLevel)
	}
	terms := param.Autocall{Coupon: a.Coupon}
	if a.Memory {
		terms.Keep = 1
	}
	c, err := storyContract(story{
		fixings: a.Fixings, paysEach: true, endReadsSpot: true,
		note: func(fixing int, l lens) program.Entry {
			seen := terms
			seen.Scale, seen.Slope, seen.Worth = l.scale, l.slope, l.worth
			seen.Trigger, seen.CouponLevel = levelsAt(fixing)
			return entryOf(program.Autocall, seen)
		},
		end: func(l lens) []program.Entry {
			seen := l.knockIn
			seen.Scale, seen.Strike, seen.Worth = l.scale, a.Strike, l.worth
			return []program.Entry{entryOf(program.Redeem, seen)}
		},
		bends: func(fixing int, _ float64) []edge {
			trigger, coupon := levelsAt(fixing)
			return []edge{{level: trigger, tie: 1}, {level: coupon, tie: 1}}
		},
	}, lastOf(a.Fixings))
	c.barrier = a.KnockIn
	return c, fault.Join(checkFixings(a.Fixings), err, fault.Finite("coupon_level", couponLevel), a.check(c.expiry))
}

func (a Autocallable) check(expiry float64) error {
	err := fault.Join(fault.Positive("strike", a.Strike), fault.Finite("coupon", a.Coupon))
	if len(a.Triggers) != 1 && len(a.Triggers) != len(a.Fixings) {
		return fault.In("trigger", "has %d levels; give one, or one for each of the %d fixings", len(a.Triggers), len(a.Fixings))
	}
	for _, trigger := range a.Triggers {
		err = cmp.Or(err, fault.Finite("trigger", trigger))
	}
	if a.KnockIn.hasUpper {
		return fault.In("barrier", "must be one that is hit from above")
	}
	if a.KnockIn.exists() {
		err = fault.Join(err, a.KnockIn.check(expiry))
	}
	return err
}

func (r RangeAccrual) contract() (contract, error) {
	terms := param.InRange{Corridor: param.Corridor{Lower: r.Lower, Upper: r.Upper}, Weight: 1 / float64(len(r.Fixings))}
	c, err := storyContract(story{
		fixings: r.Fixings,
		note: func(_ int, l lens) program.Entry {
			seen := terms
			seen.Scale, seen.Slope = l.scale, l.slope
			return entryOf(program.NoteInRange, seen)
		},
		end:   settlement(param.Settlement{Memory: r.Coupon, Floor: math.Inf(-1)}),
		bends: func(int, float64) []edge { return []edge{{level: r.Lower, tie: 1}, {level: r.Upper, tie: -1}} },
	}, r.Expiry)
	if !(r.Lower < r.Upper) {
		err = fault.In("lower", "%v must be below upper, %v", r.Lower, r.Upper)
	}
	return c, fault.Join(fault.Finite("coupon", r.Coupon), checkFixings(r.Fixings), err)
}
