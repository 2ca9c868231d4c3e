package pricing

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
)

// barrierAhead returns where and when a product's barrier applies after today, as its price reads it, and whether it has
// been hit already. One that has been keeps its levels, for a picture to show.
func barrierAhead(product Product, m market.Market) (ahead claim.Barrier, hit bool, err error) {
	c, err := Trade{Product: product}.contract()
	if err != nil {
		return ahead, false, err
	}
	if c.strip != nil && c.strip.knock.Barrier.exists() {
		ahead, err = c.strip.barrierAhead()
		return ahead, false, err
	}
	if !c.barrier.exists() {
		return claim.NoBarrier(), false, nil
	}
	v, err := c.verdict(m)
	if err != nil {
		return ahead, false, err
	}
	rest, hit := v.rest, v.hitAt != never
	if _, noneLeft := scheduleOf(c.barrier, c.expiry); hit && noneLeft == nil {
		rest = c.barrier
	}
	s, err := scheduleOf(rest, c.expiry)
	if err != nil {
		return ahead, false, err
	}
	return s.asClaimed(rest, c.expiry), hit || s.watchesToday(c.expiry) && rest.isHitBy(m.Spot), nil
}

func (s *strip) barrierAhead() (claim.Barrier, error) {
	b, expiry := s.knock.Barrier, s.instalments[len(s.instalments)-1].time
	if s.bond == nil {
		var settings []float64
		for _, period := range s.instalments {
			settings = append(settings, period.time)
		}
		b = b.ObservedAt(settings...)
	}
	when, err := scheduleOf(b, expiry)
	return when.asClaimed(b, expiry), err
}

// asClaimed returns a barrier with this schedule, or none if it is not watched after today.
func (s schedule) asClaimed(b Barrier, expiry float64) claim.Barrier {
	levels := b.corridor()
	watched := claim.Barrier{Lower: levels.Lower, Upper: levels.Upper, Start: s.start, End: min(s.end, expiry)}
	if s.monitoring != continuous {
		watched.Observations = s.observations(expiry)
	}
	if watched.Observations != nil || s.monitoring == continuous && watched.End > watched.Start {
		return watched
	}
	return claim.NoBarrier()
}

// observations are those after today.
func (s schedule) observations(expiry float64) (times []float64) {
	t := s.dateAfter(0)
	for ; t < expiry-tolerance; t = s.dateAfter(t) {
		times = append(times, t)
	}
	if t <= expiry+tolerance || s.monitoring == periodic && math.IsInf(s.end, 1) {
		times = append(times, expiry)
	}
	return times
}
