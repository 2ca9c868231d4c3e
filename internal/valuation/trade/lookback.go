package trade

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	extreme := Column{"extreme", Level, "A running lookback's best spot so far.", nil}
	register(Type{
		Name: "lookback", Family: OnFixings,
		Needs: []Column{optionColumn, expiryColumn}, Takes: []Column{strikeColumn, fixingsColumn, startColumn, extreme},
		Read: readLookback,
	})
}

// Lookback pays on the best spot of its life.
type Lookback struct {
	Option  market.OptionType
	Expiry  float64
	Strike  *float64  // nil if it floats
	Fixings []float64 // nil if every moment counts
	Extreme *float64  // the best spot so far, of a trade that is running
	Start   float64   // of one with no Fixings, if that is not today
}

func readLookback(r Row) Product {
	b := Lookback{
		Option: field.Choice(r, "option", optionTypes), Expiry: r.Time("expiry"),
		Strike: optionalNumber(r, "strike"), Extreme: optionalNumber(r, "extreme"),
	}
	if r.Has("fixings") {
		b.Fixings = r.Fixings()
	} else {
		b.Start = field.TimeOr(r, "start", 0)
	}
	return b
}

// direction is 1 if the best spot is the highest, and -1 if it is the lowest.
func (b Lookback) direction() float64 {
	if b.Strike == nil {
		return -float64(b.Option)
	}
	return float64(b.Option)
}

func (b Lookback) checkStart() error {
	switch {
	case b.Start > 0 && b.Fixings != nil:
		return fault.In("start", "does not apply to a lookback whose fixings are listed")
	case b.Start > 0 && b.Start > b.Expiry-2*tolerance:
		return fault.In("start", "must be before the expiry")
	case b.Start > 0 && b.Extreme != nil:
		return fault.In("extreme", "cannot be known, since the lookback has not started")
	case b.Start < 0 && b.Fixings == nil && b.Extreme == nil && b.Expiry >= 0:
		return fault.In("extreme", "is missing, and a lookback that has started needs its best spot so far")
	}
	return fault.Date("start", b.Start)
}

// Contract implements [Product]. The memory is the highest of direction times the spot.
func (b Lookback) Contract() (Contract, error) {
	sign, direction := float64(b.Option), b.direction()
	err := fault.Join(b.Option.Check(), b.checkStart())
	terms := param.Settlement{Least: math.Inf(-1), Memory: 1, Spot: sign}
	p := PathPayoff{
		Fixings: b.Fixings, ReadsSpotAtEnd: b.Strike == nil, ReadsExtremes: b.Fixings == nil,
		Unbounded: b.Strike == nil || sign > 0, IsOption: true,
	}
	var kinks []Kink
	// The contract outlives the caller's variables, so it keeps copies.
	b.Fixings = slices.Clone(b.Fixings)
	if b.Strike != nil {
		strike := *b.Strike
		b.Strike, terms.Spot, terms.Offset = &strike, 0, -sign*strike
		p.Levels, kinks = append(p.Levels, NamedLevel{"strike", strike}), append(kinks, Kink{Level: strike, Tie: -direction})
		err = cmp.Or(err, fault.Finite("strike", strike))
	}
	if b.Extreme != nil {
		extreme := *b.Extreme
		b.Extreme, terms.Least = &extreme, direction*extreme
		p.Levels, kinks = append(p.Levels, NamedLevel{"extreme", extreme}), append(kinks, Kink{Level: extreme, Tie: -direction})
		err = cmp.Or(err, fault.Finite("extreme", extreme))
	}
	if b.Fixings != nil {
		err = cmp.Or(err, checkFixings(b.Fixings))
		p.AtFixing = func(fixing int, s Setting) program.Op {
			return program.NoteHighest(param.Note{Weight: direction * s.Scale, Keep: float64(min(fixing, 1))})
		}
		p.AtExpiry = settle(terms)
		p.Kinks = func(_ int, memory float64) []Kink {
			return append([]Kink{{Level: direction * memory, Tie: -direction}}, kinks...)
		}
	} else {
		p.ExtremesFrom, p.Seen = max(0, b.Start), b.seen
		p.AtExpiry = settleOnExtreme(direction, terms, b.Start <= tolerance)
		p.Kinks = func(int, float64) []Kink { return kinks }
		if b.Extreme == nil {
			p.ErrAfterExpiry = fault.In("extreme", "is missing, and the trade has expired but is not yet paid")
		}
	}
	p.Restate = b.restate
	c, unsound := pathContract(p, b.Expiry)
	return c, fault.Join(err, unsound)
}

func settleOnExtreme(direction float64, terms param.Settlement, started bool) func(Setting) []program.Op {
	return func(s Setting) []program.Op {
		withToday, extreme := terms, param.Extreme{Weight: direction * s.Scale}
		if started && !math.IsNaN(s.Spot) {
			withToday.Least = max(withToday.Least, direction*s.Spot)
		}
		if s.LogLevel {
			extreme.LogLevel = 1
		}
		return append([]program.Op{program.NoteExtreme(extreme)}, settle(withToday)(s)...)
	}
}

// restate takes into the extreme what the history and today's spot have added to it. A lookback that starts today has
// no extreme, unless today's fixing is one, and so starts from the spot of any scenario.
func (b Lookback) restate(m market.Market) (*Contract, string, error) {
	direction := b.direction()
	today, fixed := m.History.At(0)
	if fixed && b.Extreme == nil && b.Fixings == nil && b.Start <= tolerance && direction*today > direction*m.Spot {
		b.Extreme = &m.Spot
	}
	if b.Extreme == nil {
		return nil, "", nil
	}
	best, warning := *b.Extreme, ""
	beyond := func(from, to float64) (t float64, found bool) {
		if direction > 0 {
			return m.History.FirstOutside(math.Inf(-1), math.Nextafter(best, math.Inf(1)), from, to)
		}
		return m.History.FirstOutside(math.Nextafter(best, math.Inf(-1)), math.Inf(1), from, to)
	}
	scan := func(from, to float64) {
		for t, found := beyond(from, to); found; t, found = beyond(t, to) {
			best, _ = m.History.At(t)
			warning = fmt.Sprintf("%s is beyond the extreme of %v, and takes its place", DescribeFixing(m.History, t), *b.Extreme)
		}
	}
	if b.Fixings != nil { // which the ops read for themselves
		for _, t := range b.Fixings {
			scan(t, t)
		}
		return nil, warning, nil
	}
	start := min(b.Start, b.Expiry)
	scan(start, min(0, b.Expiry))
	if t, found := beyond(-fault.Horizon, start); found && b.Start == 0 && warning == "" {
		warning = DescribeFixing(m.History, t) + " is beyond the extreme, and the trade does not say when it began; " +
			"the extreme is kept, and start would settle it"
	}
	if b.Expiry >= -tolerance && direction*m.Spot > direction*best {
		best = m.Spot
	}
	b.Extreme = &best
	now, err := b.Contract()
	return &now, warning, err
}

func (b Lookback) seen(lowest, highest float64) (Contract, error) {
	direction := b.direction()
	best := max(direction*lowest, direction*highest)
	if b.Extreme != nil {
		best = max(best, direction**b.Extreme)
	}
	b.Start, b.Extreme = min(b.Start, 0), new(direction*best)
	return b.Contract()
}

// Summary implements [Product].
func (b Lookback) Summary() Summary {
	if b.Strike == nil {
		return Summary{Expiry: b.Expiry, Foreign: 1}
	}
	return struckAt(*b.Strike, b.Expiry)
}
