package barrier_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

const call, put = market.Call, market.Put

var inf = math.Inf(1)

func watch(lower, upper, start, end float64) claim.Barrier {
	return claim.Barrier{Lower: lower, Upper: upper, Start: start, End: end}
}

func observe(lower, upper float64, times ...float64) claim.Barrier {
	return claim.Barrier{Lower: lower, Upper: upper, Observations: times}
}

func knockOut(option market.OptionType, strike, expiry float64, b claim.Barrier, rebate float64) claim.Option {
	return claim.Option{
		Expiry: expiry, Paid: expiry, Type: option, Strike: strike, Barrier: b,
		IfMissed: claim.Amounts{Options: 1}, CashAtHit: rebate,
	}
}

// knockIn is struck at 100, for a year.
func knockIn(option market.OptionType, b claim.Barrier, rebate float64) claim.Option {
	return claim.Option{
		Expiry: 1, Paid: 1, Type: option, Strike: 100, Barrier: b,
		IfHit: claim.Amounts{Options: 1}, IfMissed: claim.Amounts{Cash: rebate},
	}
}

func touchAtHit(expiry float64, b claim.Barrier) claim.Option {
	return claim.Option{Expiry: expiry, Paid: expiry, Barrier: b, CashAtHit: 1}
}

func TestBarriersMatchQuantLib(t *testing.T) {
	errs := worst.Of(t, "error on a spot of 100", 1e-11)
	up, down, both := watch(-inf, 120, 0, 1), watch(85, inf, 0, 1), watch(85, 120, 0, 1)
	trades := []claim.Option{
		knockOut(call, 100, 1, up, 3), knockOut(put, 100, 1, up, 3), knockIn(call, up, 3), knockIn(put, up, 3),
		knockOut(call, 100, 1, down, 3), knockOut(put, 100, 1, down, 3), knockIn(call, down, 3), knockIn(put, down, 3),
		knockOut(call, 100, 1, both, 0), knockIn(call, both, 0),
	}
	for rates, wants := range map[[2]float64][]float64{ // QuantLib 1.44
		{0.08, 0.04}: {
			2.047837094749, 8.333601482136, 12.156916146720, 2.103842482764, 11.633284005058,
			1.864258680454, 2.578862886597, 8.580578934632, 0.339522167034, 11.033387044066,
		},
		{-0.01, 0.03}: {
			1.738556739256, 12.186347078023, 9.280661163004, 2.793334177804, 8.863225076384,
			2.305778242239, 2.151206923454, 12.669117111165, 0.315847067165, 7.679700314607,
		},
	} {
		for i, want := range wants {
			errs.Add(t, check.Must(barrier.Price(t.Context(), check.Market(100, rates[0], rates[1]), 0.25, trades[i]))-want, rates, i)
		}
	}
}

// The hitting time is inverse Gaussian whatever the rate, so this covers those at which the usual formula has no root.
func TestTouchAtHitMatchesTheHittingTimesDensity(t *testing.T) {
	errs := worst.Of(t, "error", 1e-10)
	check.Property(t, func(t *rapid.T) {
		pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, name) }
		rate, carry, vol := pick("rate", -0.02, -0.1, 0.05), pick("carry", 0, 0.04, -0.04), pick("vol", 0.1, 0.002, 0.6)
		expiry, distance := pick("expiry", 2, 1e-6, 0.1, 30), pick("distance", 0.05, -0.05, 1e-4, -1e-7, 0.5)
		drift, want := carry-vol*vol/2, 0.0
		for x := math.Log(expiry); x > -45; x -= 0.05 {
			want += quad.Fixed(func(logTime float64) float64 {
				time := math.Exp(logTime)
				z := (distance - drift*time) / (vol * math.Sqrt(time))
				return math.Abs(distance) / (vol * math.Sqrt(2*math.Pi*time)) * math.Exp(-z*z/2-rate*time)
			}, x-0.05, x, 12, nil, 0)
		}
		b := watch(-inf, math.Exp(distance), 0, expiry)
		if distance < 0 {
			b = watch(math.Exp(distance), inf, 0, expiry)
		}
		got := check.Must(barrier.Price(t.Context(), check.Market(1, rate, rate-carry), vol, touchAtHit(expiry, b)))
		errs.Add(t, got-want, rate, carry, vol, expiry, distance)
	})
}

func TestTinyVolFollowsTheForward(t *testing.T) {
	errs := worst.Of(t, "error on a spot of 100", 1e-8)
	m, hit := check.Market(100, 0.08, 0), math.Log(1.05)/0.08
	for _, vol := range []float64{0, 1e-300, 1e-11, 1e-8, 1e-6} {
		for i, c := range []struct {
			claim.Option
			want float64
		}{
			{knockOut(call, 100, 1, watch(80, 130, 0, 1), 3), 100 - 100*math.Exp(-0.08)},
			{knockOut(call, 100, 1, watch(80, 105, 0, 1), 3), 3 * math.Exp(-0.08*hit)},
			{knockIn(call, watch(-inf, 105, 0.2, 0.5), 3), 3 * math.Exp(-0.08)},
			{knockOut(call, 100, 1, watch(-inf, 105, 0.2, 0.7), 3), 3 * math.Exp(-0.08*hit)},
			{knockOut(call, 100, 1, watch(-inf, 105, 0.8, 1), 3), 3 * math.Exp(-0.08*0.8)},
			{knockOut(call, 100, 1, observe(80, 105, 0.25, 0.5, 0.75, 1), 3), 3 * math.Exp(-0.08*0.75)},
			{knockOut(call, 100, 1, observe(80, inf, 0.25, 0.5, 0.75), 3), 100 - 100*math.Exp(-0.08)},
		} {
			errs.Add(t, check.Must(barrier.Price(t.Context(), m, vol, c.Option))-c.want, vol, i)
		}
		// A forward that ends on the barrier is where an image's weight and tail are both extreme.
		if legs := check.Must(barrier.Split(t.Context(), m, vol, touchAtHit(1, watch(-inf, m.Forward(1), 0, 1)))); vol > 1e-12 {
			assert.InDelta(t, 0.5, legs.Missed, 1e-4, vol)
		}
	}
}

func TestLegsStayWithinTheirBounds(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, name) }
		m := check.Market(1, pick("rate", 0.05, -0.03, 0), pick("yield", 0.02, -0.03, 0.3))
		vol, expiry := pick("vol", 0.2, 1e-7, 3), pick("expiry", 1, 1e-10, 50)
		lower, upper := pick("lower", -inf, 0.9, 1-1e-9, -1), pick("upper", 1.1, inf, 1+1e-9, 1e9)
		b := watch(lower, upper, expiry*pick("start", 0, 0, 0, 0.3), expiry*pick("end", 1, 0.6))
		if rapid.Bool().Draw(t, "observed") {
			b.Observations = []float64{expiry / 7, expiry / 2, b.End}
		}
		o := knockOut(market.OptionType(pick("type", 1, -1)), pick("strike", 1, 0, -1, 1.05, 1e6), expiry, b, 1)
		o.Digital = rapid.Bool().Draw(t, "digital")
		legs := check.Must(barrier.Split(t.Context(), m, vol, o))
		assert.True(t, 0 <= legs.OptionIfMissed && legs.OptionIfMissed <= legs.Option && 0 <= legs.Missed, "%+v", legs)
		discount := m.Domestic.Discount(expiry)
		assert.GreaterOrEqual(t, legs.AtHit, (1-legs.Missed)*min(1, discount)-1e-10)
		assert.LessOrEqual(t, legs.AtHit, (1-legs.Missed)*max(1, discount)+1e-10)
	})
}

// A barrier far away leaves the quadrature to give back the closed form.
func TestQuadraturesGiveBackTheClosedForms(t *testing.T) {
	errs := worst.Of(t, "error on a spot of 100", 1e-9)
	m, daily := check.Market(100, 0.08, 0.04), make([]float64, 365)
	for i := range daily {
		daily[i] = float64(i+1) / 365
	}
	for _, digital := range []bool{false, true} {
		price := func(b claim.Barrier) float64 {
			o := knockOut(put, 103, 1, b, 0)
			o.Digital = digital
			return check.Must(barrier.Price(t.Context(), m, 0.25, o))
		}
		for i, b := range []claim.Barrier{
			watch(1, 1e4, 0.3, 0.6),
			watch(1, inf, 0, 1-1e-7),
			watch(1, inf, 1-1e-7, 1),
			observe(1, inf, daily...),
			observe(1, 1e4, 0.1, 0.11, 0.999),
		} {
			errs.Add(t, price(b)-price(claim.NoBarrier()), digital, i)
		}
		errs.Add(t, price(watch(80, 130, 1e-13, 1))-price(watch(80, 130, 0, 1)), digital, "early start")
	}
}

func TestClaimsMatchSimulation(t *testing.T) {
	errs := worst.Of(t, "standard errors", 4)
	compare := func(m market.Market, barriers map[*claim.Barrier]pricing.Barrier) {
		book, claims := pricing.Book{Market: m, Model: models.BlackScholes{Vol: 0.25}}, []claim.Option(nil)
		for b, same := range barriers {
			claims = append(claims, knockOut(call, 100, 1, *b, 3), knockIn(put, *b, 3), touchAtHit(1, *b))
			book.Trades = append(book.Trades,
				pricing.Trade{Notional: 1, Product: pricing.KnockOut{Option: call, Strike: 100, Expiry: 1, Barrier: same, Rebate: 3}},
				pricing.Trade{Notional: 1, Product: pricing.KnockIn{Option: put, Strike: 100, Expiry: 1, Barrier: same, Rebate: 3}},
				pricing.Trade{Notional: 1, Product: pricing.Touch{Expiry: 1, Barrier: same, PayAtHit: true}})
		}
		simulator := check.Must(cpu.New(cpu.Options{}))
		for i, r := range check.Must(pricing.Price(context.Background(), simulator, book, pricing.Options{Paths: 1 << 17})) {
			require.NoError(t, r.Err)
			claims[i].Paid = m.Settlement.Delivery(1)
			errs.Add(t, (check.Must(barrier.Price(t.Context(), m, 0.25, claims[i]))-r.Price)/r.StdErr, claims[i])
		}
	}
	compare(check.Market(100, -0.05, -0.08), map[*claim.Barrier]pricing.Barrier{
		new(watch(80, 130, 0, 1)):       pricing.Between(80, 130),
		new(watch(80, 130, 0.2, 0.6)):   pricing.Between(80, 130).Window(0.2, 0.6),
		new(watch(-inf, 98, 0.5, 1)):    pricing.Up(98).Window(0.5, 1),
		new(watch(90, inf, 0, 0.4)):     pricing.Down(90).Window(0, 0.4),
		new(observe(-inf, 110, 1)):      pricing.Up(110).ObservedAt(1),
		new(observe(90, inf, 0.1, 0.7)): pricing.Down(90).ObservedAt(0.1, 0.7),
	})
	// Observation dates are exact on steep curves, and with a spot lag.
	compare(market.Market{
		Spot:       100,
		Domestic:   check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 0.4, Value: 0.3}, {Maturity: 1, Value: 0.05}})),
		Settlement: check.Must(market.NewSettlement(time.Date(2015, 7, 30, 0, 0, 0, 0, time.UTC), market.SettlementRules{SpotLag: 2})),
	}, map[*claim.Barrier]pricing.Barrier{new(observe(85, 125, 0.2, 0.4, 0.8, 1)): pricing.Between(85, 125).ObservedAt(0.2, 0.4, 0.8, 1)})
}

// Dates are exact on any curves, so on many dates they show what a continuous barrier loses by its flat carry.
func TestWhatFlatCarryCosts(t *testing.T) {
	curve := func(rates ...float64) *market.Curve { // most pillars of examples/eurusd, in percent
		var pillars []market.Pillar
		for i, days := range []float64{35, 64, 94, 126, 155, 186, 217, 246, 277, 309, 338, 368} {
			pillars = append(pillars, market.Pillar{Maturity: days / 365, Value: rates[i] / 100})
		}
		return check.Must(market.CurveFromRates(pillars))
	}
	m := market.Market{
		Spot:     1.0988,
		Domestic: curve(0.3, 0.3, 0.3, 0.33, 0.35, 0.37, 0.4, 0.43, 0.45, 0.48, 0.51, 0.54),
		Foreign:  curve(-0.16, -0.19, -0.22, -0.22, -0.21, -0.24, -0.24, -0.24, -0.25, -0.25, -0.25, -0.26),
	}
	const expiry = 366.0 / 365
	flat := check.Market(m.Spot, -math.Log(m.Domestic.Discount(expiry))/expiry, -math.Log(m.Foreign.Discount(expiry))/expiry)
	times := make([]float64, 4*366)
	for i := range times {
		times[i] = float64(i+1) / 1460
	}
	price := func(m market.Market, b claim.Barrier) float64 {
		return check.Must(barrier.Price(t.Context(), m, 0.103825, knockOut(call, 1.09, expiry, b, 0)))
	}
	assert.InEpsilon(t, price(flat, watch(-inf, 1.2, 0, expiry)), price(m, watch(-inf, 1.2, 0, expiry)), 1e-12)
	worst.Of(t, "relative error", 0.015).Add(t, price(flat, observe(-inf, 1.2, times...))/price(m, observe(-inf, 1.2, times...))-1)
}

func TestBadInputIsRefused(t *testing.T) {
	m, o := check.Market(100, 0, 0), knockOut(call, 100, 1, observe(-inf, 120, 0.3, 0.3+1e-9, 0.6), 0)
	for field, try := range map[string]func() (float64, error){
		"monitoring:": func() (float64, error) { return barrier.Price(t.Context(), m, 0.2, o) },
		"vol:":        func() (float64, error) { return barrier.Price(t.Context(), m, -0.2, o) },
		"spot:":       func() (float64, error) { return barrier.Price(t.Context(), market.Market{}, 0.2, o) },
		"expiry:":     func() (float64, error) { return barrier.Price(t.Context(), m, 0.2, claim.Option{}) },
	} {
		_, err := try()
		assert.ErrorContains(t, err, field)
	}
}
