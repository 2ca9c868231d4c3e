package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// event is what a member does to its slots at a time. Its ops are made only when they are due, to spare memory.
// In them, slot -1 and those below it hold what need not outlast the time, and all members share those.
type event struct {
	time float64
	ops  func() []program.Op
	// The extremes that the ops read are those of the member's barrier, unless one of these is set.
	inWindow   bool // they are those since a time
	since      float64
	asItStands bool // they are the paths' own

	taps     []tap // of its ops that write the payment, in order
	sideStep bool  // its time is reached by one, and not by a bridge
	// undeflated leaves the path's discount factor out of its ops, so that the mean of a flag is a risk-neutral chance.
	undeflated bool
}

// unset is the value today of a slot that is written before it is read.
var unset = math.NaN()

// These are the slots that the compiler itself passes from op to op. Those of the members follow them.
const (
	bridgeShock = iota
	bridgedLevel
	bridgedSpot
	windowHigh
	windowLow
	membersPassing
)

func (c *compiler) newSlots(count int) (first program.Slot) {
	first = program.Own + program.Slot(len(c.program.Slots))
	c.program.Slots = append(c.program.Slots, slices.Repeat([]float64{unset}, count)...)
	return first
}

// passing returns one of the shared slots. So few serve a whole book that they stay in the first cache.
func (c *compiler) passing(place int) program.Slot {
	for len(c.shared) <= place {
		c.shared = append(c.shared, c.newSlots(1))
	}
	return c.shared[place]
}

// sources are the slots that stand for those of a step in an op.
type sources struct {
	spot, level, high, low program.Slot
	since, bridged         float64 // the times of any readings
}

var ownSources = sources{spot: program.Spot, level: program.Level, high: program.High, low: program.Low}

// addEvent appends its ops to the last step.
func (c *compiler) addEvent(d due) {
	from, ops := ownSources, d.ops()
	switch {
	case d.inWindow && c.strand != nil && readsNamedExtreme(ops[0]):
		from.since = d.since
	case d.inWindow:
		from.high, from.low = c.extremesSince(d.since)
	case !d.asItStands:
		from.high, from.low = d.high, d.low
	}
	if d.bridged && c.strand != nil {
		from.bridged = d.time
		from.spot, from.level = c.strand.Read(joint.Reading{Time: d.time}), c.strand.Read(joint.Reading{Aspect: joint.Level, Time: d.time})
	} else if d.bridged {
		from.spot, from.level = c.bridgeTo(d.time)
	}
	step := c.lastStep()
	for _, op := range ops {
		if op = c.relocate(op, d.frame, from); len(d.taps) == 0 {
			step.Ops = append(step.Ops, op)
			continue
		}
		if d.undeflated {
			op = c.withoutDeflator(op)
		}
		if op.Out[0] == program.Payment {
			c.addTap(op, d.taps[0])
			d.taps = d.taps[1:]
		} else {
			step.Ops = append(step.Ops, op)
		}
	}
}

// relocate puts an op on a member's frame. It copies the lists of slots only if one of them must change.
func (c *compiler) relocate(op program.Op, frame int, from sources) program.Op {
	isPassing := func(s program.Slot) bool { return s < 0 }
	op.Frame = frame
	if from == ownSources && c.strand == nil && !slices.ContainsFunc(op.In, isPassing) && !slices.ContainsFunc(op.Out, isPassing) {
		return op
	}
	slots := slices.Concat(op.In, op.Out)
	for i, s := range slots {
		switch reading, isReading := joint.ReadingOf(s); {
		case isReading:
			slots[i] = c.readingIn(reading, from)
		case isPassing(s):
			slots[i] = c.passing(membersPassing - 1 - int(s))
		case s == program.Spot:
			slots[i] = from.spot
		case s == program.Level:
			slots[i] = from.level
		case s == program.High:
			slots[i] = from.high
		case s == program.Low:
			slots[i] = from.low
		default:
			slots[i] = program.Slot(op.Place(s))
		}
	}
	op.Frame = 0
	return op.On(slots...)
}

// bridgeTo adds the ops that reach a time within the last step, unless they are the latest already.
func (c *compiler) bridgeTo(time float64) (spot, level program.Slot) {
	step, shock := c.lastStep(), c.passing(bridgeShock)
	spot, level = c.passing(bridgedLevel), c.passing(bridgedLevel)
	if c.program.LogLevel {
		spot = c.passing(bridgedSpot)
	}
	if c.bridged == time {
		return spot, level
	}
	if math.IsNaN(c.bridged) {
		step.Ops = append(step.Ops, program.DrawBetween().On(program.Variance, program.ExtremeShock, shock))
	}
	c.bridged = time
	share := (time - c.now) / (c.stepEnd - c.now)
	before, after := c.forwardLevel(c.now), c.forwardLevel(c.stepEnd)
	terms := param.Between{
		Share: share, Deviation: math.Sqrt(share * (1 - share)), Floor: step.Floor,
		Bend: c.forwardLevel(time) - before - float64(share*(after-before)),
	}
	step.Ops = append(step.Ops, program.Between(terms).On(program.LevelBefore, program.Level, shock, level))
	if c.program.LogLevel {
		step.Ops = append(step.Ops, program.Exponentiate(param.Affine{Scale: 1}).On(level, spot))
	}
	return spot, level
}

func (c *compiler) forwardLevel(t float64) float64 {
	if c.program.LogLevel {
		return kernels.Log(c.market.Forward(t))
	}
	return c.market.Forward(t)
}
