package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// pace is the steps a year of a woven task, if they differ from those of its models.
type pace int

const (
	usualPace pace = 0
	leaping   pace = 1 // every step is exact, so it needs no nodes but its own dates
)

// meetingPace is for a task that watches a basket on the side where its assets meet, since that bridge is only of first order.
func meetingPace(expiry, longestStep float64) pace {
	const fewestSteps, finest = 512, 365 << 10
	perYear := 365
	for perYear < finest && (float64(perYear)*expiry < fewestSteps || float64(perYear)*longestStep < 1) {
		perYear *= 2
	}
	return pace(perYear)
}

type pacedProcess struct {
	program.Process
	pace
}

// paceOf takes a task whose script, if it has one, is on the planner's desk.
func (p *planner) paceOf(t *task, process program.Process) pace {
	c := t.contract
	if !t.isWoven() || p.StepsPerYear != 0 {
		return usualPace
	}
	sides := map[payoff.Extreme]bool{}
	if high, low := unheededSides(c); isScript(c) {
		sides = p.desk.graph.Extremes()
	} else if c.Barrier.Monitoring == trade.Continuous {
		sides[payoff.Extreme{High: true}], sides[payoff.Extreme{}] = !high, !low
	}
	e, watches := t.ensembleOf(process), false
	for side, watched := range sides { // in any order
		source, _ := t.world.named(side.Name)
		if watches = watches || watched; watched && e.Sources[source].MeetsOn(side.High) {
			return meetingPace(c.Expiry, process.LongestStep())
		}
	}
	if !watches && e.HasExactSteps() {
		return leaping
	}
	return usualPace
}

func (p *planner) pacedSizer(t *task, key pacedProcess) *stepSizer {
	if p.paced[key] == nil {
		p.paced[key] = newStepSizer(key.Process, t.world.market, timegrid.Grid{PerYear: int(key.pace)})
		p.paced[key].leaps = key.pace == leaping
	}
	return p.paced[key]
}
