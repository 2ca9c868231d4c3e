package trade

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// PathPayoff is that of a trade on a row of fixings. Each path has a ledger for it: a total of its payments, a flag that
// says it has ended, and one number of memory. An op changes the ledger at each fixing, and some more do at the expiry.
// The same ops run over the fixings that are past.
type PathPayoff struct {
	Fixings  []float64
	AtFixing func(fixing int, s Setting) program.Op
	PaysEach bool // fixing, and not only at the expiry

	AtExpiry       func(s Setting) []program.Op
	ReadsSpotAtEnd bool
	ReadsExtremes  bool
	ExtremesFrom   float64 // if that is after today
	ErrAfterExpiry error   // for one that has expired unpaid, if the history cannot settle it

	Levels    []NamedLevel // that a model must be able to reach
	Positive  bool         // every fixing must be above zero
	Unbounded bool         // the payoff can grow with the spot without end

	Ending   string // the event that sets the flag at a fixing, if one can
	IsOption bool   // it is exercised if it pays anything

	// The rest may be nil.

	// Script takes the place of the ops and the ledger. Fixings are then all the times that it names.
	Script *Script

	// Kinks returns the spots at which a fixing's outcome jumps or bends, given the ledger's memory today.
	// The bumps of delta and gamma keep clear of them.
	Kinks func(fixing int, memory float64) []Kink
	// Restate returns the contract as the history leaves it, for a past that is more than its fixings.
	// The warning is empty unless the history says something that the trade does not.
	Restate func(m market.Market) (now *Contract, warning string, err error)
	// Seen returns the contract once its watch has begun, and has seen the spots from lowest to highest.
	Seen func(lowest, highest float64) (Contract, error)
	// LognormalControl returns a control variate for the fixings from a place on, and its mean under Black-Scholes.
	LognormalControl func(from int, memory float64, m market.Market, model program.Lognormal) (*PathPayoff, float64)
	// Mean returns that of the payoff, if it is the same under every model.
	Mean func(m market.Market) float64
}

// Setting is what the ops of a path payoff depend on besides its terms.
type Setting struct {
	Scale    float64 // multiplies every spot, so that one path serves several of today's spots
	Slope    float64 // of the ramp that stands for a jump in a Greek, or zero
	Discount float64 // of a payment that the op fixes
	Spot     float64 // today's, or NaN once the trade has expired
	LogLevel bool    // the extremes are logarithms
	// These restate the contract's barrier for the lowest level of a path.
	KnockIn, KnockInSlope float64
}

// NamedLevel is a spot that a column gives.
type NamedLevel struct {
	Column string
	Value  float64
}

// Kink is a spot at which a payoff jumps or bends.
type Kink struct {
	Level float64
	Tie   float64 // 1 if a spot on the level counts as above it, or else -1
	Name  string  // of a level that a desk watches
}

// MostFixings bounds those of one trade.
const MostFixings = 20_000

func pathContract(p PathPayoff, expiry float64) (Contract, error) {
	err := fault.Date("expiry", expiry)
	if len(p.Fixings) > MostFixings {
		err = fault.In("fixings", "has more than %d dates", MostFixings)
	}
	p.Fixings = slices.Clone(p.Fixings)
	for i, t := range p.Fixings {
		err = cmp.Or(err, checkBy("fixings", t, "the expiry", expiry))
		if err == nil && i > 0 && t <= p.Fixings[i-1]+2*tolerance {
			err = fault.In("fixings", "must rise, but number %d, at %.6g years, follows %.6g", i+1, t, p.Fixings[i-1])
		}
	}
	return Contract{Expiry: expiry, Path: &p}, err
}

func checkFixings(times []float64) error {
	if len(times) == 0 {
		return fault.In("fixings", "is empty")
	}
	return nil
}

func lastOf(times []float64) float64 {
	if len(times) == 0 {
		return 0
	}
	return slices.Max(times)
}

func (p *PathPayoff) admittedBy(process program.Process, expiry float64) (err error) {
	for _, level := range p.Levels {
		err = fault.Join(err, process.Admits(level.Column, level.Value, expiry))
	}
	if p.Positive && !program.StaysPositive(process, expiry) {
		return fault.In("average", "a geometric one needs a model whose spot cannot fall below 0")
	}
	return err
}

// settle is the end of a trade that pays once.
func settle(terms param.Settlement) func(Setting) []program.Op {
	return func(s Setting) []program.Op {
		scaled := terms
		scaled.Spot, scaled.Discount = terms.Spot*s.Scale, s.Discount
		return []program.Op{program.Settle(scaled)}
	}
}

// addToMemory notes a multiple of each fixing.
func addToMemory(weight float64) func(int, Setting) program.Op {
	return func(_ int, s Setting) program.Op { return program.NoteSpot(param.Note{Weight: weight * s.Scale}) }
}

// Average pays the mean of the spot at some times, which makes it a control variate under every model.
func Average(fixings []float64) *PathPayoff {
	return &PathPayoff{
		Fixings: fixings, Unbounded: true, AtFixing: addToMemory(1 / float64(len(fixings))),
		AtExpiry: settle(param.Settlement{Least: math.Inf(-1), Memory: 1, Floor: math.Inf(-1)}),
	}
}

// DescribeFixing names one of the history in a warning.
func DescribeFixing(history *market.History, t float64) string {
	spot, _ := history.At(t)
	if t > -0.5/365 {
		return fmt.Sprintf("today's fixing, %v,", spot)
	}
	return fmt.Sprintf("the fixing of %.6g days ago, %v,", -365*t, spot)
}

// Level returns the one that a column gives, or nil.
func (p *PathPayoff) Level(column string) *float64 {
	for _, level := range p.Levels {
		if level.Column == column {
			return &level.Value
		}
	}
	return nil
}
