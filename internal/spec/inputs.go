package spec

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// Inputs is a set of the groups into which an underlying's inputs fall.
type Inputs uint8

// The groups. Calendars has the valuation date, and every key that no other has.
const (
	Calendars Inputs = 1 << iota
	Spots
	Vols
	Rates
	RateFixings
	Models
)

var keysOfInputs = map[Inputs][]string{
	Spots:       {"spot", "history"},
	Vols:        {"vols", "rate_vols", "options", "conventions", "day_weights"},
	Rates:       {"domestic", "foreign", "projection", "forwards", "pip", "dividends", "options"},
	RateFixings: {"rate_fixings"},
}

// written returns a field with the contents of each file in place of its name.
func (s *Spec) written(r *input.Record, name string) string {
	return r.Written(name, func(text string) string {
		if !namesAFile(text) || !slices.ContainsFunc([]byte(text), func(c byte) bool { return c > '9' }) {
			return text
		}
		path, sheet := input.SplitSheet(text)
		if data, read := s.Files[filepath.ToSlash(beside(r, path))]; read {
			return fmt.Sprintf("%x %s", sha256.Sum256(data), sheet)
		}
		return text
	})
}

// Succession is an underlying in two jobs.
type Succession struct {
	Old, New *Underlying
	Differ   Inputs  // as they are written
	Years    float64 // that pass
	Days     int

	keys []string // of the market, that differ
}

// Succession returns nil if the earlier job lacks the underlying at a place.
func (s *Spec) Succession(old *Spec, place int) *Succession {
	now := s.Underlyings[place]
	was := old.Counterpart(now.Name)
	if was == nil {
		return nil
	}
	n := &Succession{Old: was, New: now, Years: now.Calendar.Since(was.Calendar)}
	n.Days = int(now.Calendar.Today.Sub(was.Calendar.Today) / oneDay)
	for _, key := range slices.Concat(was.marketAt.Names(), now.marketAt.Names()) {
		if old.written(was.marketAt, key) != s.written(now.marketAt, key) {
			n.Differ, n.keys = n.Differ|inputsOf(key), append(n.keys, key)
		}
	}
	if n.Years != 0 {
		n.Differ |= Calendars
	}
	if n.StillSpot() != now.Market.Spot {
		n.Differ |= Spots
	}
	if old.written(was.at, "model") != s.written(now.at, "model") {
		n.Differ |= n.ownerOfModel()
	}
	if n.Differ&Calendars != 0 && n.Differ&Spots != 0 && now.quotesForwards() { // or the step in time would see the new spot in them
		n.Differ |= Rates
	}
	if n.Differ != 0 && was.Model.Touches != nil { // whose prices hold only for their own market
		n.Differ |= Models
	}
	return n
}

func inputsOf(key string) (inputs Inputs) {
	for group, keys := range keysOfInputs {
		if slices.Contains(keys, key) {
			inputs |= group
		}
	}
	return max(inputs, Calendars)
}

// ownerOfModel takes parameters that are given for the market's vols.
func (n *Succession) ownerOfModel() Inputs {
	was, now := n.Old.Model.Given, n.New.Model.Given
	if was != nil && now != nil && descriptor.Of(was).Name == descriptor.Of(now).Name {
		return Vols
	}
	return Models
}

// StillSpot is the old spot on the new date, which has only fallen by its dividends.
func (n *Succession) StillSpot() float64 { return n.spotAt(n.Years) }

func (n *Succession) spotAt(years float64) float64 {
	return valuation.LessDividends(n.Old.Market.Spot, n.Old.Market.Dividends.Payments(), years)
}

// Holding returns the new underlying with some groups of its inputs as they were. Those are held by tenor, and quotes as
// they are quoted. With an error there are no smiles, but the market is sound.
func (n *Succession) Holding(held Inputs) (*Underlying, error) {
	u, was := *n.New, n.Old
	if held &= n.Differ; held&Spots != 0 {
		u.Market.Spot, u.Market.History = n.StillSpot(), n.stillHistory()
	}
	if held&Rates != 0 {
		n.holdRates(&u.Market)
	}
	if held&n.ownerOfModel() != 0 {
		if u.Model = was.Model; u.Model.Given != nil {
			u.Model.Given = descriptor.WeightsLater(u.Model.Given, n.Years)
		}
	}
	if held&Vols != 0 || u.Quotes == nil {
		u.Quotes = n.heldQuotes()
	}
	if held&Vols != 0 && n.anyDiffers("day_weights") {
		u.Market.Weights = was.Market.Weights.Later(n.Years)
	}
	if u.Model.Fit == nil {
		u.Quotes = nil
		return &u, nil
	}
	if u.Quotes == nil {
		return &u, u.LocateInMarket(fault.In("vols", "are in only one of the jobs"))
	}
	quotes, err := *u.Quotes, error(nil)
	quotes.Smiles, err = quotes.Table.Smiles(u.Market)
	u.Quotes = &quotes
	return &u, quotes.LocateRow(err)
}

func (n *Succession) anyDiffers(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(n.keys, key) })
}

// quotesForwards reports whether they stay as they are when the spot moves, as outrights and listed options do.
func (u *Underlying) quotesForwards() bool {
	return u.marketAt.Has("options") || slices.ContainsFunc(u.implied[:], func(f *forwards) bool { return f != nil && f.quotes[0].IsOutright })
}

// tiesCurves reports whether a curve follows from the spot and the other curve.
func (n *Succession) tiesCurves() bool {
	was, now := n.Old.marketAt, n.New.marketAt
	return was.Has("forwards") || was.Has("options") || now.Has("forwards") || now.Has("options")
}

// holdRates leaves a curve that is written alike in both jobs as the new date has it.
func (n *Succession) holdRates(m *market.Market) {
	was, tied := n.Old.Market, n.tiesCurves()
	if tied || n.anyDiffers("domestic", "projection") {
		m.Domestic = was.Domestic
	}
	if tied || n.anyDiffers("foreign") {
		m.Foreign = was.Foreign
	}
	m.Dividends = was.Later(n.Years).Dividends
}

// heldQuotes puts each of the old rows of a spot at the time that its expiry has on the new date, and drops those that have passed.
// A tenor that the new table lacks keeps its length.
func (n *Succession) heldQuotes() *Quotes {
	was, now := n.Old.Quotes, n.New.Quotes
	if was == nil || was.IsFlat() || !n.Old.HasSpot || n.Years == 0 {
		return was
	}
	later := map[string]float64{}
	for row := 0; now != nil && !now.IsFlat() && row < len(now.labels); row++ {
		later[now.labels[row]] = *now.Table.ExpiryOf(row)
	}
	held := &Quotes{Key: was.Key, Table: was.Table}
	held.Table.ByDelta, held.Table.ByStrike = nil, nil
	for row, label := range was.labels {
		expiry, quoted := later[label]
		if !quoted {
			if expiry = *was.Table.ExpiryOf(row); input.IsDate(label) {
				expiry -= n.Years
			}
		}
		if expiry <= timegrid.Tolerance {
			continue
		}
		if was.Table.ByDelta != nil {
			held.Table.ByDelta = append(held.Table.ByDelta, was.Table.ByDelta[row])
		} else {
			held.Table.ByStrike = append(held.Table.ByStrike, was.Table.ByStrike[row])
		}
		*held.Table.ExpiryOf(len(held.rows)) = expiry
		held.add(was.rows[row], label)
	}
	if held.rows == nil {
		return was
	}
	return held
}

// SameQuotes reports whether both jobs quote the same vols, whatever their values.
func (n *Succession) SameQuotes() bool {
	was, now := n.Old.Quotes, n.New.Quotes
	return was != nil && now != nil && was.Table.VolType == now.Table.VolType && slices.Equal(was.Names, now.Names) &&
		len(was.Table.ByDelta) == len(now.Table.ByDelta)
}

// stillHistory has the old fixings, and the spot as it stood on each later date that has one.
func (n *Succession) stillHistory() *market.History {
	const halfDay = 0.5 / 365
	var fixings []market.Fixing
	add := func(h *market.History, shift float64, spotAt func(t, fixed float64) (float64, bool)) {
		for t, found := h.FirstOutside(0, 0, -fault.Horizon, 0); found; t, found = h.FirstOutside(0, 0, t+halfDay/100, 0) {
			fixed, _ := h.At(t)
			if spot, counts := spotAt(t, fixed); counts && t+shift > -fault.Horizon {
				fixings = append(fixings, market.Fixing{Time: t + shift, Spot: spot})
			}
		}
	}
	was, now := n.Old.Market.History, n.New.Market.History
	add(now, 0, func(t, fixed float64) (float64, bool) {
		if spot, known := was.At(t + n.Years); known {
			return spot, true
		} else if t+n.Years >= -timegrid.Tolerance {
			return n.spotAt(t + n.Years), true
		}
		return fixed, true
	})
	add(was, -n.Years, func(t, fixed float64) (float64, bool) {
		_, taken := now.At(t - n.Years)
		return fixed, !taken
	})
	history, _ := market.NewHistory(fixings) // whose times are those of sound ones
	return history
}
