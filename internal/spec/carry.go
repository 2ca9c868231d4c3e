package spec

import (
	"maps"
	"reflect"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// Carried is a trade of either of two jobs, in each form that it takes on the way from the earlier to the later.
// Forms that mean the same are one pointer.
type Carried struct {
	Old, New *Trade // nil in a job that lacks it
	// Aged is the old row on the later date. Updated is that with what the new row says of its past.
	// Both belong to the later job, and are nil unless the old row is sound and its underlying is still there.
	Aged, Updated *Trade
	Amended       bool // the new row has other terms
	Restruck      bool // only because its times count from the valuation date
	Rescripted    bool // its row is the same, but some of the job's scripts are not
}

// pastColumns change as a trade runs, while its terms stay.
var pastColumns = []string{"barrier_hit", "extreme"}

// Carry matches the trades of an earlier job with this one's by id. They come in this one's order, and then those that it has dropped.
func (s *Spec) Carry(old *Spec) ([]Carried, error) {
	c, err := s.carrierOf(old)
	if err != nil {
		return nil, err
	}
	places, matched := map[string]int{}, make([]bool, len(old.Trades))
	for i := range slices.Backward(old.Trades) { // so that a repeated id finds the first
		places[old.Trades[i].ID] = i
	}
	var all []Carried
	for i := range s.Trades {
		now := &s.Trades[i]
		if place, found := places[now.ID]; found && !matched[place] && c.sameCurrency(&old.Trades[place], now) {
			all, matched[place] = append(all, c.carry(&old.Trades[place], now)), true
		} else {
			all = append(all, Carried{New: now})
		}
	}
	for i := range old.Trades {
		if !matched[i] {
			all = append(all, c.carry(&old.Trades[i], nil))
		}
	}
	return all, nil
}

// carrier reads an earlier job's rows with its scripts, on a later job's markets and dates.
type carrier struct {
	*jobReader
	old, later  *Spec
	terms       termsByName
	timePasses  bool
	sameScripts bool
}

func (s *Spec) carrierOf(old *Spec) (*carrier, error) {
	files := maps.Clone(old.Files)
	maps.Copy(files, s.Files)
	j, err := parseJob(s.path(), Overrides{Files: files})
	if err == nil {
		err = j.readJob()
	}
	if err != nil {
		return nil, err
	}
	earlier, err := parseJob(old.path(), Overrides{Files: old.Files})
	if err == nil {
		err = earlier.readScripts()
	}
	if err != nil {
		return nil, err
	}
	j.own, j.idleLabels = earlier.own, slices.Concat(old.Request.TotalsBy, old.idleLabels, s.Request.TotalsBy)
	c := &carrier{jobReader: j, old: old, later: s, terms: termsByName{}}
	c.sameScripts = s.written(j.top, "scripts") == old.written(earlier.top, "scripts")
	for _, u := range j.Underlyings {
		if was := old.Counterpart(u.Name); was != nil && u.Calendar.Since(was.Calendar) != 0 {
			u.Calendar.Earlier, c.timePasses = &was.Calendar, true
		}
	}
	for _, b := range j.baskets {
		b.reader.Calendar.Earlier = j.Underlyings[b.first].Calendar.Earlier
	}
	return c, nil
}

func (s *Spec) path() string { return s.Underlyings[0].at.File }

// Counterpart returns the underlying that has the name of one in another job, or nil.
func (s *Spec) Counterpart(name string) *Underlying {
	if !s.Named {
		return s.Underlyings[0]
	}
	if place := s.placeOf(name); place >= 0 {
		return s.Underlyings[place]
	}
	return nil
}

// CurrencyOf returns that of a trade's figures, if it is known.
func (s *Spec) CurrencyOf(t *Trade) string {
	if t.Joint != nil {
		return t.Joint.Currency
	}
	return s.Underlyings[t.Underlying].Currency
}

func (c *carrier) sameCurrency(old, now *Trade) bool {
	was, is := c.old.CurrencyOf(old), c.later.CurrencyOf(now)
	return was == is || was == "" || is == "" || old.Err != nil || now.Err != nil
}

func (c *carrier) carry(old, now *Trade) Carried {
	t := Carried{Old: old, New: now}
	if old.Err != nil || now != nil && now.Err != nil {
		return t
	}
	sameTerms := now != nil && c.sameCells(old, now, func(name string) bool { return !slices.Contains(pastColumns, name) })
	samePast := now == nil || c.sameCells(old, now, func(name string) bool { return slices.Contains(pastColumns, name) })
	t.Amended = now != nil && !sameTerms
	t.Rescripted = sameTerms && !c.sameScripts && c.own.bySpelling[input.Squash(old.Type)] != nil
	if sameTerms && samePast && !c.timePasses && !t.Rescripted {
		t.Aged, t.Updated = now, now
		return t
	}
	if t.Aged = c.reread(old, old.row.With(nil)); t.Aged == nil {
		return t
	}
	if t.Updated = t.Aged; !samePast {
		if updated := c.reread(old, old.row.With(now.row, pastColumns...)); updated != nil && updated.Err == nil {
			t.Updated = updated
		}
	}
	if now == nil || t.Updated.Err != nil {
		return t
	}
	switch alike := c.alike(t.Updated, now); {
	case alike && t.Aged == t.Updated:
		t.Aged, t.Updated, t.Amended = now, now, false
	case alike:
		t.Updated, t.Amended = now, false
	case sameTerms && !t.Rescripted && !sameTimes(t.Updated, now):
		t.Amended, t.Restruck = true, true
	}
	return t
}

// reread returns nil if the later job lacks the row's underlying.
func (c *carrier) reread(old *Trade, row *input.Record) *Trade {
	t := new(Trade)
	reader := tradeReader{values: values{row, c.underlyingOf(row, t)}}
	if row.Err() != nil {
		return nil
	}
	if b, is := trade.Bare(old.Product).(trade.Lookback); is && b.Fixings == nil && b.Start >= 0 {
		c.beginLookback(old, b.Start, reader.job.Calendar, row)
	}
	reader.read(t, c.terms)
	c.link(t)
	return t
}

// beginLookback gives one that has started in the meantime the old spot as its best so far, unless its row has another.
func (c *carrier) beginLookback(old *Trade, start float64, calendar input.Calendar, row *input.Record) {
	if calendar.Earlier == nil || start >= calendar.Since(*calendar.Earlier)-timegrid.Tolerance {
		return
	}
	spot := c.old.Underlyings[old.Underlying].Market.Spot
	if old.Joint != nil {
		spot = old.Joint.Level
	}
	row.Default("start", "0")
	row.Default("extreme", strconv.FormatFloat(spot, 'g', -1, 64))
}

// sameCells passes over the columns that are only labels.
func (c *carrier) sameCells(old, now *Trade, counts func(column string) bool) bool {
	for _, name := range slices.Concat(old.row.Names(), now.row.Names()) {
		if counts(name) && !c.isOnlyALabel(name) && c.old.written(old.row, name) != c.later.written(now.row, name) {
			return false
		}
	}
	return true
}

// alike may be false of two that mean the same, which costs only a valuation.
func (c *carrier) alike(a, b *Trade) bool {
	if a.Notional != b.Notional || a.Underlying != b.Underlying || a.Basket != b.Basket || a.Quanto != b.Quanto {
		return false
	}
	return reflect.DeepEqual(a.Product, b.Product)
}

// sameTimes compares the dates that matter most.
func sameTimes(a, b *Trade) bool {
	first, _ := trade.ContractOf(a.Product)
	second, _ := trade.ContractOf(b.Product)
	if first.Path != nil && second.Path != nil && !slices.Equal(first.Path.Fixings, second.Path.Fixings) {
		return false
	}
	if was, is := trade.Bare(a.Product).(trade.Lookback); is && was.Start != trade.Bare(b.Product).(trade.Lookback).Start {
		return false
	}
	if first.Strip != nil && second.Strip != nil && !slices.Equal(first.Strip.Instalments[0].Dates(), second.Strip.Instalments[0].Dates()) {
		return false
	}
	return first.Expiry == second.Expiry && reflect.DeepEqual(first.Barrier, second.Barrier)
}

// CheckFollows refuses an earlier job that this one cannot be set against.
func (s *Spec) CheckFollows(old *Spec) error {
	was, now := old.Underlyings[0], s.Underlyings[0]
	top := fault.Place{File: s.path()}
	switch {
	case was.Calendar.Today.IsZero() != now.Calendar.Today.IsZero():
		return top.Wrap(fault.In("valuation_date", "must be in both jobs or in neither, and only one has it"))
	case s.Named != old.Named:
		return top.Wrap(fault.In("underlyings", "must be in both jobs or in neither, so that their markets can be matched"))
	case s.Currency != old.Currency && s.Currency != "" && old.Currency != "":
		return top.Wrap(fault.In("totals", "are in %s, and those of %s in %s; give both jobs the same totals: {currency: ...}",
			fault.Excerpt(s.Currency), old.path(), fault.Excerpt(old.Currency)))
	}
	for _, now := range s.Underlyings {
		switch was := old.Counterpart(now.Name); {
		case now.Calendar.Today.Before(old.Underlyings[0].Calendar.Today):
			return top.Wrap(fault.In("valuation_date", "is before that of %s; name the old job first", old.path()))
		case was == nil:
		case now.Calendar.Since(was.Calendar) < 0:
			return top.Wrap(fault.In("valuation_time", "is before that of %s; name the old job first", old.path()))
		case was.HasSpot != now.HasSpot:
			return now.LocateInMarket(fault.In("spot", "must be in both jobs or in neither"))
		}
	}
	return nil
}
