package trade

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/market"
)

// American is a vanilla that may be exercised at any moment.
type American struct{ Vanilla }

// Contract implements [Product].
func (a American) Contract() (Contract, error) {
	if c, err := a.Vanilla.Contract(); err != nil {
		return c, err
	}
	return a.dated(Dating{}), nil
}

// exercisableAt takes rising times, and adds the expiry.
func (v Vanilla) exercisableAt(times []float64) Contract {
	c, _ := graphContract(func(g *payoff.Graph, _ Scene) error {
		gain := func(spot payoff.Value) payoff.Value {
			return g.Multiply(payoff.Constant(float64(v.Option)), g.Subtract(spot, payoff.Constant(v.Strike)))
		}
		expiry := g.Time(v.Expiry)
		for _, t := range slices.CompactFunc(slices.Clone(times), func(a, b float64) bool { return math.Abs(a-b) <= 2*tolerance }) {
			if t = g.Time(t); t < expiry {
				g.Offer(t, payoff.Holder, payoff.True, payoff.True, gain(g.Dealt(t)))
			}
		}
		g.Pay(expiry, payoff.True, g.Max(gain(g.Spot(expiry)), payoff.False))
		g.Close()
		g.Note(Exercise, expiry, gain(g.Spot(expiry)))
		return nil
	})
	c.Path.Unbounded, c.Path.Levels = v.Option == market.Call, []NamedLevel{{"strike", v.Strike}}
	return c
}

// Bermudan is a vanilla that may also be exercised at some times before its expiry.
type Bermudan struct {
	Vanilla
	Times []float64
}

// Contract implements [Product].
func (b Bermudan) Contract() (Contract, error) {
	c, err := b.Vanilla.Contract()
	if err = fault.Join(err, checkExercise(b.Times)); err != nil {
		return c, err
	}
	if last := lastOf(b.Times); last > b.Expiry+tolerance {
		return c, fault.In("exercise", "%.6g years is after the expiry, %.6g", last, b.Expiry)
	}
	return b.exercisableAt(b.Times), nil
}

func checkExercise(times []float64) error {
	if len(times) == 0 || len(times) > MostFixings {
		return fault.In("exercise", "needs from 1 to %d times, not %d", MostFixings, len(times))
	}
	for i, t := range times {
		if err := fault.Date("exercise", t); err != nil {
			return err
		}
		if i > 0 && t <= times[i-1]+2*tolerance {
			return fault.In("exercise", "the times must rise, and %.6g years follows %.6g", t, times[i-1])
		}
	}
	return nil
}
