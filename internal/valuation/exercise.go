package valuation

import (
	"math"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
)

// These part other paths from the price's.
const trainingSeed, todaySeed, dualSeed uint64 = 0x5851f42d4c957f2d, 0x14057b7ef767814f, 0x2545f4914f6cdd1d

const (
	// The paths that a rule is fitted on are a share of the job's, within these bounds.
	pricedPerTrained           = 32
	fewestTrained, mostTrained = 8 * program.Chunk, 128 * program.Chunk
	cheapToTrain               = 1 << 15 // paths times dates

	// mostRecorded bounds the numbers of one fit, while it has more than the fewest paths, and mostOnTape those in memory.
	mostRecorded, mostOnTape = 1 << 26, 1 << 23
	// mostRights is of one trade, once each side's dates have been thinned.
	mostRights = 4 * payoff.MostDates
)

// exercise is a task's rights, and the paths on which they are used. It lasts as long as the task's bound graph.
type exercise struct {
	*payoff.Schedule
	planner  *planner
	task     *task
	line     *timeline // nil if the trade ends today
	logLevel bool
	turn     *sync.Mutex // nil unless other tasks are being fitted meanwhile
}

// scheduleOn returns nil if the bound graph has no rights.
func scheduleOn(b *payoff.Bound, t *task, process program.Process) *payoff.Schedule {
	s := b.Schedule()
	if s == nil || process == nil {
		return s
	}
	e := t.ensembleOf(process)
	paths := payoff.Paths{HasSpot: t.world.about.HasSpot(), Sources: e.Sources, Motions: e.Motions(), Seen: t.rolled}
	paths.Loadings, _ = joint.Factorise(e.Correlations)
	paths.Law = func(of payoff.Source, t float64) (forward, variance, _ float64) {
		forward, variance = lawOf(process, int(of), t)
		return forward, variance, 0
	}
	for _, a := range e.Assets {
		paths.Factors = append(paths.Factors, joint.Factors(a.Process.Dynamics()))
	}
	s.Observe(paths)
	return s
}

// newExercise takes the task's bound graph, which has rights.
func (p *planner) newExercise(t *task, b *payoff.Bound) (x exercise, process program.Process, err error) {
	x = exercise{planner: p, task: t}
	if t.contract.Expiry > 0 {
		if process, err = t.scriptProcess(); err != nil {
			return x, nil, err
		}
	}
	if x.Schedule = scheduleOn(b, t, process); x.Len()-1 > mostRights {
		return x, nil, fault.In("type", "the script offers %d rights, even with its dates thinned, and the limit is %d", x.Len()-1, mostRights)
	}
	if process != nil {
		x.Record(0, x.Len(), new(payoff.Tape)) // which needs every time that the price will, and none that was thinned away
		x.line, x.logLevel = p.wovenTimeline(t, process, p.needsOfScript(t, process, b, b.Outline())), process.Dynamics().LogLevel
	}
	return x, process, nil
}

// keepsRules reports whether a task takes those of its price, as theta's do: a day moves the boundary by less than the noise
// of another fit would. Any other fits its own on the same random numbers, or gamma would miss all that the boundary adds.
func (t *task) keepsRules() bool {
	if !t.sameGrid || slices.ContainsFunc(t.base.ramps, func(width float64) bool { return width > 0 }) { // which change the state
		return false
	}
	return t.roll != 0 || t.world == t.base.world && t.scale == 1
}

// findRules gives the task its rules, unless it has them.
func (x exercise) findRules() (err error) {
	switch t := x.task; {
	case t.rules != nil:
	case t.keepsRules() && x.CanFollow(t.base.rules):
		t.rules = t.base.rules
	case x.planner.survey != nil:
		t.rules = make([]stopping.Rule, x.Len())
	default:
		var rules []stopping.Rule
		if x.outOfTurn(func() { rules, err = x.fit() }); err == nil {
			t.rules = rules
		}
	}
	return err
}

// placeExercise is placeScript for a trade that has rights left.
func (p *planner) placeExercise(t *task, b *payoff.Bound) error {
	x, process, err := p.newExercise(t, b)
	if err == nil {
		err = x.findRules()
	}
	if err != nil {
		return err
	}
	x.Follow(t.rules)
	t.estimate = estimate{value: b.Certain}.times(t.notional)
	o := b.Outline()
	record := func(s *payoff.Schedule) []payoff.Entry {
		return s.Diary(t.rules, t.contract.Expiry, t.diary.poolFor(t))
	}
	taps, widened := t.diary.followScript(t, b, &o, func(*payoff.Bound) []payoff.Entry { return record(x.Schedule) })
	if len(o.Pays)+len(taps) == 0 {
		return t.err
	}
	if widened {
		x.line = p.wovenTimeline(t, process, p.needsOfScript(t, process, b, o))
	}
	m, err := p.scriptMember(t, b, o, x.logLevel, func() *payoff.Bound {
		again := p.desk.bind(t, false)
		s := scheduleOn(again, t, process)
		if s.Follow(t.rules); t.diary != nil {
			record(s)
		}
		return again
	})
	if err == nil {
		m.tapRecords(taps)
		p.checkForward(p.joinOn(x.line, t, m), t)
	}
	return err
}

// trainingPaths keeps what chance takes from a rule near the price's own error. That takes more for each number of the
// state, and a few dates can have many at little cost.
func (x exercise) trainingPaths(width int) int {
	priced := x.planner.paths()
	if x.planner.HasTarget() {
		priced = min(priced, 4*DefaultPaths)
	}
	wanted := max(int(min(priced/pricedPerTrained, mostTrained)), fewestTrained, cheapToTrain/x.Len())
	wanted = min(wanted*min(max(1, x.Dimension()), 4), int(min(priced/2, 2*mostTrained)), mostRecorded/max(1, width))
	return max(fewestTrained, wanted/program.Chunk*program.Chunk)
}

// fit records the dates a stretch at a time, from the last, so that its memory is bounded.
func (x exercise) fit() ([]stopping.Rule, error) {
	widths, all := make([]int, x.Len()), 0
	for k := range widths {
		widths[k] = x.Width(k)
		all += widths[k]
	}
	tape := payoff.Tape{Paths: x.trainingPaths(all)}
	first := x.Len()
	rules, err := stopping.Fit(x.planner.ctx, x.Len(), tape.Paths, func(k int) (*stopping.Date, error) {
		if k < first {
			width := widths[k]
			for first = k; first > 0 && (width+widths[first-1])*tape.Paths <= mostOnTape; first-- {
				width += widths[first-1]
			}
			x.Record(first, k+1, &tape)
			if err := x.sample(&tape, trainingSeed, math.Inf(-1)); err != nil {
				return nil, err
			}
		}
		return x.Read(k, &tape), nil
	})
	for k := x.Len() - 1; k > 0 && err == nil; k-- {
		if x.IsOpenToday(k, rules[k]) {
			rules[k].Gain, err = x.gainToday(k, rules, &tape)
		}
	}
	return rules, err
}

// gainToday values waiting on fresh paths, since those of the fit flatter it.
func (x exercise) gainToday(k int, rules []stopping.Rule, tape *payoff.Tape) (stopping.Surface, error) {
	read := x.RecordChoice(k, rules, tape)
	if err := x.sample(tape, todaySeed, math.Inf(-1)); err != nil {
		return stopping.Surface{}, err
	}
	return stopping.Outright(read().Gains), nil
}

// sample gives a tape the numbers that the graph records. The paths of a chunk are one up to a time.
func (x exercise) sample(tape *payoff.Tape, seed uint64, together float64) error {
	if tape.Numbers = nil; tape.Outputs() == 0 {
		return nil
	}
	p, t := x.planner, x.task
	m, err := p.scriptMember(t, x.Bound, x.Outline(), x.logLevel, nil)
	if err != nil {
		return err
	}
	var recording *program.Program
	var ends []float64
	if x.inTurn(func() { recording, ends, err = p.recording(t, x.line, m) }); err != nil {
		return err
	}
	parting, _ := slices.BinarySearch(ends, t.rolled(together)+tolerance)
	for i := range parting {
		recording.Steps[i].Together = true
	}
	tape.Numbers, err = p.simulator.Sample(p.ctx, recording, program.Batch{Seed: t.seed ^ seed, Count: int64(tape.Paths)})
	return err
}
