package trade

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	targetColumn   = Column{"target", Level, "The gain that ends a tarf, in units of the spot.", nil}
	gearingColumn  = Column{"gearing", Level, "Multiplies the losses of a tarf or an accumulator. Default 1.", nil}
	lastGainColumn = Column{"last_gain", Word, "What the fixing that reaches the target pays. Default capped.",
		[]string{"capped", "full", "none"}}
)

func init() {
	register(Type{
		Name: "tarf", Aliases: []string{"targetforward", "targetredemptionforward"}, Family: OnFixings,
		Needs: []Column{optionColumn, strikeColumn, targetColumn, fixingsColumn},
		Takes: []Column{expiryColumn, startColumn, gearingColumn, lastGainColumn},
		Read:  readTargetForward,
	})
}

// TargetForward is a target redemption forward. It ends when its gains, with no losses netted, reach the Target.
type TargetForward struct {
	Option         market.OptionType
	Strike, Target float64
	Gearing        float64 // multiplies a loss
	Fixings        []float64
	Last           LastGain
}

// LastGain is what the fixing that reaches a target pays.
type LastGain int

// The rules for the last gain.
const (
	CappedGain LastGain = iota // what was left of the target
	FullGain
	NoGain
)

func readTargetForward(r Row) Product {
	rules := map[string]LastGain{"capped": CappedGain, "full": FullGain, "none": NoGain}
	return TargetForward{
		Option: field.Choice(r, "option", optionTypes), Strike: r.Number("strike"), Target: r.Number("target"),
		Gearing: r.NumberUnderAnyName("gearing", 1), Fixings: readFixingsToExpiry(r),
		Last: field.ChoiceOr(r, "last_gain", rules, CappedGain),
	}
}

// Contract implements [Product]. The memory is the gains so far.
func (f TargetForward) Contract() (Contract, error) {
	sign := float64(f.Option)
	terms := param.Target{Sign: sign, Strike: f.Strike, Gearing: f.Gearing, Target: f.Target}
	switch f.Last {
	case CappedGain:
		terms.Capped = 1
	case FullGain:
		terms.Full = 1
	case NoGain:
	}
	c, err := pathContract(PathPayoff{
		Fixings: f.Fixings, PaysEach: true, Ending: Target, Levels: []NamedLevel{{"strike", f.Strike}},
		Unbounded: f.Option == market.Put && f.Gearing > 0 || f.Option == market.Call && f.Last == FullGain,
		AtFixing: func(_ int, s Setting) program.Op {
			scaled := terms
			scaled.Scale, scaled.Slope, scaled.Discount = s.Scale, s.Slope, s.Discount
			return program.AccrueToTarget(scaled)
		},
		Kinks: func(_ int, gains float64) []Kink {
			return []Kink{{Level: f.Strike, Tie: sign}, {f.Strike + float64(sign*(f.Target-gains)), sign, Target}}
		},
	}, lastOf(f.Fixings))
	return c, fault.Join(
		f.Option.Check(), fault.Finite("strike", f.Strike), fault.Positive("target", f.Target),
		fault.Within("gearing", f.Gearing, 0, 100), fault.Within("last_gain", float64(f.Last), 0, float64(NoGain)),
		checkFixings(f.Fixings), err)
}

// Summary implements [Product].
func (f TargetForward) Summary() Summary { return struckAt(f.Strike, lastOf(f.Fixings)) }
