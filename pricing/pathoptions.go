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

// Asian is an option on the mean of the spot at rising times.
type Asian struct {
	Option         market.OptionType
	Strike, Expiry float64
	Fixings        []float64
	Geometric      bool
}

// Lookback pays on the best spot of its life. With a Strike, a call pays the highest less that, and a put that less the
// lowest. Without one, a call pays the last spot less the lowest, and a put the highest less the last.
type Lookback struct {
	Option  market.OptionType
	Expiry  float64
	Strike  *float64
	Fixings []float64 // the rising times at which the spot counts; if nil, it counts at all times from today
	Extreme *float64  // the best spot so far, of a trade that is running
	// Start is when one with no Fixings began, if that was before today. The history since then counts towards the Extreme.
	Start float64
}

// ForwardStart is a European option whose strike is Strike times the spot at Start.
type ForwardStart struct {
	Option                market.OptionType
	Strike, Start, Expiry float64
}

func checkFixings(times []float64) error {
	if len(times) == 0 {
		return fault.In("fixings", "is empty")
	}
	return nil
}

// settlement returns the end of a story that pays once, with the lens applied.
func settlement(terms param.Settlement) func(lens) []program.Entry {
	return func(l lens) []program.Entry {
		seen := terms
		seen.Spot, seen.Worth = terms.Spot*l.scale, l.worth
		return []program.Entry{entryOf(program.Settle, seen)}
	}
}

func (a Asian) story() story {
	sign, weight := float64(a.Option), 1/float64(len(a.Fixings))
	terms := param.Settlement{Least: math.Inf(-1), Memory: sign, Offset: -sign * a.Strike}
	s := story{fixings: a.Fixings, levels: []side{{"strike", a.Strike}}, positive: a.Geometric, unbounded: a.Option == market.Call}
	if a.Geometric {
		terms.Geometric = 1
		s.note = func(_ int, l lens) program.Entry {
			return entryOf(program.NoteLogSpot, param.Note{Weight: weight, Scale: l.scale})
		}
	} else {
		s.note, s.asian = noteShare(weight), &a
	}
	s.end = settlement(terms)
	return s
}

func noteShare(weight float64) func(int, lens) program.Entry {
	return func(_ int, l lens) program.Entry {
		return entryOf(program.NoteSpot, param.Note{Weight: weight * l.scale})
	}
}

func (a Asian) contract() (contract, error) {
	c, err := storyContract(a.story(), a.Expiry)
	return c, fault.Join(a.Option.Check(), fault.Finite("strike", a.Strike), checkFixings(a.Fixings), err)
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
	case b.Start > 0:
		return fault.In("start", "may be in the future only with fixings")
	case b.Start < 0 && b.Fixings == nil && b.Extreme == nil && b.Expiry >= 0:
		return fault.In("extreme", "is missing, and a lookback that has started needs its best spot so far")
	}
	return fault.Date("start", b.Start)
}

// The memory of a lookback is the highest of direction times the spot.
func (b Lookback) contract() (contract, error) {
	sign, err := float64(b.Option), fault.Join(b.Option.Check(), b.checkStart())
	direction, terms := b.direction(), param.Settlement{Least: math.Inf(-1), Memory: 1, Spot: sign}
	s := story{fixings: b.Fixings, endReadsSpot: b.Strike == nil, readsExtremes: b.Fixings == nil, lookback: &b, unbounded: b.Strike == nil || sign > 0}
	b.Fixings = slices.Clone(b.Fixings) // since the story outlives the caller's variables
	var bends []edge
	if b.Strike != nil {
		b.Strike, terms.Spot, terms.Offset = new(*b.Strike), 0, -sign**b.Strike
		s.levels, bends, err = []side{{"strike", *b.Strike}}, []edge{{level: *b.Strike, tie: -direction}}, cmp.Or(err, fault.Finite("strike", *b.Strike))
	}
	if b.Extreme != nil {
		terms.Least, bends, err = direction**b.Extreme, append(bends, edge{level: *b.Extreme, tie: -direction}), cmp.Or(err, fault.Finite("extreme", *b.Extreme))
		s.levels, b.Extreme = append(s.levels, side{"extreme", *b.Extreme}), new(*b.Extreme)
	}

	if b.Fixings != nil {
		err, s.end = cmp.Or(err, checkFixings(b.Fixings)), settlement(terms)
		s.note = func(fixing int, l lens) program.Entry {
			return entryOf(program.NoteHighest, param.Note{Weight: direction * l.scale, Keep: float64(min(fixing, 1))})
		}
		s.bends = func(_ int, memory float64) []edge {
			return append([]edge{{level: direction * memory, tie: -direction}}, bends...)
		}
	} else {
		s.end, s.bends = continuousLookback(direction, terms), func(int, float64) []edge { return bends }
		if b.Extreme == nil {
			s.whenExpired = fault.In("extreme", "is missing, and the trade has expired but is not yet paid")
		}
	}
	c, bad := storyContract(s, b.Expiry)
	return c, fault.Join(err, bad)
}

func continuousLookback(direction float64, terms param.Settlement) func(lens) []program.Entry {
	return func(l lens) []program.Entry {
		sofar, extreme := terms, param.Extreme{Weight: direction * l.scale}
		if !math.IsNaN(l.today) {
			sofar.Least = max(sofar.Least, direction*l.today)
		}
		if l.logLevel {
			extreme.LogLevel = 1
		}
		return append([]program.Entry{entryOf(program.NoteExtreme, extreme)}, settlement(sofar)(l)...)
	}
}

func (f ForwardStart) contract() (contract, error) {
	sign := float64(f.Option)
	c, err := storyContract(story{
		fixings: []float64{f.Start}, note: noteShare(1), endReadsSpot: true, unbounded: true,
		end: settlement(param.Settlement{Least: math.Inf(-1), Memory: -sign * f.Strike, Spot: sign}),
	}, f.Expiry)
	return c, fault.Join(f.Option.Check(), fault.Positive("strike", f.Strike), cmp.Or(fault.Date("expiry", f.Expiry), checkBy("start", f.Start, "the expiry", f.Expiry), err))
}
