package pde_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func flat(vol float64) func(float64) float64 { return func(float64) float64 { return vol } }

// survivors integrates a value over the spots at t of the paths that have stayed in a range, with one barrier watched,
// and discounts it. Their density is that of the method of images.
func survivors(r reference.BlackScholes, t, barrier, low, high float64, value func(later reference.BlackScholes) float64) float64 {
	drift, image := r.Rate-r.Yield-r.Vol*r.Vol/2, 2*math.Log(barrier/r.Spot)
	law := distuv.Normal{Mu: drift * t, Sigma: r.Vol * math.Sqrt(t)}
	return math.Exp(-r.Rate*t) * quad.Fixed(func(x float64) float64 {
		later := r
		later.Spot *= math.Exp(x)
		return (law.Prob(x) - math.Exp(drift*image/(r.Vol*r.Vol))*law.Prob(x-image)) * value(later)
	}, math.Log(low/r.Spot), math.Log(high/r.Spot), 200, nil, 0)
}

func TestBarrierSeesTheFallOnAnExDate(t *testing.T) {
	w, model := newWorst(t, "relative error"), models.LocalVol{Vol: tabulated(flat(0.2))}
	r := reference.BlackScholes{Spot: 100, Rate: 0.04, Vol: 0.2}
	after := func(lower, upper float64) func(reference.BlackScholes) float64 {
		return func(later reference.BlackScholes) float64 {
			later.Spot *= 0.95
			return later.KnockOut(1, 90, lower, upper, 0.6)
		}
	}
	m := withDividends(check.Market(100, 0.04, 0), market.Dividend{ExDate: 0.4, Proportion: 0.05})
	lowered := reference.BlackScholes{Spot: 95, Rate: 0.04, Vol: 0.2}
	assertKnown(t, w, m, model, 2e-5, 0,
		known{"down", out(vanilla(call, 90, 1), 88, inf), survivors(r, 0.4, 88, 88/0.95, 300, after(88, inf))},
		known{"up", out(vanilla(call, 90, 1), 0, 115), survivors(r, 0.4, 115, 30, 115, after(0, 115))},
		known{"down, expiring on it", noTouch(88, inf, 0.4),
			survivors(r, 0.4, 88, 88/0.95, 300, func(reference.BlackScholes) float64 { return 1 })},
		known{"up, expiring on it", out(vanilla(call, 90, 0.4), 0, 115), 0.95 * r.KnockOut(1, 90/0.95, 0, 115, 0.4)},
		known{"a window that opens on it", window(out(vanilla(call, 90, 1), 0, 115), 0.4, 1),
			lowered.WindowKnockOut(1, 90, 0, 115, 0.4, 1, 1)},
		known{"observed on it", observed(out(vanilla(call, 90, 1), 88, 115), 0.4, 0.7),
			lowered.DiscreteKnockOut(1, 90, 88, 115, 1, []float64{0.4, 0.7})},
	)

	// With no rates, the spot less the cash to come is lognormal.
	m = withDividends(market.Market{Spot: 100}, market.Dividend{ExDate: 0.4, Cash: 5}, market.Dividend{ExDate: 3, Cash: 10})
	r = reference.BlackScholes{Spot: 85, Vol: 0.2}
	assertKnown(t, w, m, model, 2e-5, 0,
		known{"cash, vanilla", vanilla(put, 90, 0.4), r.Vanilla(-1, 80, 0.4)},
		known{"cash, down", out(vanilla(call, 90, 1), 88, inf),
			survivors(r, 0.4, 73, 78, 300, func(l reference.BlackScholes) float64 { return l.KnockOut(1, 80, 78, inf, 0.6) })},
		known{"cash, a barrier under the floor", out(vanilla(call, 90, 1), 12, inf), r.Vanilla(1, 80, 1)},
	)
	assert.InDelta(t, 0, price(t, m, model, window(noTouch(0, 12, 1), 0.1, 1)), 1e-7, "an upper barrier under the floor is sure to be hit")
}

func TestBarrierFollowsCurvesAndVolsThatChange(t *testing.T) {
	const change = 0.37
	m := check.Market(100, 0, 0.01)
	m.Domestic = check.Must(market.CurveFromDiscounts([]market.Pillar{
		{Maturity: change, Value: math.Exp(-0.08 * change)},
		{Maturity: 1, Value: math.Exp(-0.08*change + 0.01*(1-change))},
	}))
	early := tabulated(flat(0.1)).Slices[0]
	early.End = change
	model := models.LocalVol{Vol: &leverage.Function{Slices: []leverage.Slice{early, tabulated(flat(0.3)).Slices[0]}}}
	before := reference.BlackScholes{Spot: 100, Rate: 0.08, Yield: 0.01, Vol: 0.1}
	want := survivors(before, change, 112, 50, 112, func(later reference.BlackScholes) float64 {
		later.Rate, later.Vol = -0.01, 0.3
		return later.KnockOut(-1, 105, 0, 112, 1-change)
	})
	assertKnown(t, newWorst(t, "relative error"), m, model, 2e-5, 0, known{"up and out", out(vanilla(put, 105, 1), 0, 112), want})
}

func TestSkewedLocalVolIsCEV(t *testing.T) {
	cev := reference.CEV{Forward: 1, Alpha: 0.25, Beta: 0.3}
	slice := leverage.Tabulate(1, leverage.Range{Low: -2.5, High: 1.2}, func(x float64) float64 { return 0.25 * math.Exp(-0.7*x) })
	slice.LongestStep = 0.04
	model := models.LocalVol{Vol: &leverage.Function{Slices: []leverage.Slice{slice}}}
	const ofTheTable = 5e-5 // straight lines lie above the curve by 1e-5 of it
	assertKnown(t, newWorst(t, "relative error"), market.Market{Spot: 1}, model, ofTheTable, ofTheTable,
		known{"put", vanilla(put, 0.7, 1.5), cev.Call(0.7, 1.5) - 0.3}, known{"call", vanilla(call, 1.2, 1.5), cev.Call(1.2, 1.5)})
}

// With the same rate in both currencies a spot lag only delays the payments, by two to four days.
func TestSpotLagDelaysPayments(t *testing.T) {
	const rate, expiry = 0.2, 600 * day
	m, r := withSpotLag(check.Market(100, rate, rate)), reference.BlackScholes{Spot: 100, Vol: 0.15}
	want, missed := 0.0, 1.0
	for _, end := range evenly(600*8, expiry) {
		still := r.NoTouch(0, 115, end)
		want, missed = want+(missed-still)*math.Exp(-rate*m.Settlement.Delivery(end-day/16)), still
	}
	touch := touchAtHit(0, 115, expiry)
	touch.Paid = m.Settlement.Delivery(expiry)
	assertKnown(t, newWorst(t, "relative error"), m, models.BlackScholes{Vol: 0.15}, 2e-5, 0, known{"touch", touch, want})
}
