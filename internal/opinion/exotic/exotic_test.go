package exotic_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/opinion/exotic"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

const call, put = market.Call, market.Put

type priced interface {
	Price(m market.Market, vol float64) (float64, error)
}

func lookback(option market.OptionType, strike, extreme *float64) exotic.Lookback {
	return exotic.Lookback{Option: option, Expiry: 1, Paid: 1, Strike: strike, Extreme: extreme}
}

func TestLookbacksMatchQuantLib(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-13)
	for want, b := range map[float64]exotic.Lookback{ // QuantLib 1.44
		20.88396229137203: lookback(call, nil, new(90.0)), 19.863754703120705: lookback(put, nil, new(110.0)),
		18.003022027504908: lookback(call, new(105.0), nil), 20.176622833606086: lookback(put, new(105.0), nil),
	} {
		errs.Add(t, check.Must(b.Price(check.Market(100, 0.08, 0.04), 0.25))/want-1, want)
	}
}

// A fixed lookback is a touch at every level beyond its strike.
func TestLookbacksNearZeroCarryAreSumsOfTouches(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-11)
	for _, carry := range []float64{0, 1e-15, -1e-9, 1e-4, 0.03, -0.2} {
		m := reference.BlackScholes{Spot: 100, Yield: -carry, Vol: 0.25}
		for option, want := range map[market.OptionType]float64{
			call: quad.Fixed(func(level float64) float64 { return 1 - m.NoTouch(0, level, 1) }, 105, 900, 100, nil, 0),
			put:  quad.Fixed(func(level float64) float64 { return 1 - m.NoTouch(level, math.Inf(1), 1) }, 5, 95, 100, nil, 0),
		} {
			got := check.Must(lookback(option, new(100+5*float64(option)), nil).Price(check.Market(100, 0, -carry), 0.25))
			errs.Add(t, got/want-1, carry, option)
		}
	}
}

func TestWithoutVolTheSpotFollowsItsForward(t *testing.T) {
	for _, carry := range []float64{0, 0.1, -0.1} {
		m := check.Market(100, 0, -carry)
		for _, vol := range []float64{0, 1e-12} {
			assert.InDelta(t, max(m.Forward(1), 100)-90, check.Must(lookback(call, new(90.0), nil).Price(m, vol)), 1e-9)
			assert.InDelta(t, max(100-m.Forward(1), 0), check.Must(lookback(put, nil, nil).Price(m, vol)), 1e-9)
			asian := exotic.GeometricAsian{Option: call, Strike: 80, Paid: 1, Fixings: []float64{0, 1}}
			assert.InDelta(t, m.Forward(0.5)-80, check.Must(asian.Price(m, vol)), 1e-9)
		}
	}
	fixed := exotic.GeometricAsian{Option: put, Strike: 10, Past: []float64{4, 9}}
	assert.InDelta(t, 4, check.Must(fixed.Price(market.Market{Spot: 5}, 0.2)), 1e-14)
}

func TestExoticsMatchSimulation(t *testing.T) {
	errs := worst.Of(t, "standard errors", 4)
	steep := market.Market{
		Spot:     100,
		Domestic: check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 0.4, Value: 0.3}, {Maturity: 1, Value: 0.05}})),
		History:  check.Must(market.NewHistory([]market.Fixing{{Time: -0.2, Spot: 90}})),
	}
	for _, c := range []struct {
		m       market.Market
		formula priced
		product pricing.Product
	}{
		{
			steep, exotic.GeometricAsian{Option: call, Strike: 100, Paid: 1, Fixings: []float64{0.2, 0.4, 0.8}, Past: []float64{90}},
			pricing.Asian{Option: call, Strike: 100, Expiry: 1, Fixings: []float64{-0.2, 0.2, 0.4, 0.8}, Geometric: true},
		},
		{
			steep,
			exotic.ForwardStart{Option: put, Strike: 0.95, Start: 0.4, Expiry: 1, Paid: 1},
			pricing.ForwardStart{Option: put, Strike: 0.95, Start: 0.4, Expiry: 1},
		},
		{check.Market(100, 0.03, 0.03), lookback(put, nil, nil), pricing.Lookback{Option: put, Expiry: 1}},
		{check.Market(100, 0.03, 0.03), lookback(call, nil, new(110.0)), pricing.Lookback{Option: call, Expiry: 1, Extreme: new(110.0)}},
	} {
		book := pricing.Book{Market: c.m, Model: models.BlackScholes{Vol: 0.25}, Trades: []pricing.Trade{{Notional: 1, Product: c.product}}}
		r := check.Must(pricing.Price(context.Background(), check.Must(cpu.New(cpu.Options{})), book, pricing.Options{Paths: 1 << 17}))[0]
		require.NoError(t, r.Err)
		errs.Add(t, (check.Must(c.formula.Price(c.m, 0.25))-r.Price)/r.StdErr, c.product)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for field, p := range map[string]priced{
		"fixings:": exotic.GeometricAsian{Option: call, Fixings: []float64{1, 0.5}},
		"history:": exotic.GeometricAsian{Option: call, Past: []float64{0}},
		"extreme:": lookback(call, nil, new(-1.0)),
		"option:":  lookback(0, nil, nil),
		"start:":   exotic.ForwardStart{Option: call, Strike: 1, Start: 2, Expiry: 1},
	} {
		_, err := p.Price(market.Market{Spot: 100}, 0.2)
		assert.ErrorContains(t, err, field)
	}
}
