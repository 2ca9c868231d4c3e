package pde_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const (
	call, put = market.Call, market.Put
	day       = 1.0 / 365
)

var inf = math.Inf(1)

func vanilla(option market.OptionType, strike, expiry float64) claim.Option {
	return claim.Option{
		Expiry: expiry, Paid: expiry, Type: option, Strike: strike,
		IfMissed: claim.Amounts{Options: 1}, Barrier: claim.NoBarrier(),
	}
}

func digital(option market.OptionType, strike, expiry float64) claim.Option {
	o := vanilla(option, strike, expiry)
	o.Digital = true
	return o
}

// out adds a barrier that is watched throughout. As in package reference, a lower level of zero is none.
func out(o claim.Option, lower, upper float64) claim.Option {
	if lower == 0 {
		lower = -inf
	}
	o.Barrier = claim.Barrier{Lower: lower, Upper: upper, End: o.Expiry}
	return o
}

func in(o claim.Option, lower, upper float64) claim.Option {
	o.IfHit, o.IfMissed = o.IfMissed, claim.Amounts{}
	return out(o, lower, upper)
}

func noTouch(lower, upper, expiry float64) claim.Option {
	return out(claim.Option{Expiry: expiry, Paid: expiry, IfMissed: claim.Amounts{Cash: 1}}, lower, upper)
}

func touchAtHit(lower, upper, expiry float64) claim.Option {
	return out(claim.Option{Expiry: expiry, Paid: expiry, CashAtHit: 1}, lower, upper)
}

func withRebate(o claim.Option, rebate float64) claim.Option {
	o.CashAtHit = rebate
	return o
}

func window(o claim.Option, start, end float64) claim.Option {
	o.Barrier.Start, o.Barrier.End = start, end
	return o
}

func observed(o claim.Option, times ...float64) claim.Option {
	o.Barrier.Observations = times
	return o
}

func evenly(count int, last float64) (times []float64) {
	for i := range count {
		times = append(times, last*(float64(i+1)/float64(count)))
	}
	return times
}

func blackScholes(r reference.BlackScholes) (market.Market, models.Model) {
	return check.Market(r.Spot, r.Rate, r.Yield), models.BlackScholes{Vol: r.Vol}
}

func price(t *testing.T, m market.Market, model models.Model, o claim.Option) float64 {
	t.Helper()
	value, _, err := pde.Price(t.Context(), m, model, o, 1)
	require.NoError(t, err)
	return value
}

// worst keeps the largest error of a test, and logs it at the end.
type worst struct {
	size  float64
	where string
	count int
}

func newWorst(t *testing.T, what string) *worst {
	w := &worst{}
	t.Cleanup(func() { t.Logf("worst %s of %d: %.2g, at %s", what, w.count, w.size, w.where) })
	return w
}

func (w *worst) see(size float64, format string, args ...any) float64 {
	if w.count++; w.count == 1 || !(math.Abs(size) <= w.size) {
		w.size, w.where = math.Abs(size), fmt.Sprintf(format, args...)
	}
	return math.Abs(size)
}

// known is an option and its price from outside the package.
type known struct {
	name   string
	option claim.Option
	price  float64
}

// assertKnown holds each price within a relative tolerance, and within its own estimate and the reference's.
func assertKnown(t *testing.T, w *worst, m market.Market, model models.Model, tolerance, ofReference float64, cases ...known) {
	t.Helper()
	for _, c := range cases {
		start := time.Now()
		got, estimate, err := pde.Price(t.Context(), m, model, c.option, 1)
		require.NoError(t, err, c.name)
		elapsed := time.Since(start).Round(time.Millisecond)
		t.Logf("%-32s %12.8g  error %8.1e  estimate %.1e  %v", c.name, c.price, got/c.price-1, estimate/c.price, elapsed)
		assert.LessOrEqual(t, w.see(got/c.price-1, "%s", c.name), tolerance, c.name)
		assert.InDelta(t, c.price, got, estimate+ofReference*c.price, "%s: the estimate", c.name)
	}
}

func tabulated(vol func(x float64) float64) *leverage.Function {
	slice := leverage.Tabulate(200, leverage.Range{Low: -3, High: 3}, vol)
	slice.LongestStep = 0.04
	return &leverage.Function{Slices: []leverage.Slice{slice}}
}
