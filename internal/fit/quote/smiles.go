package quote

import (
	"errors"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Smiles is what a model is fitted to.
type Smiles struct {
	Market market.Market
	List   []market.Smile
	Legs   []market.Leg // of each, if they are of rates
	Rows   [][]int      // of each, the places in the table of the rows that quote it
	Lowest float64      // the least level of vol
}

// Smiles returns those that can be made. Each error is a [fault.Row] of the table.
func (t Table) Smiles(m market.Market) (Smiles, error) {
	s := Smiles{Market: m, Lowest: t.Lowest()}
	var err error
	switch {
	case t.Flat != nil:
		err = fault.InRow(0, s.addFlat(t))
	case t.ByDelta != nil:
		err = fault.InEachRow(t.ByDelta, func(row int, q market.DeltaQuote) error { return s.addByDelta(t, row, q) })
	default:
		err = s.addByStrike(t)
	}
	return s, err
}

func (s *Smiles) add(smile market.Smile, rows ...int) {
	s.List, s.Rows = append(s.List, smile), append(s.Rows, rows)
}

// addFlat quotes the vol around the one-year forward. Fits extend one smile to every expiry.
func (s *Smiles) addFlat(t Table) error {
	vol, forward := *t.Flat, s.Market.Forward(1)
	if err := fault.Positive(t.Column, vol); err != nil {
		return err
	}
	var quotes []market.Quote
	for _, distance := range []float64{-vol, float64(-vol / 2), 0, float64(vol / 2), vol} {
		if !t.VolType.Normal {
			distance = float64((forward + t.VolType.Shift) * kernels.Expm1(distance))
		}
		quotes = append(quotes, market.Quote{Strike: forward + distance, Vol: vol})
	}
	smile, err := s.Market.SmileFromStrikes(1, t.VolType, quotes)
	if row, inRow := errors.AsType[*fault.Row](err); inRow {
		err = row.Err
	}
	if err != nil {
		return fault.In(t.Column, "%v", err)
	}
	s.add(smile, 0)
	return nil
}

func (s *Smiles) addByDelta(t Table, row int, q market.DeltaQuote) error {
	if err := fault.Positive(t.Column, q.ATM); err != nil {
		return err
	}
	smile, err := s.Market.SmileFromDeltas(q)
	if err == nil {
		s.add(smile, row)
	}
	return err
}

func (s *Smiles) addByStrike(t Table) error {
	err := fault.InEachRow(t.ByStrike, func(_ int, q AtStrike) error { return fault.Positive(t.Column, q.Vol) })
	if err != nil {
		return err
	}
	var errs []error
	for _, rows := range t.rowsBySmile() {
		quotes := make([]market.Quote, len(rows))
		for i, row := range rows {
			quotes[i] = t.ByStrike[row].Quote
		}
		unsound := s.addQuotes(t.ByStrike[rows[0]], t.VolType, quotes, rows)
		errs = append(errs, fault.Map(unsound, func(err error) error {
			if quote, inRow := errors.AsType[*fault.Row](err); inRow {
				return fault.InRow(rows[quote.Index], quote.Err)
			}
			return fault.InRow(rows[0], fault.In("expiry", "%v", err))
		}))
	}
	return fault.Join(errs...)
}

// rowsBySmile has the smiles in the order in which the table first quotes them.
func (t Table) rowsBySmile() (groups [][]int) {
	places := map[AtStrike]int{}
	for row, q := range t.ByStrike {
		key := AtStrike{Expiry: q.Expiry, Leg: q.Leg}
		if _, known := places[key]; !known {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], row)
	}
	return groups
}

func (s *Smiles) addQuotes(first AtStrike, volType market.VolType, quotes []market.Quote, rows []int) error {
	if first.Leg == (market.Leg{}) {
		smile, err := s.Market.SmileFromStrikes(first.Expiry, volType, quotes)
		if err == nil {
			s.add(smile, rows...)
		}
		return err
	}
	smile, err := s.Market.Domestic.RateSmile(first.Leg, volType, quotes)
	if err == nil {
		s.add(smile.Smile, rows...)
		s.Legs = append(s.Legs, smile.Leg)
	}
	return err
}

// CheckCalendar refuses smiles of a spot whose total variance falls, at the row that first quotes the later one.
func (s Smiles) CheckCalendar() error {
	if s.Legs != nil {
		return nil
	}
	return fault.Map(market.CheckCalendar(s.List), func(err error) error {
		if smile, inRow := errors.AsType[*fault.Row](err); inRow {
			return fault.InRow(s.Rows[smile.Index][0], smile.Err)
		}
		return err
	})
}

// Expiries returns that of each smile.
func (s Smiles) Expiries() (expiries []float64) {
	for _, smile := range s.List {
		expiries = append(expiries, smile.Expiry())
	}
	return expiries
}

// OfRates returns each smile with its leg.
func (s Smiles) OfRates() (smiles []market.RateSmile) {
	for i, smile := range s.List {
		smiles = append(smiles, market.RateSmile{Smile: smile, Leg: s.Legs[i]})
	}
	return smiles
}

// Coterminal keeps the swaptions that end at a time.
func (s Smiles) Coterminal(end float64) Smiles {
	kept := Smiles{Market: s.Market, Lowest: s.Lowest}
	for i, leg := range s.Legs {
		if math.Abs(leg.Maturity-end) <= 7.0/365+end/1460 {
			kept.add(s.List[i], s.Rows[i]...)
			kept.Legs = append(kept.Legs, leg)
		}
	}
	return kept
}

// Restated returns the smiles on a market with another spot, with the vol at each strike as it was.
func (s Smiles) Restated(m market.Market) (Smiles, error) {
	moved := s
	moved.Market, moved.List = m, make([]market.Smile, len(s.List))
	return moved, fault.InEachRow(s.List, func(i int, smile market.Smile) (err error) {
		moved.List[i], err = m.Restate(smile)
		return err
	})
}
