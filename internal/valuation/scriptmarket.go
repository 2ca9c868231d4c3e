package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// scriptDesk is the memory in which scripts are compiled, one at a time. A trade's tasks follow each other, and share its graph.
type scriptDesk struct {
	script *trade.Script
	scene  trade.Scene
	graph  payoff.Graph
	bound  payoff.Bound
}

// bind returns a task's payoff, which lasts until the next call.
func (d *scriptDesk) bind(t *task, openToday bool) *payoff.Bound {
	s, scene := t.contract.Path.Script, trade.Scene{Curve: t.world.market.Domestic, Roll: t.roll}
	if s != d.script || s.ReadsCurve && scene != d.scene {
		s.Build(&d.graph, scene)
		d.script, d.scene = s, scene
	}
	with := payoff.Binding{
		Market: scriptMarket{t, spotsPast{t.spot(), t.world.market.History}}, Scale: t.scale, Spot: t.spot(),
		Deflated: t.shortRate() != nil, OpenToday: openToday,
	}
	if t.ramp > 0 {
		with.Ramps, with.Extrapolated = t.base.ramps, t.base.wideRamps
	}
	d.graph.Bind(with, &d.bound)
	return &d.bound
}

// shortRate is nil unless the domestic rate is stochastic.
func (t *task) shortRate() *models.HullWhite {
	if about := t.world.about; about.ShortRate != nil {
		return about.ShortRate
	}
	return t.world.about.DomesticRate
}

// scriptMarket is a task as a [payoff.Market].
type scriptMarket struct {
	*task
	spotsPast
}

func (m scriptMarket) Named(name string) (payoff.Source, payoff.Past) {
	source, named := m.world.named(name)
	return source, spotsPast{named.Spot, named.History}
}

// spotsPast is a [payoff.Past].
type spotsPast struct {
	today   float64
	history *market.History
}

// Fixing takes today's spot until that has been fixed.
func (p spotsPast) Fixing(t float64) (float64, bool) {
	if spot, fixed := p.history.At(t); fixed {
		return spot, true
	}
	return p.today, t >= -tolerance
}

// Extremes needs a fixing near the start, or the history may not reach back so far.
func (p spotsPast) Extremes(from, to float64) (lowest, highest float64, found bool) {
	const longWeekend = 4.5 / 365
	history := p.history
	lowest, highest = math.Inf(1), math.Inf(-1)
	t, found := history.FirstOutside(lowest, highest, from, min(to, from+longWeekend))
	below, above := math.Inf(-1), math.Inf(1)
	for more := found; more; t, more = history.FirstOutside(math.Nextafter(lowest, below), math.Nextafter(highest, above), t, to) {
		spot, _ := history.At(t)
		lowest, highest = min(lowest, spot), max(highest, spot)
	}
	return lowest, highest, found
}

// Bond leaves one that is set today as it is, whatever the roll.
func (m scriptMarket) Bond(t, maturity float64) (amount, slope float64) {
	curve := m.world.market.Domestic
	if t > 0 {
		t, maturity = m.rolled(t), m.rolled(maturity)
	}
	if rates := m.shortRate(); rates != nil && t > 0 {
		bond := rates.Formulas().Bonds(curve, t, []market.Cashflow{{Date: maturity, Amount: 1}})[0]
		return bond.Amount, bond.Slope
	}
	return curve.Discount(maturity) / curve.Discount(t), 0
}

func (m scriptMarket) Discount(due float64) float64 {
	paid := m.paidWhenDue(due)
	if paid < -tolerance {
		return 0
	}
	return m.world.market.Domestic.Discount(max(0, m.rolled(paid)))
}

func (t *task) paidWhenDue(due float64) float64 {
	c := t.contract
	if c.Payments == nil {
		return t.world.dated.Settlement.Delivery(due)
	}
	i, _ := slices.BinarySearch(c.Path.Script.Pays, due)
	return c.Payments[i]
}

// nearBoundary shortens the time that sizes the stencil of a trade which can be exercised at once.
const nearBoundary = 4

// addScript takes the kinks of a script's payoff in one of its sources.
func (t *payoffShape) addScript(b *payoff.Bound, of payoff.Source) {
	kinks, o := b.Kinks(of), b.Outline()
	dates := slices.DeleteFunc(payoff.Merged(o.Spots, o.Opens, o.Closes), func(t float64) bool { return t <= 0 })
	afterGap := map[float64]bool{0: true}
	for _, i := range datesAfterGaps(dates) {
		afterGap[dates[i]] = true
	}
	var levels []float64
	for _, k := range kinks {
		for _, time := range slices.Compact([]float64{k.From, k.To}) {
			if afterGap[time] {
				t.kinks, levels = append(t.kinks, kink{level: k.Level, time: time, tie: k.Tie}), append(levels, k.Level)
			}
		}
	}
	levels = payoff.Merged(levels)
	for i := 1; i < len(levels) && len(o.Opens) > 0; i++ {
		if gap := levels[i] - levels[i-1]; gap > 1e-9*math.Abs(levels[i]) {
			t.nearest = min(t.nearest, gap)
		}
	}
	if lower, upper := corridorOf(kinks); lower < upper {
		t.corridor = upper - lower
	}
	if len(dates) > 0 {
		t.time = 0
	}
	for _, date := range dates {
		t.time += date / float64(len(dates))
	}
	if len(o.Rights) > 0 { // whose boundary bends the price like a kink, at a level that is not yet known
		t.time = min(t.time, max(o.Rights[0], t.time/nearBoundary))
	}
}

// These are the most of a trigger's deviation that a ramp takes to either side, without extrapolation and with it.
const rampShare, wideRampShare = 0.05, 0.3

// smoothScript chooses the ramps that all of a trade's small bumps use.
func (w *worksheet) smoothScript() {
	price, m := w.price, w.today.market
	process, err := price.processFor(*price.contract)
	if err != nil || price.contract.Expiry <= 0 { // which the price reports
		return
	}
	gauge, rates, share := w.gauge(process), price.shortRate(), rampShare
	law := func(of payoff.Source, t float64) (forward, variance, factorVariance float64) {
		if w.today.joint != nil {
			forward, variance = lawOf(process, int(of), t)
		} else if w.today.about.HasSpot() {
			forward, variance = m.Forward(t), numeric.Square(gauge.Deviation(m.Spot, t))
		}
		if rates != nil {
			factorVariance = rates.Formulas().Over(0, t).Variance
		}
		return forward, variance, factorVariance
	}
	spots := w.stencil.ramp
	price.wideRamps = w.today.about.HasSpot() && spots > 0 && w.stencil.wideRamp > 3*spots && !hasExercise(price.contract)
	if price.wideRamps {
		spots, share = w.stencil.wideRamp, wideRampShare
	}
	if w.today.about.HasSpot() {
		share = min(share, spots/gauge.Deviation(m.Spot, price.contract.Expiry))
	} else {
		spots, w.stencil.ramp = share, share // which only marks the tasks that are smoothed
	}
	if b := w.desk.bind(price, false); share > 0 && price.checkScript(b.Outline()) == nil {
		price.ramps = w.desk.graph.Ramps(b, law, spots, share)
	}
}
