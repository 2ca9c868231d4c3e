package run

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// These are the market of lognormalJob.
const (
	flatRate, flatYield, flatVol = 0.05, 0.01, 0.2
	logDrift                     = flatRate - flatYield - flatVol*flatVol/2
	lognormalJob                 = `market: {spot: 100, domestic: 5%, foreign: 1%}
model: {type: black-scholes, vol: 20%}
simulation: {paths: 65536}
`
)

func normalBelow(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

// chanceAbove is N(d2).
func chanceAbove(spot, level, t float64) float64 {
	return normalBelow((math.Log(spot/level) + logDrift*t) / (flatVol * math.Sqrt(t)))
}

// firstPassage is the mean of exp(-rate tau) over the paths that first reach a level by t (Reiner and Rubinstein 1991).
func firstPassage(level, rate, t float64) float64 {
	distance, drift := math.Abs(math.Log(level/100)), math.Copysign(1, level-100)*logDrift
	root, deviation := math.Sqrt(drift*drift+2*rate*flatVol*flatVol), flatVol*math.Sqrt(t)
	return math.Exp(distance*(drift-root)/(flatVol*flatVol))*normalBelow((root*t-distance)/deviation) +
		math.Exp(distance*(drift+root)/(flatVol*flatVol))*normalBelow((-root*t-distance)/deviation)
}

func assertNear(t *testing.T, want float64, got valuation.Estimate, bias float64, about ...any) {
	t.Helper()
	assert.InDelta(t, want, got.Value, 4*got.StdErr+bias, about...)
	assert.Less(t, got.StdErr, 0.004*max(1, 4*math.Abs(want)), about...)
}

func TestChancesOfBarriersAndExerciseHaveTheirClosedForms(t *testing.T) {
	all := outlooks(t, lognormalJob+`trades:
  - {id: call, type: vanilla, option: call, strike: 105, expiry: 2}
  - {id: touch, type: one-touch, expiry: 2.1, barrier_type: up, barrier: 108, pay: hit, notional: 3}
  - {id: in kind, type: one-touch, expiry: 1, barrier_type: down, barrier: 90, pay: hit, payout: foreign, notional: 0.01}
  - {id: kiko, type: kiko, option: put, strike: 100, expiry: 1, lower: 85, upper: 140, knock_in: lower}
  - {id: in, type: barrier, option: put, strike: 100, expiry: 1, barrier_type: up-in, barrier: 110}
  - {id: window, type: no-touch, expiry: 1, barrier_type: down, barrier: 95, window_end: 0.4}
`)
	assertNear(t, chanceAbove(100, 105, 2), chanceOf(t, all["call"], "exercise").InAll, 0)
	for _, c := range []struct {
		id, event   string
		level, last float64
	}{
		{"touch", "touch", 108, 2.1}, {"kiko", "knock-in", 85, 1}, {"kiko", "knock-out", 140, 1}, {"in", "knock-in", 110, 1},
		{"window", "touch", 95, 0.4},
	} {
		chance := chanceOf(t, all[c.id], c.event)
		assertNear(t, firstPassage(c.level, 0, c.last), chance.InAll, 0, c)
		for _, bucket := range chance.ByDate {
			assertNear(t, firstPassage(c.level, 0, bucket.Time)-firstPassage(c.level, 0, bucket.From), bucket.Estimate, 2e-5, c, bucket)
		}
	}
	// By reflection, a path that has reached 110 and ends below 100 mirrors one that ends above 121.
	mirrored := math.Pow(1.1, 2*logDrift/(flatVol*flatVol)) * (1 - chanceAbove(121, 100, 1))
	assertNear(t, mirrored, chanceOf(t, all["in"], "exercise").InAll, 0)

	var ends []float64
	life := 0.0
	for _, f := range all["touch"].Flows {
		ends = append(ends, math.Round(f.Time*1200)/100)
		assertNear(t, 3*(firstPassage(108, 0, f.Time)-firstPassage(108, 0, f.From)), f.Amount, 1e-4, f)
		assertNear(t, 3*(firstPassage(108, flatRate, f.Time)-firstPassage(108, flatRate, f.From)), f.Value, 1e-4, f)
	}
	assert.Equal(t, []float64{0.23, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 18, 21, 24, 25.2}, ends)
	for i := range 2100 {
		life += (1 - firstPassage(108, 0, (float64(i)+0.5)/1000)) / 1000
	}
	assertNear(t, life, *all["touch"].Life, 0.002) // since a hit counts at the middle of its bucket
	for _, f := range all["in kind"].Flows {
		assertNear(t, 0.9*(firstPassage(90, flatRate, f.Time)-firstPassage(90, flatRate, f.From)), f.Value, 5e-5, f)
	}
}

func TestAnAutocallOnTwoDatesHasTheBivariateNormalsChances(t *testing.T) {
	const scripted = `scripts: |
  def note(fixings):
      for t in fixings:
          if spot(t) >= 103:
              pay(t, 1.04)
              return
      pay(fixings[-1], 1)
`
	all := outlooks(t, lognormalJob+scripted+`trades:
  - {id: built in, type: autocallable, strike: 100, trigger: 103, coupon: 4%, fixings: [0.5, 1.25]}
  - {id: script, type: note, fixings: [0.5, 1.25]}
`)
	first, second := chanceAbove(100, 103, 0.5), 0.0
	edge := (math.Log(1.03) - logDrift*0.5) / (flatVol * math.Sqrt(0.5))
	for z, dz := edge-0.0005, 0.001; z > -9; z -= dz {
		second += math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) * chanceAbove(100*math.Exp(logDrift*0.5+flatVol*math.Sqrt(0.5)*z), 103, 0.75) * dz
	}
	called := chanceOf(t, all["built in"], "autocall")
	assertNear(t, first, called.ByDate[0].Estimate, 0)
	assertNear(t, second, called.ByDate[1].Estimate, 0)
	assertNear(t, first, chanceOf(t, all["script"], "early-end").InAll, 0)
	for id, o := range all {
		require.Len(t, o.Flows, 2, id)
		assertNear(t, 1.04*first, o.Flows[0].Amount, 0, id)
		assertNear(t, 1-first+0.04*second, o.Flows[1].Amount, 0, id)
		assertNear(t, 1.25-0.75*first, *o.Life, 0, id)
	}
}

// sample is a mean over paths of the test's own.
type sample struct{ sum, squares float64 }

func (s *sample) add(x float64) { s.sum, s.squares = s.sum+x, s.squares+x*x }

func TestTargetsAndKnockInsAgreeWithAPlainSimulation(t *testing.T) {
	const paths, dates, step = 100_000, 6, 0.25
	all := outlooks(t, lognormalJob+`trades:
  - {id: tarf, type: tarf, option: call, strike: 98, target: 20, gearing: 2, fixings: 6, expiry: 1.5}
  - {id: script, type: knock-in-tarf, option: call, strike: 98, barrier: 98, target: 20, gearing: 2, fixings: 6, expiry: 1.5}
  - {id: note, type: autocallable, strike: 100, trigger: 105, coupon: 0, barrier: 85, fixings: 6, expiry: 1.5}
  - {id: accumulator, type: accumulator, option: call, strike: 95, barrier: 110, gearing: 2, fixings: 6, expiry: 1.5}
`)
	var paid, reached, accrued, knockedOut [dates]sample
	var knockedIn sample
	random := rand.New(rand.NewPCG(1, 2))
	for range paths {
		spot, left, accumulating, noteAlive, hit := 100.0, 20.0, true, true, false
		for i := range dates {
			before := spot
			spot *= math.Exp(logDrift*step + flatVol*math.Sqrt(step)*random.NormFloat64())
			crossing := math.Exp(-2 * math.Log(before/85) * math.Log(spot/85) / (flatVol * flatVol * step))
			hit, noteAlive = hit || noteAlive && random.Float64() < crossing, noteAlive && spot < 105
			if gain := spot - 98; left > 0 {
				paid[i].add(min(gain, 2*gain, left))
				if left -= max(0, gain); left <= 0 {
					reached[i].add(1)
				}
			}
			if accumulating && spot >= 110 {
				knockedOut[i].add(1)
			} else if accumulating {
				accrued[i].add(min(spot-95, 2*(spot-95)))
			}
			accumulating = accumulating && spot < 110
		}
		if hit {
			knockedIn.add(1)
		}
	}
	agrees := func(s sample, got valuation.Estimate, about ...any) {
		mean := s.sum / paths
		assert.InDelta(t, mean, got.Value, 4*math.Hypot(got.StdErr, math.Sqrt((s.squares/paths-mean*mean)/paths)), about...)
	}
	agrees(knockedIn, chanceOf(t, all["note"], "knock-in").InAll)
	for i := range dates {
		for _, id := range []string{"tarf", "script"} {
			agrees(paid[i], all[id].Flows[i].Amount, id, i)
			agrees(reached[i], chanceOf(t, all[id], "target").ByDate[i].Estimate, id, i)
		}
		agrees(accrued[i], all["accumulator"].Flows[i].Amount, i)
		agrees(knockedOut[i], chanceOf(t, all["accumulator"], "knock-out").ByDate[i].Estimate, i)
	}
}

// exercisedInTree returns, for each step of a binomial tree of a year, the chance that a put is exercised and the mean payment.
func exercisedInTree(strike float64, steps int, mayExercise func(step int) bool) (chances, amounts []float64) {
	dt := 1 / float64(steps)
	gain := func(step, ups int) float64 {
		return strike - 100*math.Exp(logDrift*dt*float64(step)+flatVol*math.Sqrt(dt)*float64(2*ups-step))
	}
	values, highest := make([]float64, steps+2), make([]int, steps+1) // the most ups at which it is exercised
	for step := steps; step >= 0; step-- {
		highest[step] = -1
		for ups := range step + 1 {
			values[ups] = math.Exp(-flatRate*dt) * (values[ups] + values[ups+1]) / 2
			if (step == steps || mayExercise(step)) && gain(step, ups) > values[ups] {
				values[ups], highest[step] = gain(step, ups), ups
			}
		}
	}
	chances, amounts, alive := make([]float64, steps+1), make([]float64, steps+1), make([]float64, steps+2)
	alive[0] = 1
	for step := range steps + 1 {
		for ups := 0; ups <= highest[step]; ups++ {
			chances[step], amounts[step], alive[ups] = chances[step]+alive[ups], amounts[step]+alive[ups]*gain(step, ups), 0
		}
		for ups := step + 1; ups > 0; ups-- {
			alive[ups] = (alive[ups] + alive[ups-1]) / 2
		}
		alive[0] /= 2
	}
	return chances, amounts
}

// A rule that loses next to nothing of the price may still have its boundary a little off, and the tree's is ragged.
// So a chance is allowed 0.02, and an amount that times the gain at the boundary.
func TestExerciseAgreesWithATree(t *testing.T) {
	const steps = 1536
	all := outlooks(t, lognormalJob+`trades:
  - {id: bermudan, type: vanilla, option: put, strike: 105, expiry: 1, exercise: [0.25, 0.5, 0.75]}
  - {id: american, type: vanilla, option: put, strike: 105, expiry: 1, exercise: american}
`)
	for id, every := range map[string]int{"bermudan": steps / 4, "american": steps / 128} {
		chances, amounts := exercisedInTree(105, steps, func(step int) bool { return step > 0 && step%every == 0 })
		o, life, inAll := all[id], 1.0, 0.0
		for step, chance := range chances {
			life, inAll = life-chance*(1-float64(step)/steps), inAll+chance
		}
		exercise := chanceOf(t, o, "exercise")
		assertNear(t, inAll, exercise.InAll, 0.01, id)
		assertNear(t, life, *o.Life, 0.01, id)
		require.Len(t, o.Flows, len(exercise.ByDate))
		for i, f := range o.Flows {
			first, last := int(math.Round(f.Time*steps)), int(math.Round(f.Time*steps))
			if f.IsBucket {
				first, last = int(math.Round(f.From*steps))+1, min(last, steps-1)
			}
			var chance, amount float64
			for step := first; step <= last; step++ {
				chance, amount = chance+chances[step], amount+amounts[step]
			}
			assert.InDelta(t, chance, exercise.ByDate[i].Value, 0.02, "%s %v", id, f.When)
			assert.InDelta(t, amount, f.Amount.Value, 0.02*20, "%s %v", id, f.When)
		}
	}
}

// A caplet is a put on a zero bond (Brigo and Mercurio 2006, equation 3.41).
func TestCapletsAndSwapsUnderHullWhite(t *testing.T) {
	const a, sigma, rate, strike = 0.1, 0.02, 0.03, 0.035
	all := outlooks(t, `market: {domestic: 3%}
model: {type: hull-white, mean_reversion: 0.1, sigma: 2%}
simulation: {paths: 65536}
trades:
  - {id: cap, type: cap, strike: 3.5%, start: 2, maturity: 8, frequency: 1}
  - {id: swap, type: swap, option: payer, strike: 3.5%, start: 2, maturity: 4, frequency: 1}
`)
	exercise := chanceOf(t, all["cap"], "exercise")
	require.Len(t, all["cap"].Flows, 6)
	assert.True(t, exercise.Repeats)
	for i, f := range all["cap"].Flows {
		fixing, memory := float64(2+i), (1-math.Exp(-a))/a
		deviation := sigma * math.Sqrt((1-math.Exp(-2*a*fixing))/(2*a)) * memory
		h := (math.Log(1+strike)-rate)/deviation + deviation/2
		value := math.Exp(-rate*fixing) * (normalBelow(deviation-h) - (1+strike)*math.Exp(-rate)*normalBelow(-h))
		assert.InDelta(t, fixing+1, f.Time, 1e-12)
		assert.InDelta(t, value, f.Value.Value, 4*f.Value.StdErr)
		assert.InDelta(t, value*math.Exp(rate*(fixing+1)), f.Amount.Value, 4*f.Amount.StdErr)
		// The short rate's risk-neutral mean is above that under the forward measure of the fixing.
		lift := memory * sigma * sigma / (2 * a * a) * math.Pow(1-math.Exp(-a*fixing), 2)
		assertNear(t, normalBelow(deviation-h+lift/deviation), exercise.ByDate[i].Estimate, 0, i)
	}
	require.Len(t, all["swap"].Flows, 4)
	for i, f := range all["swap"].Flows {
		assert.Equal(t, i%2 == 0, f.Certain)
		assert.InDelta(t, []float64{-strike, math.Expm1(rate)}[i%2], f.Amount.Value, 1e-15)
	}
}

func TestAScriptNamesItsEvents(t *testing.T) {
	all := outlooks(t, lognormalJob+`scripts: |
  def named(expiry):
      for t in [0.5, 1]:
          event(t, "up", spot(t) > 100)
      if highest(0, 0.75) >= 115:
          event(0.75, "high")
      pay(expiry, spot(expiry))
trades: [{id: a, type: named, expiry: 1}]
`)
	up := chanceOf(t, all["a"], "up")
	assertNear(t, chanceAbove(100, 100, 0.5), up.ByDate[0].Estimate, 0)
	assert.Less(t, up.ByDate[1].Value, 0.15, "only the first time counts")
	assertNear(t, firstPassage(115, 0, 0.75), chanceOf(t, all["a"], "high").InAll, 0)
	assert.InDelta(t, 100*math.Exp(flatRate-flatYield), all["a"].Flows[0].Amount.Value, 4*all["a"].Flows[0].Amount.StdErr)

	for call, want := range map[string]string{
		`event(0.5, "a", spot(1) > 1)`: "reads the future", `event(1, 2)`: "must be a word", `event(1, "")`: "must be a word",
	} {
		_, flows := cashflowsOn(t, host, lognormalJob+"scripts: |\n  def bad():\n      "+call+"\n      pay(1, 1)\ntrades: [{id: a, type: bad}]")
		assert.ErrorContains(t, flows.Trades[0].Price.Err, want)
	}
}
