package valuation

import (
	"context"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

const (
	pilotPaths = 1 << 14
	mostGrowth = 64
	// Up to here a rough price goes on, since a rare payoff that few paths have met shows too small an error.
	roughPaths = 1 << 20
)

// runToTarget is run, again and again with more paths for the tasks that miss the target. Each run starts from path 0,
// so a task ends with the bits of a plain run on its last number of paths.
func (e engine) runToTarget(ctx context.Context, tasks []*task, shown progress) error {
	if !e.HasTarget() {
		return e.run(ctx, tasks, shown)
	}
	for _, t := range tasks {
		t.paths = min(pilotPaths, e.paths())
	}
	for from, to := 0.0, 0.05; len(tasks) > 0; from, to = to, numeric.Lerp(to, 1, 0.7) {
		if err := e.run(ctx, tasks, shown.part(from, to)); err != nil {
			return err
		}
		var unfinished []*task
		for _, t := range tasks {
			if paths := e.pathsFor(t.estimate); paths > t.pathsRun {
				t.paths, unfinished = paths, append(unfinished, t)
			}
		}
		tasks = unfinished
	}
	shown.report(1)
	return nil
}

// pathsFor returns the paths for an estimate's next run, which are those it had if it needs none.
func (e engine) pathsFor(last estimate) int64 {
	target := max(e.TargetError, e.TargetShare*math.Abs(last.value))
	switch {
	case last.err != nil || last.pathsRun == 0:
		return 0
	case last.pathsRun < roughPaths && (last.stdErr == 0 || last.stdErr > math.Abs(last.value)/10):
		return min(8*last.pathsRun, roughPaths, e.paths())
	case last.stdErr <= target:
		return last.pathsRun
	}
	wanted := numeric.Square(last.stdErr / target)
	if e.Sampler == Sobol { // whose error falls faster
		wanted = numeric.Pow(wanted, 0.8)
	}
	growth := int64(2)
	for growth < mostGrowth && float64(growth) < wanted {
		growth *= 2
	}
	return min(last.pathsRun*growth, e.paths())
}
