package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

const (
	// mostKeptOps bounds the scripts' code that a plan holds. Past it, each is compiled again when its group runs.
	mostKeptOps = 1 << 18
	// mostScriptSlots bounds the numbers that one script holds for each path at once.
	mostScriptSlots = 1 << 14
)

// placeScript is place for a scripted trade.
func (p *planner) placeScript(t *task) error {
	b := p.desk.bind(t, false)
	o := b.Outline()
	if err := t.checkScript(o); err != nil {
		return err
	}
	if len(o.Rights) > 0 {
		return p.placeExercise(t, b)
	}
	t.estimate = estimate{value: b.Certain}.times(t.notional)
	record := func(b *payoff.Bound) []payoff.Entry { return b.Diary(t.contract.Expiry) }
	taps, _ := t.diary.followScript(t, b, &o, record)
	if len(o.Pays)+len(taps) == 0 {
		return t.err
	}
	process, err := t.scriptProcess()
	if err != nil {
		return err
	}
	m, err := p.scriptMember(t, b, o, process.Dynamics().LogLevel, func() *payoff.Bound {
		again := p.desk.bind(t, false)
		if t.diary != nil {
			record(again)
		}
		return again
	})
	if err != nil {
		return err
	}
	m.tapRecords(taps)
	key := p.joinOn(p.timelineOfScript(t, process, b, o), t, m)
	p.checkForward(key, t)
	if t.controlled && t.contract.Path.Script.ReadsSpot {
		p.controlOption(key, t, vanilla(market.Call, 0, t.contract.Expiry))
		p.controlAverage(key, t, o.Spots)
	}
	return nil
}

func (t *task) checkScript(o payoff.Outline) error {
	switch about := t.world.about; {
	case t.contract.Path.Script.ReadsSpot && !about.HasSpot():
		return ErrNoSpot
	case about.ForwardRates != nil && t.contract.Path.Script.HasExercise:
		return fault.In("exercise", "early exercise on rates needs the model hull-white, since sabr moves each rate on its own")
	case t.contract.Path.Script.ReadsCurve && t.shortRate() == nil:
		return fault.In("type", "this trade needs the model hull-white")
	case about.ForwardRates != nil:
		return fault.In("type", "a script on rates needs the model hull-white")
	case o.PastBond < 0:
		return fault.In("history", "holds no bonds, and the script reads one of %.6g days ago; give that rate in a column", -365*o.PastBond)
	case len(o.Missing) > 0:
		return &fault.NoFixing{Time: o.Missing[0]}
	}
	return nil
}

// scriptProcess also checks each payment's delay.
func (t *task) scriptProcess() (program.Process, error) {
	process, err := t.processFor(*t.contract)
	for _, due := range t.contract.Path.Script.Pays {
		if due > 0 && err == nil {
			err = checkDelay(process, due, t.paidWhenDue(due))
		}
	}
	return process, err
}

// scriptMember keeps the code if the plan has room, or if it has no way to bind the graph again.
func (p *planner) scriptMember(t *task, b *payoff.Bound, o payoff.Outline, logLevel bool, again func() *payoff.Bound) (*member, error) {
	code := b.Lower(logLevel)
	if code.Slots+code.Passing > mostScriptSlots {
		return nil, fault.In("type", "the script holds %d numbers of a path at once, and the limit is %d; add them up as the dates pass",
			code.Slots+code.Passing, mostScriptSlots)
	}
	m := &member{
		result: &t.estimate, factor: t.notional, expiry: t.rolled(t.contract.Expiry), kernel: program.OpPayTotal,
		opening: slices.Repeat([]float64{unset}, code.Slots), ops: code.Ops, starts: t.allRolled(o.OwnOpens),
	}
	m.opening[program.Total-program.Own] = b.Certain
	if again != nil {
		if p.keptOps += code.Ops; p.keptOps > mostKeptOps {
			code = payoff.Code{}
		}
	}
	m.events = func(program.Dynamics) (events []event) {
		stages := code.Stages
		if code = (payoff.Code{}); stages == nil {
			stages = again().Lower(logLevel).Stages
		}
		for _, s := range stages {
			events = append(events, event{
				time: t.rolled(s.Time), ops: func() []program.Op { return s.Ops }, inWindow: s.InWindow, since: t.rolled(s.Since),
			})
		}
		return events
	}
	return m, nil
}

func (v view) allRolled(times []float64) []float64 {
	times = slices.Clone(times)
	for i, t := range times {
		times[i] = v.rolled(t)
	}
	return times
}

func (p *planner) needsOfScript(t *task, process program.Process, b *payoff.Bound, o payoff.Outline) needs {
	sizer := p.sizerFor(t, process)
	n := needs{base: watchedThroughout, expiry: t.rolled(t.contract.Expiry), exact: len(o.Opens)+len(o.Rates) > 0}
	beforeExpiry := func(times ...[]float64) []float64 {
		return slices.DeleteFunc(t.allRolled(payoff.Merged(times...)), func(t float64) bool { return t <= 0 || t >= n.expiry-tolerance })
	}
	n.dates, n.edges = beforeExpiry(o.Spots, o.Rates, o.Pays), beforeExpiry(o.Opens, o.Closes)
	if o.Highs && o.Lows {
		if lower, upper := corridorOf(b.Kinks(0)); lower < upper && !math.IsInf(upper-lower, 0) {
			n.square = numeric.Square(sizer.Distance(lower*t.scale, upper*t.scale))
		}
	}
	return n
}

func (p *planner) timelineOfScript(t *task, process program.Process, b *payoff.Bound, o payoff.Outline) *timeline {
	sizer, n := p.sizerFor(t, process), p.needsOfScript(t, process, b, o)
	line, obstacle := p.share(t, process, sizer, n)
	if t.obstacle = obstacle; line != nil {
		return line
	}
	own := watchedThroughout
	if own.nodes = mergedDates(n.dates, n.edges); n.square > 0 {
		own.nodes = mergedDates(own.nodes, sizer.corridorNodes(n.square, 0, n.expiry))
	}
	return p.timelineFor(t, process, sizer, sizer.grid, own)
}

// corridorOf returns the nearest levels that the lowest and the highest spot are set against.
func corridorOf(kinks []payoff.Kink) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	for _, k := range kinks {
		if k.Side > 0 {
			upper = min(upper, k.Level)
		} else if k.Side < 0 {
			lower = max(lower, k.Level)
		}
	}
	return lower, upper
}

// scriptDoubt is empty unless the history's fixings stand in for the extremes of a running trade.
func scriptDoubt(c *contract, today *world) string {
	if !c.Path.ReadsExtremes || c.Path.Fixings[0] >= 0 {
		return ""
	}
	if !new(scriptDesk).bind(unitTask(c, today), false).ReadsPastExtremes {
		return ""
	}
	return "the highest or lowest spot so far is taken from the history's fixings, and the spot may have gone further between them"
}

func isScript(c *trade.Contract) bool { return c.Path != nil && c.Path.Script != nil }
