package run

import (
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// warmBook is a session's trades: the job's, less those that were removed, with those that were put.
type warmBook struct {
	entries  []*entry         // with nil for some that were removed
	holes    int              // their number
	places   map[string][]int // by id, which only the job's own rows can repeat
	removed  map[string]bool  // ids that the job's own rows may no longer have
	labels   []string         // the columns that were read as such
	horizons []float64        // by underlying
}

type entry struct {
	spec.Trade
	from  *spec.Table
	row   int // in that table
	isPut bool
	held  valuation.Held
}

func entriesOf(job *spec.Job, from *spec.Table, trades []spec.Trade) []*entry {
	entries := make([]*entry, len(trades))
	for i := range trades {
		entries[i] = newEntry(job, from, trades, i)
	}
	return entries
}

func newEntry(job *spec.Job, from *spec.Table, trades []spec.Trade, row int) *entry {
	return &entry{Trade: trades[row], from: from, row: row, held: valuation.Hold(job.Position(&trades[row]))}
}

func tradesOf(entries []*entry) []spec.Trade {
	trades := make([]spec.Trade, len(entries))
	for i, e := range entries {
		trades[i] = e.Trade
	}
	return trades
}

func withLabels(labels, more []string) []string {
	for _, label := range more {
		if !slices.Contains(labels, label) {
			labels = append(slices.Clip(labels), label)
		}
	}
	return labels
}

// readAgain returns a job's book with this one's edits. The warnings are those of the job's own table.
func (b *warmBook) readAgain(job *spec.Job, labels []string) (*warmBook, []warning.Warning, error) {
	table := job.OwnTable()
	own, err := job.ReadTrades(table, labels)
	if err != nil {
		return nil, own.Warnings, err
	}
	next := &warmBook{places: map[string][]int{}, removed: map[string]bool{}, labels: labels, horizons: own.Horizons}
	maps.Copy(next.removed, b.removed)
	for _, e := range entriesOf(job, table, own.Trades) {
		if !b.removed[e.ID] {
			next.add(e)
		}
	}
	read := map[*spec.Table][]spec.Trade{}
	for _, e := range b.all() {
		if !e.isPut {
			continue
		}
		if read[e.from] == nil {
			again, err := job.ReadTrades(e.from, labels)
			if err != nil {
				return nil, own.Warnings, err
			}
			read[e.from] = again.Trades
			next.reach(again.Horizons)
		}
		row := slices.IndexFunc(read[e.from][min(e.row, len(read[e.from])):], func(t spec.Trade) bool { return t.ID == e.ID })
		if row != 0 {
			return nil, own.Warnings, e.Place().Wrap(fault.In("id", "the trade %q is not read as it was; remove it first", fault.Excerpt(e.ID)))
		}
		next.put(newEntry(job, e.from, read[e.from], e.row))
	}
	return next, own.Warnings, nil
}

func (b *warmBook) takeFiguresOf(old *warmBook, isSame func(now, was *entry) bool) {
	for id, places := range b.places {
		if len(old.places[id]) == 0 {
			continue
		}
		if now, was := b.entries[places[0]], old.entries[old.places[id][0]]; now.Err == nil && was.Err == nil && isSame(now, was) {
			now.held.TakeFiguresOf(was.held)
		}
	}
}

func (b *warmBook) reach(horizons []float64) {
	for place, horizon := range horizons {
		b.horizons[place] = max(b.horizons[place], horizon)
	}
}

func (b *warmBook) add(e *entry) {
	b.places[e.ID], b.entries = append(b.places[e.ID], len(b.entries)), append(b.entries, e)
}

// put keeps the place in the book of a trade that it replaces.
func (b *warmBook) put(e *entry) {
	e.isPut = true
	places := b.places[e.ID]
	if len(places) == 0 {
		b.add(e)
		return
	}
	b.entries[places[0]], b.places[e.ID] = e, places[:1]
	b.vacate(places[1:])
}

func (b *warmBook) remove(id string) {
	places := b.places[id]
	delete(b.places, id)
	b.removed[id] = true
	b.vacate(places)
}

// vacate closes the holes once they are half the book, so that each costs a fixed time on average.
func (b *warmBook) vacate(places []int) {
	for _, place := range places {
		b.entries[place] = nil
	}
	if b.holes += len(places); 2*b.holes <= len(b.entries) {
		return
	}
	kept := b.all()
	b.entries, b.holes, b.places = nil, 0, map[string][]int{}
	for _, e := range kept {
		b.add(e)
	}
}

func (b *warmBook) all() []*entry {
	return slices.DeleteFunc(slices.Clone(b.entries), func(e *entry) bool { return e == nil })
}

// some returns them all for nil.
func (b *warmBook) some(ids []string) (entries []*entry, err error) {
	if ids == nil {
		return b.all(), nil
	}
	seen := make(map[string]bool, len(ids))
	for _, id := range ids {
		switch {
		case len(b.places[id]) == 0:
			return nil, fault.In("ids", "the session has no trade %q", fault.Excerpt(id))
		case seen[id]:
			return nil, fault.In("ids", "%q is given twice", fault.Excerpt(id))
		}
		seen[id] = true
		for _, place := range b.places[id] {
			entries = append(entries, b.entries[place])
		}
	}
	return entries, nil
}
