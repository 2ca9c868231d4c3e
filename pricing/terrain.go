package pricing

import (
	"math"
	"slices"
)

// edge is a level at which the payoff jumps or bends at some time.
type edge struct {
	level, time float64
	tie         float64 // 1 if a spot on the level counts as above it, or else -1
	deviation   float64
}

// terrain is what a stencil must suit.
type terrain struct {
	edges    []edge
	time     float64 // whose deviation is the scale of the price as a whole
	corridor float64 // its width, or +Inf
	nearest  float64 // the least gap between a barrier and another level, or +Inf
}

func (t *task) terrain() terrain {
	c := *t.contract
	land := terrain{time: c.expiry, corridor: math.Inf(1), nearest: math.Inf(1)}
	switch {
	case c.story != nil:
		r, _ := t.retell() // the price has the error
		c.barrier = r.barrier
		land.addStory(c.story, r)
	case c.strip != nil:
		land.time = c.strip.instalments[0].time
	case c.terms.Sign != 0:
		land.edges = append(land.edges, edge{level: c.terms.Strike, time: c.expiry, tie: -c.terms.Sign})
	}
	if c.barrier.exists() {
		land.addBarrier(c)
	}
	return land
}

// landmarks returns the places of those rising dates that come after a gap, against the time since today.
// The price is smooth on the scale of the others.
func landmarks(dates []float64) (places []int) {
	for i, t := range dates {
		if i == 0 || t-dates[i-1] >= t/3.5 {
			places = append(places, i)
		}
	}
	return places
}

func (t *terrain) addStory(s *story, r retold) {
	add := func(fixing int, time, memory float64) {
		for _, bend := range s.bendsAt(fixing, memory) {
			bend.time = time
			t.edges = append(t.edges, bend)
		}
	}
	if r.today >= 0 || s.readsExtremes {
		add(r.today, 0, r.before)
	}
	coming := s.fixings[r.fixed:]
	if r.over || len(coming) == 0 {
		return
	}
	for _, i := range landmarks(coming) {
		add(r.fixed+i, coming[i], r.ledger.Memory)
	}
	if s.paysEach || !s.endReadsSpot {
		t.time = 0
		for _, date := range coming {
			t.time += date / float64(len(coming))
		}
	}
}

func (t *terrain) addBarrier(c contract) {
	s, err := scheduleOf(c.barrier, c.expiry)
	if err != nil {
		return
	}
	var dates []float64
	switch s.monitoring {
	case continuous:
		dates = []float64{s.start, s.end}
	case listed:
		dates = s.dates
	case periodic:
		for date := 0.0; len(dates) < 4; dates = append(dates, min(date, c.expiry)) {
			date = s.dateAfter(min(date, c.expiry))
		}
	}
	dates = slices.DeleteFunc(slices.Clone(dates), func(date float64) bool { return date > c.expiry+tolerance })
	levels := c.barrier.corridor()
	for _, side := range []edge{{level: levels.Lower, tie: -1}, {level: levels.Upper, tie: 1}} {
		for _, i := range landmarks(dates) {
			side.time = dates[i]
			t.edges = append(t.edges, side)
		}
		if c.terms.Sign != 0 && side.level != c.terms.Strike {
			t.nearest = min(t.nearest, math.Abs(side.level-c.terms.Strike))
		}
	}
	if t.nearest = min(t.nearest, levels.Upper-levels.Lower); s.monitoring != listed {
		t.corridor = levels.Upper - levels.Lower
	}
}
