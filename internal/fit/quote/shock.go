package quote

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Shock is a table under a change, and the least that has to be given up for its smiles to be sound.
//
// A level is kept above a share of today's. A smile that cannot be made is calmed: its shape goes in steps towards today's, scaled
// to the new level, and from there towards a flat one. A smile whose total variance lies below an earlier one's is lifted.
type Shock struct {
	asked, sound Table
	today        Smiles
	smiles       []shockedSmile
	movesShape   bool
}

type shockedSmile struct {
	quotes []*float64 // in the sound table
	// The quotes as they were asked for, in today's shape, and flat.
	forms  [3][]float64
	level  float64
	lowest float64 // the least vol that it may have
	calm   int     // in steps along the forms
}

const (
	leastShare = 0.05 // of today's vol
	calmSteps  = 8    // from one form to the next
	// leastForward is the forward vol that a lifted smile is given, as a share of its own vol.
	leastForward = 0.25
)

// Shock takes the table's own smiles. It refuses a change that the table has no quotes for.
func (t Table) Shock(today Smiles, c Change) (*Shock, error) {
	_, isParallel := c.Parallel()
	hasWings := func(s market.Smile) bool { return len(s.Quotes()) > 1 }
	switch {
	case t.Flat != nil && !isParallel:
		return nil, fault.In(t.Column, "one flat vol has no term structure and no smile to move; quote a table of vols")
	case c.movesShape() && !slices.ContainsFunc(today.List, hasWings):
		return nil, fault.In(t.Column, "each expiry has one quote, so there is no risk reversal or strangle to move")
	}
	s := &Shock{asked: t.clone(), today: today, movesShape: c.movesShape()}
	for i, smile := range today.List {
		s.asked.change(today.Rows[i], smile, c)
	}
	s.sound = s.asked.clone()
	for i, smile := range today.List {
		before, asked := smile.ATM().Vol, smile.ATM().Vol+c.Level.At(smile.Expiry())
		own := shockedSmile{level: max(asked, leastShare*before), lowest: leastShare * lowestVol(smile)}
		if own.level > asked { // beside so low a level, the shape that was asked for is wild even where it is sound
			own.calm = calmSteps
		}
		old, _ := t.quotesOf(today.Rows[i])
		var levels int
		own.quotes, levels = s.sound.quotesOf(today.Rows[i])
		for k, value := range own.quotes {
			flat := 0.0
			if k < levels {
				flat = own.level
			}
			for form, value := range []float64{*value, *old[k] * (own.level / before), flat} {
				own.forms[form] = append(own.forms[form], value)
			}
		}
		s.smiles = append(s.smiles, own)
	}
	return s, nil
}

func lowestVol(s market.Smile) float64 {
	return slices.MinFunc(s.Quotes(), func(a, b market.Quote) int { return cmp.Compare(a.Vol, b.Vol) }).Vol
}

// quotesOf returns the numbers of one smile's rows, and how many of the first are levels.
func (t Table) quotesOf(rows []int) (quotes []*float64, levels int) {
	switch {
	case t.Flat != nil:
		return []*float64{t.Flat}, 1
	case t.ByDelta != nil:
		q := &t.ByDelta[rows[0]]
		quotes = []*float64{&q.ATM}
		for k := range q.Wings {
			quotes = append(quotes, &q.Wings[k].RiskReversal, &q.Wings[k].Strangle)
		}
		return quotes, 1
	}
	for _, row := range rows {
		quotes = append(quotes, &t.ByStrike[row].Vol)
	}
	return quotes, len(rows)
}

// change moves one smile's rows in place.
func (t Table) change(rows []int, today market.Smile, c Change) {
	expiry := today.Expiry()
	level, tilt, bend := c.Level.At(expiry), c.RiskReversal.At(expiry), c.Strangle.At(expiry)
	switch {
	case t.Flat != nil:
		*t.Flat += level
	case t.ByDelta != nil:
		q := &t.ByDelta[rows[0]]
		q.ATM += level
		for k := 0; c.movesShape() && k < len(q.Wings); k++ {
			out := reach(deviationsAt(q.Wings[k].Delta))
			q.Wings[k].RiskReversal += float64(tilt * out)
			q.Wings[k].Strangle += float64(bend * out * out)
		}
	default:
		for _, row := range rows {
			q := &t.ByStrike[row]
			distance := q.Strike - today.Forward()
			if !t.VolType.Normal {
				distance = kernels.Log((q.Strike + t.VolType.Shift) / (today.Forward() + t.VolType.Shift))
			}
			if out := reach(distance / (today.ATM().Vol * math.Sqrt(expiry))); len(rows) > 1 {
				q.Vol += float64(out * (float64(tilt/2) + float64(bend*out)))
			}
			q.Vol += level
		}
	}
}

// make writes a smile's quotes into the sound table, times a factor, and returns their smile if they have one.
func (s *Shock) make(i int, lift float64) (_ market.Smile, isSound bool) {
	own := &s.smiles[i]
	form := min(own.calm/calmSteps, 1)
	for k, value := range own.quotes {
		*value = lift * numeric.Lerp(own.forms[form][k], own.forms[form+1][k], float64(own.calm-form*calmSteps)/calmSteps)
	}
	part := Table{VolType: s.sound.VolType, Column: s.sound.Column, Flat: s.sound.Flat}
	for _, row := range s.today.Rows[i] {
		if s.sound.ByDelta != nil {
			part.ByDelta = append(part.ByDelta, s.sound.ByDelta[row])
		} else if s.sound.ByStrike != nil {
			part.ByStrike = append(part.ByStrike, s.sound.ByStrike[row])
		}
	}
	made, err := part.Smiles(s.today.Market)
	if err != nil {
		return market.Smile{}, false
	}
	return made.List[0], lowestVol(made.List[0]) >= own.lowest*(1-1e-9)
}

// Smiles returns the nearest sound ones. An error is a [fault.Row] of the table.
func (s *Shock) Smiles() (Smiles, error) {
	order := s.order()
	made := make([]market.Smile, len(order))
	for k := 0; k < len(order); k++ {
		i := order[k]
		made[k] = s.calmed(i)
		if k == 0 || s.today.Legs != nil || follows(made[k-1], made[k]) {
			continue
		}
		// Wings that a change of shape has made cross are calmed, since a lift would move the level, which was not asked to.
		earlier, later := &s.smiles[order[k-1]], &s.smiles[i]
		rises := numeric.Square(made[k].ATM().Vol)*made[k].Expiry() > numeric.Square(made[k-1].ATM().Vol)*made[k-1].Expiry()
		if least := min(earlier.calm, later.calm); s.movesShape && rises && least < calmSteps {
			earlier.calm, later.calm, k = max(earlier.calm, least+1), max(later.calm, least+1), k-2
			continue
		}
		made[k] = s.lifted(i, made[k-1])
	}
	smiles, err := s.sound.Smiles(s.today.Market)
	if err != nil {
		return smiles, err
	}
	return smiles, smiles.CheckCalendar()
}

// order has the places of the smiles by expiry.
func (s *Shock) order() []int {
	order := make([]int, len(s.smiles))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.today.List[i].Expiry(), s.today.List[j].Expiry()) })
	return order
}

func follows(earlier, later market.Smile) bool {
	return market.CheckCalendar([]market.Smile{earlier, later}) == nil
}

// calmed goes one step beyond the first that is sound, since at the very edge a smile has no density.
func (s *Shock) calmed(i int) market.Smile {
	own := &s.smiles[i]
	smile, isSound := s.make(i, 1)
	for margin := !isSound; (!isSound || margin) && own.calm < 2*calmSteps; {
		margin = !isSound && own.calm+1 != calmSteps
		own.calm++
		smile, isSound = s.make(i, 1)
	}
	return smile
}

func (s *Shock) lifted(i int, earlier market.Smile) market.Smile {
	suffices := func(lift float64) bool {
		smile, isSound := s.make(i, lift)
		return isSound && follows(earlier, smile)
	}
	low, high := 1.0, 1.01
	for ; !suffices(high); low, high = high, 1+float64(1.5*(high-1)) {
		if high > 1/leastShare/leastShare {
			smile, _ := s.make(i, 1) // whose fault is reported
			return smile
		}
	}
	for range 16 {
		if middle := float64((low + high) / 2); suffices(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	room := high / math.Sqrt(1-float64(leastForward*leastForward*(1-earlier.Expiry()/s.today.List[i].Expiry())))
	if suffices(room) {
		high = room
	}
	smile, _ := s.make(i, high)
	return smile
}

// Calm is for a smile that a model has refused, which is named by a row of the table. It calms that one, and once that has today's
// shape the one before too. It reports whether there was anything left to calm.
func (s *Shock) Calm(row int) bool {
	const steps = calmSteps / 4
	order := s.order()
	k := slices.IndexFunc(order, func(i int) bool { return slices.Contains(s.today.Rows[i], row) })
	own := &s.smiles[order[k]]
	if k > 0 && s.today.Legs == nil && own.calm >= calmSteps {
		if earlier := &s.smiles[order[k-1]]; earlier.calm < own.calm {
			earlier.calm = min(earlier.calm+steps, own.calm)
			return true
		}
	}
	before := own.calm
	own.calm = min(own.calm+steps, 2*calmSteps)
	return own.calm > before
}

// Move is how far a quote lies from where a change would have put it.
type Move struct {
	Place int
	Size  float64
}

// Moves returns those behind the last smiles, the largest first.
func (s *Shock) Moves() (moves []Move) {
	var asked []float64
	s.asked.each(func(value *float64, _ bool) { asked = append(asked, *value) })
	place := 0
	s.sound.each(func(value *float64, _ bool) {
		if size := *value - asked[place]; math.Abs(size) > 1e-12 {
			moves = append(moves, Move{place, size})
		}
		place++
	})
	slices.SortStableFunc(moves, func(a, b Move) int { return cmp.Compare(math.Abs(b.Size), math.Abs(a.Size)) })
	return moves
}
