package reference

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

var paymentTimes = []float64{-0.25, 0.25, 0.75, 1.25}

// paying pairs amounts with the first of the payment times.
func paying(amounts ...float64) (payments []Payment) {
	for i, amount := range amounts {
		payments = append(payments, Payment{paymentTimes[i], amount})
	}
	return payments
}

func TestTargetForwardPayments(t *testing.T) {
	for name, c := range map[string]struct {
		sign  float64
		last  string
		spots []float64
		want  []Payment
	}{
		"target missed":           {call, "full", []float64{104, 97, 100, 105}, paying(4, -6, 0, 5)},
		"full, despite a loss":    {call, "full", []float64{104, 90, 109, 80}, paying(4, -20, 9)},
		"capped":                  {call, "capped", []float64{104, 90, 109, 80}, paying(4, -20, 6)},
		"none":                    {call, "none", []float64{104, 90, 109, 80}, paying(4, -20, 0)},
		"target met exactly":      {call, "none", []float64{104, 106, 90, 90}, paying(4, 0)},
		"target met at once":      {call, "capped", []float64{125, 90, 90, 90}, paying(10)},
		"seller gains on the way": {put, "capped", []float64{97, 104, 95, 92}, paying(3, -8, 5, 2)},
	} {
		forward := TargetForward{Sign: c.sign, Strike: 100, Target: 10, Gearing: 2, Last: c.last, Paid: paymentTimes}
		assert.Equal(t, c.want, forward.Payments(c.spots), name)
	}
}

func TestTargetForwardRefusesAnUnknownLastPayment(t *testing.T) {
	forward := TargetForward{Sign: call, Strike: 100, Target: 10, Last: "caped", Paid: paymentTimes}
	assert.Panics(t, func() { forward.Payments([]float64{125}) })
}

func TestAutocallablePayments(t *testing.T) {
	const coupon = 0.125 // exact in binary, as are the repayments
	for name, c := range map[string]struct {
		memory, knockedIn bool
		spots             []float64
		want              []Payment
	}{
		"on the first trigger":        {false, false, []float64{110, 50, 50, 50}, paying(1 + coupon)},
		"on the coupon level":         {false, false, []float64{80, 79, 85, 60}, paying(coupon, 0, coupon, 1)},
		"memory, cleared when paid":   {true, false, []float64{70, 70, 85, 85}, paying(0, 0, 3*coupon, 1+coupon)},
		"memory, paid at the trigger": {true, true, []float64{85, 70, 100, 50}, paying(coupon, 0, 1+2*coupon)},
		"memory, never paid":          {true, false, []float64{70, 70, 70, 60}, paying(0, 0, 0, 1)},
		"knocked in":                  {false, true, []float64{70, 70, 70, 48}, paying(0, 0, 0, 0.5)},
		"knocked in, with a coupon":   {false, true, []float64{70, 70, 70, 84}, paying(0, 0, 0, 0.875+coupon)},
		"knocked in, but triggered":   {false, true, []float64{70, 70, 70, 90}, paying(0, 0, 0, 1+coupon)},
	} {
		note := Autocallable{
			Triggers: []float64{110, 105, 100, 90}, CouponLevels: []float64{80, 80, 80, 80}, Paid: paymentTimes,
			Coupon: coupon, Strike: 96, Memory: c.memory,
		}
		assert.Equal(t, c.want, note.Payments(c.spots, c.knockedIn), name)
	}
}

func TestAutocallableWithoutCouponLevels(t *testing.T) {
	note := Autocallable{Triggers: []float64{110, 110}, CouponLevels: []float64{inf, inf}, Paid: paymentTimes, Coupon: 0.125, Strike: 90}
	assert.Equal(t, paying(0, 1.125), note.Payments([]float64{100, 110}, false), "the trigger earns the coupon")
	assert.Equal(t, paying(0, 1), note.Payments([]float64{100, 100}, true), "the repayment is at most 1")
}
