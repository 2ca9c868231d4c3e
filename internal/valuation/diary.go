package valuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// diary is what a task pays on each date, and the chances of its events. They are taps on the member of its price,
// so they have its paths. The methods that a planner calls do nothing on a nil one.
type diary struct {
	buckets buckets
	flows   []flowLine
	chances []chanceLine
	cut     *estimate // the years that an early end takes from the life, if the chances do not give that
	// uneven says that the price has a correction or an error of its own, which the flows are to share.
	uneven bool
	parts  []*diary // of which only the chances count
}

// span is when something happens: at a time, or in a bucket that ends then.
type span struct {
	from, to float64
	isBucket bool
}

func on(t float64) span { return span{from: t, to: t} }

// rise is one estimate less another, which may be nil. Most taps are running totals.
type rise struct{ to, from *estimate }

func known(value float64) rise { return rise{to: &estimate{value: value}} }

func (r rise) estimate() estimate {
	if r.from == nil {
		e := *r.to
		e.spread = (*spread)(nil).plus(1, e.spread)
		return e
	}
	return difference(term{-1, &task{estimate: *r.from}}, term{1, &task{estimate: *r.to}})
}

type flowLine struct {
	span
	value     rise
	amount    rise    // if that is not the value over the zero bond
	perAmount float64 // multiplies that
	fixed     bool    // its amount is, though paths may discount it
	projected bool    // it is not fixed, though it needs no paths
}

type chanceLine struct {
	event string
	span
	chance  rise
	ends    bool // the trade
	repeats bool // each date has a chance of its own, and they do not add up
	chosen  bool // it is for someone to decide, though it may need no paths
}

func (d *diary) erase() {
	if d != nil {
		*d = diary{buckets: d.buckets}
	}
}

// pay notes a present value that needs no paths.
func (d *diary) pay(paid, value float64) {
	if value != 0 {
		d.flows = append(d.flows, flowLine{span: on(paid), value: known(value)})
	}
}

// settle notes whether an event has happened.
func (d *diary) settle(event string, t float64, happened bool) {
	line := chanceLine{event: event, span: on(t), chance: known(0)}
	if happened {
		line.chance = known(1)
	}
	d.chances = append(d.chances, line)
}

// runningTotal hands out taps of a total that grows, each with its rise since the last.
type runningTotal struct {
	factor float64
	last   *estimate
}

func (r *runningTotal) next() (tap, rise) {
	before := r.last
	r.last = new(estimate)
	return tap{r.last, r.factor}, rise{r.last, before}
}

// single returns a tap that stands alone.
func single(factor float64) (tap, rise) { return (&runningTotal{factor: factor}).next() }

// spareSlot is one that a diary adds to a member's ledger.
const spareSlot = program.Total + 1

func (m *member) addSpareSlot() { m.opening = append(slices.Clip(m.opening), 0) }

// timed is an estimate that keeps its spread, for totals.
type timed struct {
	span
	value, amount estimate
	fixed         bool
}

// closeFlows returns the task's in order of payment, once it has run.
func (d *diary) closeFlows(t *task) []timed {
	flows := make([]timed, len(d.flows))
	for i, line := range d.flows {
		f := timed{span: line.span, value: line.value.estimate()}
		f.fixed = line.fixed || f.value.pathsRun == 0 && !line.projected
		if line.value.to != &t.estimate { // whose error may come from each path
			f.value.stdErr = f.value.spread.length()
		}
		if line.amount.to != nil {
			f.amount = line.amount.estimate()
			f.amount.stdErr = f.amount.spread.length()
			f.amount = f.amount.times(line.perAmount)
		} else {
			f.amount = rise{to: &f.value}.estimate().times(1 / f.zeroBond(t))
		}
		flows[i] = f
	}
	if t.pathsRun > 0 && (d.uneven || len(t.controls) > 0) {
		shareOut(flows, t)
	}
	slices.SortStableFunc(flows, func(a, b timed) int { return cmp.Compare(a.to, b.to) })
	return flows
}

func (f timed) zeroBond(t *task) float64 {
	return t.world.market.Domestic.Discount(max(0, (f.from+f.to)/2))
}

// shareOut gives the flows what the price has beyond their sum, which has a mean of zero. Each takes it in proportion to
// its standard error, so none moves by more than chance might have moved it. If all came from the curve, they take it by size.
func shareOut(flows []timed, t *task) {
	gap := rise{to: &t.estimate}.estimate()
	var errors, sizes float64
	for _, f := range flows {
		gap.value, gap.spread = gap.value-f.value.value, gap.spread.plus(-1, f.value.spread)
		errors, sizes = errors+f.value.stdErr, sizes+math.Abs(f.value.value)
	}
	add := func(e *estimate, weight float64) {
		e.value, e.spread = e.value+float64(weight*gap.value), e.spread.plus(weight, gap.spread)
		e.stdErr = e.spread.length()
	}
	for i := range flows {
		switch f := &flows[i]; {
		case len(flows) == 1 && gap.value == 0:
		case errors > 0:
			share := f.value.stdErr / errors
			if add(&f.value, share); !f.fixed {
				add(&f.amount, share/f.zeroBond(t))
			}
		case sizes > 0:
			add(&f.value, math.Abs(f.value.value)/sizes)
		}
	}
}

// closeChances returns each event's, and the trade's expected life if it may end early.
func (d *diary) closeChances(expiry float64, dated func(span) When) (chances []Chance, life *Estimate) {
	lines := d.chances
	for _, part := range d.parts {
		for _, line := range part.chances {
			line.repeats = len(d.parts) > 1
			lines = append(lines, line)
		}
	}
	slices.SortStableFunc(lines, func(a, b chanceLine) int { return cmp.Compare(a.to, b.to) })
	var totals []estimate
	var cut sum
	places := map[string]int{}
	for _, line := range lines {
		place, met := places[line.event]
		if !met {
			place, places[line.event] = len(chances), len(chances)
			chances, totals = append(chances, Chance{Event: line.event, Repeats: line.repeats, Certain: true}), append(totals, estimate{})
		}
		e, c, total := line.chance.estimate(), &chances[place], &totals[place]
		total.value, total.spread = total.value+e.value, total.spread.plus(1, e.spread)
		c.Certain = c.Certain && e.pathsRun == 0 && !line.chosen
		if total.err = cmp.Or(total.err, e.err); line.to >= -tolerance {
			c.ByDate = append(c.ByDate, DatedChance{dated(line.span), asChance(e)})
		}
		if line.ends && e.pathsRun > 0 {
			cut.add(expiry-float64((line.from+line.to)/2), e)
			cut.pathsRun = e.pathsRun
		}
	}
	for i, total := range totals {
		if !chances[i].Repeats {
			chances[i].InAll = asChance(total)
		}
	}
	if d.cut != nil {
		cut.estimate = *d.cut
	}
	if cut.pathsRun > 0 {
		life = &Estimate{expiry - cut.value, cut.spread.length(), cut.err}
	}
	return chances, life
}

// asChance takes off what rounding adds to a sum. Two side steps are not quite one path, so on few paths the difference
// between them can fall just below zero too.
func asChance(e estimate) Estimate {
	return Estimate{min(max(e.value, 0), 1), e.spread.length(), e.err}
}
