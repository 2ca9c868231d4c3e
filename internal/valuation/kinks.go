package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// kink is a level at which the payoff jumps or bends at some time.
type kink struct {
	level, time float64
	tie         float64 // 1 if a spot on the level counts as above it, or else -1
	deviation   float64
}

// payoffShape is what a stencil must suit.
type payoffShape struct {
	kinks    []kink
	time     float64 // whose deviation is the scale of the price as a whole
	corridor float64 // its width, or +Inf
	nearest  float64 // the least gap between a barrier and another level, or +Inf
}

func (t *task) payoffShape(desk *scriptDesk) payoffShape {
	c := *t.contract
	shape := payoffShape{time: c.Expiry, corridor: math.Inf(1), nearest: math.Inf(1)}
	switch {
	case isScript(&c):
		shape.addScript(desk.bind(t, true), 0)
	case c.Path != nil:
		r, _ := t.replay() // the price has the error
		c.Barrier = r.barrier
		shape.addFixings(c.Path, r)
	case c.Strip != nil:
		shape.time = c.Strip.Instalments[0].Time
	case c.Terms.Sign != 0:
		shape.kinks = append(shape.kinks, kink{level: c.Terms.Strike, time: c.Expiry, tie: -c.Terms.Sign})
	}
	if c.Barrier.Exists() {
		shape.addBarrier(c)
	}
	return shape
}

// datesAfterGaps returns the places of those rising dates that come after a gap, against the time since today.
// The price is smooth on the scale of the others.
func datesAfterGaps(dates []float64) (places []int) {
	for i, t := range dates {
		if i == 0 || t-dates[i-1] >= t/3.5 {
			places = append(places, i)
		}
	}
	return places
}

func (t *payoffShape) addFixings(s *trade.PathPayoff, r replayed) {
	add := func(fixing int, time, memory float64) {
		if s.Kinks == nil {
			return
		}
		for _, k := range s.Kinks(fixing, memory) {
			t.kinks = append(t.kinks, kink{level: k.Level, time: time, tie: k.Tie})
		}
	}
	if r.today >= 0 || s.ReadsExtremes {
		add(r.today, s.ExtremesFrom, r.before)
	}
	coming := s.Fixings[r.fixed:]
	if r.over || len(coming) == 0 {
		return
	}
	for _, i := range datesAfterGaps(coming) {
		add(r.fixed+i, coming[i], r.ledger.Memory)
	}
	if s.PaysEach || !s.ReadsSpotAtEnd {
		t.time = 0
		for _, date := range coming {
			t.time += date / float64(len(coming))
		}
	}
}

func (t *payoffShape) addBarrier(c contract) {
	s, err := scheduleOf(c.Barrier, c.Expiry)
	if err != nil {
		return
	}
	var dates []float64
	switch s.monitoring {
	case trade.Continuous:
		dates = []float64{s.start, s.end}
	case trade.Listed:
		dates = s.dates
	case trade.Periodic:
		for date := 0.0; len(dates) < 4; dates = append(dates, min(date, c.Expiry)) {
			date = s.dateAfter(min(date, c.Expiry))
		}
	}
	dates = slices.DeleteFunc(slices.Clone(dates), func(date float64) bool { return date > c.Expiry+tolerance })
	levels := c.Barrier.Corridor()
	for _, side := range []kink{{level: levels.Lower, tie: -1}, {level: levels.Upper, tie: 1}} {
		for _, i := range datesAfterGaps(dates) {
			side.time = dates[i]
			t.kinks = append(t.kinks, side)
		}
		if c.Terms.Sign != 0 && side.level != c.Terms.Strike {
			t.nearest = min(t.nearest, math.Abs(side.level-c.Terms.Strike))
		}
	}
	t.nearest = min(t.nearest, levels.Upper-levels.Lower)
	if s.monitoring != trade.Listed {
		t.corridor = levels.Upper - levels.Lower
	}
}
