package reference

// TargetForward is a strip of forwards that ends once its gains reach a target.
type TargetForward struct {
	Sign, Strike float64 // a fixing's result is Sign (spot - Strike)
	Target       float64 // for the sum of the gains, which losses never reduce
	Gearing      float64 // multiplies the losses
	// Last is what the fixing that reaches the target pays: "full" for its gain,
	// "capped" for what was left of the target, or "none".
	Last string
	Paid []float64 // when each fixing is paid
}

// Payments returns one payment, possibly of zero, for each fixing until the trade
// ends. The spots are those of all fixings, past and future. It panics if the
// target is reached and Last is not one of its three values.
func (f TargetForward) Payments(spots []float64) []Payment {
	var payments []Payment
	var gains float64
	for i, spot := range spots {
		switch result := f.Sign * (spot - f.Strike); {
		case result <= 0:
			payments = append(payments, Payment{f.Paid[i], f.Gearing * result})
		case gains+result < f.Target:
			payments = append(payments, Payment{f.Paid[i], result})
			gains += result
		default:
			return append(payments, Payment{f.Paid[i], f.lastAmount(result, f.Target-gains)})
		}
	}
	return payments
}

func (f TargetForward) lastAmount(gain, leftOfTarget float64) float64 {
	switch f.Last {
	case "full":
		return gain
	case "capped":
		return leftOfTarget
	case "none":
		return 0
	}
	panic("reference: unknown last payment: " + f.Last)
}

// Autocallable is a note of notional 1 with conditional coupons, which repays
// early when the spot is high and may repay less if it was knocked in.
type Autocallable struct {
	Triggers     []float64 // a fixing at or above its trigger earns the coupon and ends the note
	CouponLevels []float64 // a fixing at or above its level earns the coupon
	Paid         []float64 // when each fixing is paid
	Coupon       float64
	Strike       float64 // a knocked-in note that never triggers repays min(1, spot/Strike)
	Memory       bool    // whether a coupon brings with it those missed since the last one
}

// Payments returns one payment, possibly of zero, for each fixing until the note
// ends; the last includes the repayment. The spots are those of all fixings, past
// and future.
func (a Autocallable) Payments(spots []float64, knockedIn bool) []Payment {
	var payments []Payment
	var missed float64
	for i, spot := range spots {
		triggered := spot >= a.Triggers[i]
		var coupons float64
		if triggered || spot >= a.CouponLevels[i] {
			coupons, missed = a.Coupon+missed, 0
		} else if a.Memory {
			missed += a.Coupon
		}
		if triggered || i == len(spots)-1 {
			repayment := 1.0
			if knockedIn && !triggered {
				repayment = min(1, spot/a.Strike)
			}
			return append(payments, Payment{a.Paid[i], coupons + repayment})
		}
		payments = append(payments, Payment{a.Paid[i], coupons})
	}
	return payments
}
