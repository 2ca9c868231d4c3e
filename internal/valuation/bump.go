package valuation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// move is a change to an underlying.
type move struct {
	spot, domestic, foreign float64 // are added
	vol                     volShift
	roll                    float64
	byDate                  bool // the roll keeps the vol of each date, and not that of each tenor
	sticky                  Sticky
	tenor                   tenorShift
	scaled                  bool // a view moves the spot, so only the model is to follow it

	// Only a scenario has these. Unlike a Greek's bumps, they may have the smile mended.
	level, riskReversal, fly float64
	projection               float64
	byTenor                  ByTenor
	days                     int

	joint *jointMove // in place of all the rest but the days
}

type tenorShift struct {
	place int
	size  float64
}

// bumper makes an underlying's moved worlds. It serves one call, whose context it has.
type bumper struct {
	engine
	ctx        context.Context
	underlying *underlying
	today      *world
	worlds     map[move]*world
	deviations map[deviationKey]float64
	gauges     map[program.Process]program.Gauge
	desk       *scriptDesk
	nudger     *nudger
	weighted   bool    // the model was fitted under day weights
	headroom   float64 // how far the spot can fall; zero until it is known
	scales     *bool   // of an asset, once it is known

	others map[*underlying]*bumper // of all the joint trades and their assets, if this one has no underlying
	assets []*bumper               // of a joint underlying
	apart  map[apartKey]*jointMove
	shrunk *joint.Mixing // nil until a correlation is bumped
}

type deviationKey struct {
	process program.Process
	time    float64
}

func newBumper(ctx context.Context, e engine, u *underlying) *bumper {
	if u == nil {
		return &bumper{engine: e, ctx: ctx, desk: new(scriptDesk), others: map[*underlying]*bumper{}}
	}
	today := newWorld(u.Market, u.Model)
	today.name = u.Name
	return &bumper{
		engine: e, ctx: ctx, underlying: u, today: today, weighted: descriptor.IsWeighted(u.Model), desk: new(scriptDesk),
		worlds: map[move]*world{{}: today}, deviations: map[deviationKey]float64{}, gauges: map[program.Process]program.Gauge{},
	}
}

func (b *bumper) world(m move) *world {
	if b.assets != nil {
		return b.jointWorld(m)
	}
	if m.spot == 0 || b.keepsModel(m.sticky) {
		m.sticky = StickyDelta
	}
	if m.scaled && m.sticky == StickyDelta {
		m.spot, m.scaled = 0, false
	}
	if w := b.worlds[m]; w != nil {
		return w
	}
	w := newWorld(b.today.market, b.today.model)
	w.name = b.today.name
	w.market, w.err = b.movedCurves(m)
	if !m.scaled {
		w.market.Spot += m.spot
	}
	if m.days != 0 && w.err == nil {
		w.err = w.market.Check()
		w.market = marketAfter(w.market, m.days)
	}
	if m.roll != 0 {
		w.market = w.market.Later(m.roll)
		w.market.Settlement = w.market.Settlement.Gradual()
	}
	if m.changesModel() && w.err == nil {
		w.setModel(b.movedModel(m))
	}
	if passed := m.roll + float64(m.days)/365; passed != 0 && !m.byDate && w.err == nil && b.weighted {
		w.setModel(descriptor.WeightsLater(w.model, passed), nil)
	}
	if m.byDate && w.err == nil {
		w.setModel(w.about.Later(m.roll))
	}
	if w.err == nil {
		w.err = w.model.Check(w.market)
	}
	b.worlds[m] = w
	return w
}

// keepsModel reports whether a rule leaves the model as it is when the spot moves.
func (b *bumper) keepsModel(sticky Sticky) bool { return b.underlying.keepsModel(sticky) }

func (b *bumper) movedCurves(m move) (moved market.Market, err error) {
	moved = b.today.market
	if m.tenor.size != 0 {
		moved, err = b.underlying.Tenors[m.tenor.place].MovedIn(moved, m.tenor.size)
	}
	shift := func(curve **market.Curve, f Factor, by float64) {
		if by != 0 && err == nil {
			*curve, err = (*curve).Shifted(by)
		}
		if points := m.byTenor.of(f); points != nil && err == nil {
			*curve, err = (*curve).ShiftedByTenor(points)
		}
	}
	shift(&moved.Domestic, DomesticFactor, m.domestic)
	shift(&moved.Foreign, ForeignFactor, m.foreign)
	if rates := moved.Domestic.Projection(); rates != nil && (m.projection != 0 || m.byTenor.of(ProjectionFactor) != nil) {
		shift(&rates, ProjectionFactor, m.projection)
		moved.Domestic = moved.Domestic.WithProjection(rates)
	}
	return moved, err
}

func (m move) changesModel() bool { return m.vol.size != 0 || !m.movesOneVol() }

// movesOneVol reports whether a volShift is all that the model feels.
func (m move) movesOneVol() bool {
	return m.sticky == StickyDelta && m.level == 0 && m.riskReversal == 0 && m.fly == 0 && m.byTenor == ByTenor{}
}

func (b *bumper) movedModel(m move) (models.Model, error) {
	if m.movesOneVol() {
		return b.underlying.refits.model(b.ctx, b.simulator, m.vol)
	}
	change := quote.Change{
		Level:        m.byTenor.plus(VolFactor, m.level+m.vol.size),
		RiskReversal: m.byTenor.plus(RiskReversalFactor, m.riskReversal),
		Strangle:     m.byTenor.plus(FlyFactor, m.fly),
	}
	return b.underlying.modelAfter(b.ctx, b.simulator, change, b.today.market.Spot+m.spot, m.sticky)
}

// marketAfter returns the market in which no quote has changed, but for the spot on an ex-date.
func marketAfter(m market.Market, days int) market.Market {
	years := float64(days) / 365
	m.Spot = LessDividends(m.Spot, m.Dividends.Payments(), years)
	return m.Later(years)
}

// LessDividends returns a spot that has only fallen on the ex-dates up to a time.
func LessDividends(spot float64, dividends []market.Dividend, until float64) float64 {
	for _, d := range dividends {
		if d.ExDate-until <= tolerance {
			spot = float64(spot*(1-d.Proportion)) - d.Cash
		}
	}
	return spot
}

// isProportional reports whether a trade's paths from today's spot serve for any other.
func (b *bumper) isProportional(price *task) bool {
	if b.today.market.Spot <= 0 || price.contract.Expiry <= 0 {
		return b.today.market.Spot > 0
	}
	process, _ := b.today.process(price.contract, price.contract.Expiry)
	p, can := process.(program.Proportional)
	return can && p.IsProportional()
}

func (b *bumper) gauge(process program.Process) program.Gauge {
	gauge, known := b.gauges[process]
	if !known {
		gauge = process.Gauge()
		b.gauges[process] = gauge
	}
	return gauge
}

// deviation returns the spread of the spot at a time, from a few paths that no setting changes.
func (b *bumper) deviation(c *contract, time float64) (float64, error) {
	const paths, quartileRange = 2 * program.Chunk, 1.349
	if time <= tolerance || c.Expiry <= 0 {
		return 0, nil
	}
	process, err := b.today.process(c, c.Expiry)
	if err != nil {
		return 0, err
	}
	gauge, spot := b.gauge(process), b.today.market.Spot
	if wide := gauge.Deviation(spot, time); b.assets != nil || wide > spot/2 && program.StaysPositive(process, time) {
		return wide * b.growth(time), nil // since the quartiles of so wide a law lie near zero, and an ensemble has no paths alone
	}
	_, exponent := math.Frexp(time)
	key := deviationKey{process, math.Ldexp(0.5, exponent)}
	if _, known := b.deviations[key]; !known {
		p, err := recordingProgram(b.today.market, process, []float64{max(key.time, 2*tolerance)}, Options{})
		if err != nil {
			return 0, err
		}
		spots, err := b.simulator.Sample(b.ctx, p, program.Batch{Count: paths})
		if err != nil {
			return 0, err
		}
		slices.Sort(spots)
		b.deviations[key] = (spots[paths*3/4] - spots[paths/4]) / quartileRange
	}
	if early := gauge.Clock.At(key.time); early > 0 {
		return b.deviations[key] * math.Sqrt(gauge.Clock.At(time)/early) * b.growth(time) / b.growth(key.time), nil
	}
	return gauge.Deviation(spot, time), nil
}

func (b *bumper) fallingRoom() float64 {
	if b.headroom == 0 {
		b.headroom = b.findHeadroom()
	}
	return b.headroom
}

// findHeadroom asks the model, since each has its own lowest level.
func (b *bumper) findHeadroom() float64 {
	if b.assets != nil {
		return b.jointHeadroom()
	}
	m := b.today.market
	allows := func(fall float64) bool {
		m.Spot = b.today.market.Spot - fall
		return b.today.model.Check(m) == nil
	}
	allowed, refused := 0.0, float64(1e6*(1+math.Abs(m.Spot)))
	if allows(refused) {
		return math.Inf(1)
	}
	for i := 0; i < 200 && refused-allowed > allowed/100; i++ {
		if middle := float64((allowed + refused) / 2); allows(middle) {
			allowed = middle
		} else {
			refused = middle
		}
	}
	return allowed
}

// growth takes a spot today to its forward, where both are positive.
func (b *bumper) growth(time float64) float64 {
	if m := b.today.market; time > 0 && m.Spot > 0 {
		return m.Forward(time) / m.Spot
	}
	return 1
}

// stencil restates the trade's kinks for today's spot.
func (b *bumper) stencil(price *task, sharesPaths bool) (stencil, error) {
	return b.stencilOn(price.payoffShape(b.desk), price.contract, 1, sharesPaths)
}

// stencilOn takes the share of the usual width that it may have.
func (b *bumper) stencilOn(shape payoffShape, c *contract, share float64, sharesPaths bool) (s stencil, err error) {
	spot, expiry := b.today.market.Spot, c.Expiry
	deviation := func(time float64) float64 {
		size, bad := b.deviation(c, time)
		err = cmp.Or(err, bad)
		return size / b.growth(time)
	}
	// Against a strong carry the price bends within variance / (2 carry) of a level that is watched today.
	soon := min(expiry, 0.25)
	layer := numeric.Square(deviation(soon)) / math.Abs(2*spot*(b.growth(soon)-1))
	headroom := b.fallingRoom()
	for i, e := range shape.kinks {
		if e.level > 0 && headroom <= spot { // a ramp must keep clear of zero, where paths may gather
			shape.nearest = min(shape.nearest, 4*e.level)
		}
		shape.kinks[i].level, shape.kinks[i].deviation = e.level/b.growth(e.time), deviation(e.time)
		e.deviation = 1.5 * layer
		if e.time <= tolerance && layer < math.MaxFloat64 {
			shape.kinks = append(shape.kinks, e)
		}
	}
	widest := resolvingStep * deviation(shape.time) * share
	if !(widest > 1e-9*math.Abs(spot)) { // the spot is all but certain
		widest = 1e-4 * cmp.Or(math.Abs(spot), 0.01)
	}
	return shape.stencilFor(spot, min(widest, headroom/7), !sharesPaths), err
}

// rateStep is that of rho: 5 bp, halved until it moves the trade's underlying by little beside that one's deviation.
func (b *bumper) rateStep(c *contract) float64 {
	const usual, least = 0.0005, 1e-8
	step, limit := usual, b.mostRateStep(c)
	if hasExercise(c) {
		step *= 4 // since each bump fits its own rules, whose noise a wider step dilutes
	}
	for limit > 0 && step > limit && step > least {
		step = float64(step / 2)
	}
	return step
}

// mostRateStep is zero where there is no deviation to go by.
func (b *bumper) mostRateStep(c *contract) float64 {
	m := b.today.market
	if b.today.about.HasSpot() {
		deviation, _ := b.deviation(c, c.Expiry) // the price has any error
		return deviation / (20 * c.Expiry * math.Abs(m.Forward(max(c.Expiry, 0))))
	}
	if c.Strip == nil {
		return 0
	}
	i := slices.IndexFunc(c.Strip.Instalments, func(c trade.Instalment) bool { return c.Time > tolerance && c.Terms.Floor == 0 })
	if i < 0 {
		return 0
	}
	first, model := c.Strip.Instalments[i], b.today.model
	if smiles := b.today.about.ForwardRates; smiles != nil {
		m.Spot, _ = m.Domestic.Swap(first.Swap.Leg)
		model, _ = smiles.At(first.Time, first.Swap.Leg.Tenor())
	}
	process, err := model.Process(market.Market{Spot: m.Spot}, first.Time)
	if err != nil {
		return 0
	}
	return b.gauge(process).Deviation(m.Spot, first.Time) / 10
}

// domesticStep keeps a rate that is set today, or a bond's price, on its side of a barrier.
func (b *bumper) domesticStep(c *contract) float64 {
	step := b.rateStep(c)
	for c.Strip != nil && step > 1e-8 &&
		c.Strip.IsHitToday(b.world(move{domestic: -step}).market.Domestic) != c.Strip.IsHitToday(b.world(move{domestic: step}).market.Domestic) {
		step = float64(step / 4)
	}
	return step
}

// rollFor is a day, or half the time to the first date if that is less, so that no date is passed.
func (b *bumper) rollFor(c *contract) float64 {
	roll := 1.0 / 365
	limit := func(dates ...float64) {
		for _, date := range dates {
			if date > tolerance && date < 2*roll-tolerance {
				roll = float64(date / 2)
			}
		}
	}
	limitBy := func(barrier trade.Barrier) { limit(append([]float64{barrier.Start, barrier.End}, barrier.Times...)...) }
	limit(c.Expiry)
	limitBy(c.Barrier)
	for _, m := range b.today.markets() {
		for _, d := range m.Dividends.Payments() {
			limit(d.ExDate)
		}
	}
	if c.Path != nil && !isAmerican(c) {
		limit(c.Path.Fixings...)
		limit(c.Path.ExtremesFrom)
	}
	if c.Strip != nil {
		limitBy(c.Strip.Knock.Barrier)
		for _, instalment := range c.Strip.Instalments {
			limit(instalment.Dates()...)
		}
		for _, flow := range slices.Concat(c.Strip.Bond, c.Strip.Known) {
			limit(flow.Date)
		}
	}
	return roll
}
