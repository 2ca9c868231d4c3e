// Package study works out what a report draws beside a run's results: smiles, maps of local vol, sample paths,
// convergence, ladders, grids and vegas. Each is a further run at a bounded cost, and none changes what it is given.
package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// allBlocks is the fewest paths for a sound error that comes from blocks.
const allBlocks = program.Blocks * program.Chunk

// Lab runs studies with the seed and the time grid of a run.
type Lab struct {
	Simulator sim.Simulator
	Options   valuation.Options
}

// Underlying is one market of a run, with its models and its trades.
type Underlying struct {
	Name, Currency string
	Market         market.Market
	HasSpot        bool
	Quotes         []Quoted     // in order of expiry
	QuoteNames     []quote.Name // of each number in their table
	Model          Model
	Rivals         []Model
	Vols           *valuation.Vols // nil unless the job calibrates the model
	Trades         []Trade
	JointTrades    int // that need it, which no study takes
}

// Model is a finished model.
type Model struct {
	Name string
	models.Model
	// LocalVol is what a leverage was fitted to, if that is known.
	LocalVol *leverage.Function
	// Absent says why there is no model, if there is none.
	Absent error
}

// Quoted is one smile of the market.
type Quoted struct {
	Label string
	market.Smile
	Leg     market.Leg     // if it is of rates
	Spreads []result.Quote // if it was fitted to a chain
}

// Trade is a row of the book, with what the run made of it.
type Trade struct {
	valuation.Trade
	Row    int
	Type   string
	Expiry float64
	Price  valuation.Estimate
	Paths  int64 // that the run took; zero if the price is certain, or is not a simulation's
}

// plain returns the run's options for exactly so many paths.
func (l Lab) plain(paths int64) valuation.Options {
	o := l.Options
	o.Paths, o.TargetError, o.TargetShare, o.Progress = paths, 0, 0, nil
	return o
}

// upTo returns the most paths that a study may take: a power of two between two others, and within the run's if it can be.
func (l Lab) upTo(fewest, most int64) int64 {
	for most > fewest && most > l.Options.Paths {
		most /= 2
	}
	return most
}

// Featured returns up to so many live trades in the book's order: the largest by value, taking each type in turn.
// If the run simulated any of them, those whose price it found certain are left out.
func (u Underlying) Featured(most int) []Trade {
	simulated := slices.ContainsFunc(u.Trades, func(t Trade) bool { return t.Paths > 0 })
	live := slices.DeleteFunc(slices.Clone(u.Trades), func(t Trade) bool {
		return t.Price.Err != nil || t.Expiry <= 0 || simulated && t.Paths == 0
	})
	slices.SortStableFunc(live, func(a, b Trade) int { return cmp.Compare(math.Abs(b.Price.Value), math.Abs(a.Price.Value)) })
	turns, seen := map[int]int{}, map[string]int{}
	live = slices.DeleteFunc(live, func(t Trade) bool {
		seen[t.Type]++
		if seen[t.Type] <= most {
			turns[t.Row] = seen[t.Type]
		}
		return seen[t.Type] > most
	})
	slices.SortStableFunc(live, func(a, b Trade) int { return cmp.Compare(turns[a.Row], turns[b.Row]) })
	live = live[:min(most, len(live))]
	slices.SortFunc(live, func(a, b Trade) int { return cmp.Compare(a.Row, b.Row) })
	return live
}

// thinned returns up to so many of some items, evenly spread, with the last among them.
func thinned[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[(i+1)*len(items)/most-1]
	}
	return kept
}

// evenly returns so many values after one, the last of which is another.
func evenly(from, to float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = to - (to-from)*float64(count-1-i)/float64(count)
	}
	return values
}
