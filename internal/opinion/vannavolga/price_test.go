package vannavolga_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/vannavolga"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
)

const call, put = market.Call, market.Put

var (
	inf = math.Inf(1)
	// The one-year quotes of Frankena (2016), table 5, with QuantLib's strikes.
	eurusd = check.Market(1.0988, 0.0054, -0.0026)
	pivots = [3]market.Quote{
		{Strike: 1.0322848841452303, Vol: 0.113675},
		{Strike: 1.1136116705373302, Vol: 0.103825},
		{Strike: 1.1912557234768895, Vol: 0.100175},
	}

	option, cash, nothing = claim.Amounts{Options: 1}, claim.Amounts{Cash: 1}, claim.Amounts{}
)

func oneYear(kind market.OptionType, strike, lower, upper float64, ifHit, ifMissed claim.Amounts) claim.Option {
	return claim.Option{
		Expiry: 1, Paid: 1, Type: kind, Strike: strike, IfHit: ifHit, IfMissed: ifMissed,
		Barrier: claim.Barrier{Lower: lower, Upper: upper, End: 1},
	}
}

func price(o claim.Option) vannavolga.Result {
	return check.Must(vannavolga.Price(context.Background(), eurusd, pivots, o))
}

func TestBarriersMatchQuantLib(t *testing.T) {
	// QuantLib 1.44's VannaVolgaBarrierEngine, whose one-sided differences of 1e-4 are good to about this limit.
	errs := worst.Of(t, "error per unit notional", 2e-5)
	for want, o := range map[float64]claim.Option{
		0.0186252438: oneYear(call, 1.1, -inf, 1.25, nothing, option),
		0.0358531589: oneYear(put, 1.09, -inf, 1.2, nothing, option),
		0.0312445523: oneYear(call, 1.1, -inf, 1.25, option, nothing),
		0.0140944890: oneYear(put, 1.1, 0.95, inf, nothing, option),
		0.0432107210: oneYear(call, 1.1, 1.02, inf, nothing, option),
		0.0233284336: oneYear(put, 1.05, 1, inf, option, nothing),
	} {
		r := price(o)
		errs.Add(t, r.Price-want, want, r.Flat)
		assert.Empty(t, r.Warning)
	}
}

func TestBarriersMatchHighPrecision(t *testing.T) {
	// Xiong's equations 111 and 112 on the reflection formulas, with derivatives by mpmath at 40 digits.
	errs := worst.Of(t, "error per unit notional", 1e-9)
	for want, o := range map[float64]claim.Option{
		0.0186272909130793: oneYear(call, 1.1, -inf, 1.25, nothing, option),
		0.0140763731076058: oneYear(put, 1.1, 0.95, inf, nothing, option),
		0.794837875631502:  oneYear(0, 0, -inf, 1.25, nothing, cash),
		0.806484208804416:  oneYear(0, 0, 0.95, inf, nothing, cash),
		0.200169691356742:  {Expiry: 1, Paid: 1, CashAtHit: 1, Barrier: claim.Barrier{Lower: -inf, Upper: 1.25, End: 1}},
	} {
		errs.Add(t, price(o).Price-want, want)
	}
}

func TestVanillasAndDigitalsLieOnTheSmile(t *testing.T) {
	vanillas, digitals := worst.Of(t, "error of a vanilla", 1e-10), worst.Of(t, "error of a digital", 1e-9)
	smile := check.Must(vannavolga.NewSmile(eurusd.Forward(1), 1, pivots))
	want := func(strike float64) float64 {
		return eurusd.Domestic.Discount(1) * check.Must(market.VolType{}.Price(put, eurusd.Forward(1), strike, 1, check.Must(smile.Vol(strike))))
	}
	for _, k := range []float64{0.8, 0.95, pivots[0].Strike, pivots[1].Strike, pivots[2].Strike, 1.4} {
		o := oneYear(put, k, -inf, inf, nothing, option)
		vanillas.Add(t, price(o).Price-want(k), k)
		const h = 2e-4
		o.Digital = true
		digitals.Add(t, price(o).Price-(8*(want(k+h)-want(k-h))-want(k+2*h)+want(k-2*h))/(12*h), k)
	}
}

func TestParityHolds(t *testing.T) {
	errs := worst.Of(t, "error", 1e-11)
	check.Property(t, func(t *rapid.T) {
		pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, name) }
		kind, strike := market.OptionType(pick("type", 1, -1)), pick("strike", 1.1, 0.9, 1.3)
		lower, upper := pick("lower", -inf, 1, 1.0987), pick("upper", 1.2, inf, 1.0989, 2)
		o := oneYear(kind, strike, lower, upper, nothing, option)
		o.Digital, o.Barrier.End = rapid.Bool().Draw(t, "digital"), pick("end", 1, 0.5)
		if rapid.Bool().Draw(t, "observed") {
			o.Barrier.Observations = []float64{0.25, o.Barrier.End}
		}
		worth := func(ifHit, ifMissed claim.Amounts) float64 {
			o.IfHit, o.IfMissed = ifHit, ifMissed
			return price(o).Price
		}
		errs.Add(t, worth(cash, nothing)+worth(nothing, cash)-math.Exp(-0.0054), "touches")
		both := worth(option, nothing) + worth(nothing, option)
		o.Barrier = claim.NoBarrier()
		errs.Add(t, both-worth(nothing, option), "in and out")
	})
}

func TestPricesAtTheirLimits(t *testing.T) {
	o := oneYear(call, 1.1, 1, 1.25, cash, option)
	o.CashAtHit = 0.5
	flat := pivots
	flat[0].Vol, flat[2].Vol = flat[1].Vol, flat[1].Vol
	blackScholes := check.Must(barrier.Price(t.Context(), eurusd, flat[1].Vol, o))
	assert.InDelta(t, blackScholes, check.Must(vannavolga.Price(t.Context(), eurusd, flat, o)).Price, 1e-15)

	noBarriers := price(oneYear(call, 1.1, -inf, inf, nothing, option))
	farBarriers := price(oneYear(call, 1.1, 0.2, 5, nothing, option))
	assert.InDelta(t, noBarriers.Price, farBarriers.Price, 1e-12)
	for _, gap := range []float64{1e-8, 1e-12, 1e-15} {
		r := price(oneYear(put, 1.1, -inf, 1.0988+gap, nothing, option))
		assert.InDelta(t, 0, r.Price, gap+1e-12)
		assert.Empty(t, r.Warning)
	}

	// With no interest it makes no difference when a touch is paid.
	m, touch := check.Market(1.0988, 0, -0.008), oneYear(0, 0, 1, 1.25, cash, nothing)
	atHit := claim.Option{Expiry: 1, Paid: 1, Barrier: touch.Barrier, CashAtHit: 1}
	paidAtExpiry := check.Must(vannavolga.Price(t.Context(), m, pivots, touch))
	paidAtHit := check.Must(vannavolga.Price(t.Context(), m, pivots, atHit))
	assert.InDelta(t, paidAtExpiry.Price, paidAtHit.Price, 1e-10)
}

func TestArbitrageIsReportedAndNotClamped(t *testing.T) {
	frown := pivots
	frown[0].Vol, frown[2].Vol = 0.09, 0.09
	for warning, o := range map[string]claim.Option{
		"the option with no barrier is worth -": oneYear(call, 1.4, -inf, inf, nothing, option),
		"the knock-in is worth -":               oneYear(call, 1.1, -inf, 1.45, option, nothing),
		"the touch is worth -":                  oneYear(0, 0, -inf, 1.45, cash, nothing),
		"1 at the hit is worth -":               {Expiry: 1, Paid: 1, CashAtHit: 1, Barrier: claim.Barrier{Lower: -inf, Upper: 1.45, End: 1}},
	} {
		r := check.Must(vannavolga.Price(t.Context(), eurusd, frown, o))
		assert.Contains(t, r.Warning, warning)
		assert.Negative(t, r.Price)
	}
}

func TestABarrierThatIsWatchedOnlyAtExpiryLiesOnTheSmile(t *testing.T) {
	noTouch, digital := oneYear(0, 0, 1, inf, nothing, cash), oneYear(call, 1, -inf, inf, nothing, option)
	noTouch.Barrier.Observations, digital.Digital = []float64{1}, true
	assert.InDelta(t, price(digital).Price, price(noTouch).Price, 1e-9)
}

func TestManyDatesKeepTheAccuracy(t *testing.T) {
	far := oneYear(call, pivots[2].Strike, -inf, 5, nothing, option)
	for i := 1.0; i <= 128; i++ {
		far.Barrier.Observations = append(far.Barrier.Observations, i/128)
	}
	quoted := eurusd.Domestic.Discount(1) * check.Must(market.VolType{}.Price(call, eurusd.Forward(1), far.Strike, 1, pivots[2].Vol))
	assert.InDelta(t, quoted, price(far).Price, 1e-8)
}
