package pricing

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// control is a payoff on a trade's own paths whose mean is known. It is exact for the model, and never the market's.
type control struct {
	estimate
	mean float64
}

// addControl passes over one whose mean the paths could miss, if that would bring a heavy tail into a price that has none.
func (p *planner) addControl(key groupKey, t *task, c contract, mean float64) {
	if c.expiry < key.ruler.heavyFrom || t.contract.isUnbounded() || !c.isUnbounded() {
		t.controls = append(t.controls, p.addTwin(key, t, c, mean))
	}
}

// addTwin values a vanilla, or a story that has no past, on a task's paths.
func (p *planner) addTwin(key groupKey, t *task, c contract, mean float64) *control {
	twin := &task{contract: &c, notional: 1, world: &world{market: market.Market{Spot: t.world.market.Spot}}, view: plainView}
	m, known := twin.optionMember(c, 1), &control{mean: mean}
	if c.story != nil {
		m.formula, m.events = program.Total, func(d program.Dynamics) []event { return twin.events(retold{}, d) }
	}
	m.result = &known.estimate
	p.join(key, t, m)
	return known
}

// controlOption offers the forward, and under Black-Scholes a barrier's or a digital's vanilla.
func (p *planner) controlOption(key groupKey, t *task, c contract) {
	if !staysPositive(key.process, c.expiry) {
		return
	}
	forward := t.world.market.Forward(c.expiry)
	spot, _ := Vanilla{market.Call, 0, c.expiry}.contract()
	p.addControl(key, t, spot, forward)
	if model, is := key.process.(program.Lognormal); is && c.terms.Sign != 0 && (c.barrier.exists() || c.formula == program.Digital) {
		vanilla, _ := Vanilla{market.OptionType(c.terms.Sign), c.terms.Strike, c.expiry}.contract()
		p.addControl(key, t, vanilla, black(c.terms.Sign, forward, c.terms.Strike, model.Variance(c.expiry)))
	}
}

// controlStory offers the mean of the spots still to be fixed, and under Black-Scholes an Asian's geometric twin
// (Kemna and Vorst 1990).
func (p *planner) controlStory(key groupKey, t *task, r retold) {
	s, m, expiry := t.contract.story, t.world.market, t.contract.expiry
	dates := s.fixings[r.fixed:]
	if len(dates) == 0 || s.endReadsSpot && !s.paysEach {
		spot, _ := Vanilla{market.Call, 0, expiry}.contract()
		p.controlOption(key, t, spot)
	}
	if len(dates) == 0 || key.process.Dynamics().Deflated {
		return
	}
	n, average := float64(len(dates)), 0.0
	for _, date := range dates {
		average += m.Forward(date) / n
	}
	linear := story{fixings: dates, unbounded: true, note: noteShare(1 / n), end: settlement(param.Settlement{Least: math.Inf(-1), Memory: 1, Floor: math.Inf(-1)})}
	p.addControl(key, t, contract{expiry: expiry, story: &linear}, average)

	model, lognormal := key.process.(program.Lognormal)
	if !lognormal || s.asian == nil {
		return
	}
	twin := Asian{Option: s.asian.Option, Strike: (s.asian.Strike - r.ledger.Memory) * float64(len(s.fixings)) / n, Fixings: dates, Geometric: true}
	var logMean, variance float64
	for i, date := range dates {
		own := model.Variance(date)
		logMean += (kernels.Log(m.Forward(date)) - float64(own/2)) / n
		variance += own * float64(2*(len(dates)-i)-1) / (n * n)
	}
	mean := black(float64(twin.Option), kernels.Exp(logMean+float64(variance/2)), twin.Strike, variance)
	p.addControl(key, t, contract{expiry: expiry, story: new(twin.story())}, mean)
}

func black(sign, forward, strike, variance float64) float64 {
	if strike <= 0 || variance == 0 {
		return max(0, sign*(forward-strike))
	}
	deviation := math.Sqrt(variance)
	d := kernels.Log(forward/strike)/deviation + float64(deviation/2)
	return sign * (float64(forward*numeric.NormalCDF(sign*d)) - float64(strike*numeric.NormalCDF(sign*(d-deviation))))
}

// leastExplained is the share of the variance from which a control is used. Chance gives it once in a hundred times.
const leastExplained = 0.2

// applyControls corrects each block by the control that does best on the others, with the slope that it has there.
// So neither the choice nor the slope can bias the price, or flatter its error.
func (t *task) applyControls() {
	if len(t.controls) == 0 || t.err != nil || t.spread == nil {
		return
	}
	sizes := blockSizes(t.pathsRun)
	var totals [program.Blocks]float64
	used := false
	for b, size := range sizes {
		toMean := math.Sqrt(float64(len(sizes)-1) * float64(t.pathsRun) / size)
		best, correction := leastExplained, 0.0
		for _, c := range t.controls {
			if slope, explained := regress(c.spread, t.spread, b); explained > best {
				best, correction, used = explained, float64(slope*(c.value-c.mean+float64(toMean*c.spread[b]))), true
			}
		}
		totals[b] = size * (t.value + float64(toMean*t.spread[b]) - correction)
	}
	if plain := t.stdErr; used {
		if t.estimate = fromBlocks(&totals, t.pathsRun); t.stdErr < 1e-9*plain {
			t.stdErr, t.spread = 0, nil // no path has told the payoff from its control
		}
	}
}

// regress fits a line through all blocks but one.
func regress(x, y *spread, without int) (slope, explained float64) {
	if x == nil {
		return 0, 0
	}
	var sumX, sumY, xx, xy, yy float64
	for b := range x {
		if b != without {
			sumX, sumY = sumX+x[b], sumY+y[b]
			xx, xy, yy = xx+float64(x[b]*x[b]), xy+float64(x[b]*y[b]), yy+float64(y[b]*y[b])
		}
	}
	const others = program.Blocks - 1
	xx, xy, yy = xx-sumX*sumX/others, xy-sumX*sumY/others, yy-sumY*sumY/others
	if !(xx > 0 && yy > 0) {
		return 0, 0
	}
	return xy / xx, xy / xx * (xy / yy)
}
