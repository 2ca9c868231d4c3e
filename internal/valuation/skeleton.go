package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// skeleton places Sobol's knots for a model whose dates end at a horizon. A trade's paths lean on knots beyond its expiry. On the
// model's own nodes those would move with the horizon, and so with the rest of the book. So they lie on the nodes that the timeline
// would have without the model's dates, and the timeline takes them in.
type skeleton struct {
	bare  timeline
	knots []float64 // of the first so many sites
}

// ownSkeleton is nil if the timeline's own nodes will do.
func (t *timeline) ownSkeleton() *skeleton {
	if model, is := t.process.(program.Truncated); t.skeleton == nil && t.sobol && is && model.IsTruncated() {
		t.skeleton = &skeleton{bare: timeline{grid: t.grid, schedule: t.schedule, age: t.age, squeeze: t.squeeze}}
	}
	return t.skeleton
}

// knotNear returns the node that stands for a time on the clock of the grid.
func (t *timeline) knotNear(time float64) float64 {
	if s := t.ownSkeleton(); s != nil {
		return s.bare.nearestNode(t.fromPricesClock(time))
	}
	return t.nearestNode(t.fromPricesClock(time))
}

func (s *skeleton) knotAfter(now float64) float64 {
	for sites := sobol.SiteTimes(); len(s.knots) < len(sites) && (s.knots == nil || s.knots[len(s.knots)-1] <= now+tolerance); {
		s.knots = append(s.knots, s.bare.knotNear(sites[len(s.knots)]))
	}
	return timegrid.After(s.knots, now)
}
