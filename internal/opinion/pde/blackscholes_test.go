package pde_test

import (
	"math"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
)

func TestEveryKindOfClaimMatchesItsClosedForm(t *testing.T) {
	r := reference.BlackScholes{Spot: 100, Rate: 0.05, Yield: 0.02, Vol: 0.2}
	m, model := blackScholes(r)
	late, rebated := out(vanilla(call, 100, 1), 0, 130), in(vanilla(put, 100, 1), 85, inf)
	late.Paid, rebated.IfMissed.Cash = 1.5, 3
	assertKnown(t, newWorst(t, "relative error"), m, model, 2e-5, 0,
		known{"call", vanilla(call, 105, 1), r.Vanilla(1, 105, 1)},
		known{"far put", vanilla(put, 60, 1), r.Vanilla(-1, 60, 1)},
		known{"forward", vanilla(call, 0, 1), 100 * math.Exp(-0.02)},
		known{"digital", digital(put, 93, 1), r.Digital(-1, 93, 1)},
		known{"up and out", out(vanilla(call, 100, 1), 0, 120), r.KnockOut(1, 100, 0, 120, 1)},
		known{"down and out", out(vanilla(call, 100, 1), 90, inf), r.KnockOut(1, 100, 90, inf, 1)},
		known{"double out", out(vanilla(put, 105, 1), 80, 125), r.KnockOut(-1, 105, 80, 125, 1)},
		known{"double in", in(vanilla(call, 95, 1), 80, 125), r.Vanilla(1, 95, 1) - r.KnockOut(1, 95, 80, 125, 1)},
		known{"in, with a rebate", rebated, r.Vanilla(-1, 100, 1) - r.KnockOut(-1, 100, 85, inf, 1) + 3*r.NoTouch(85, inf, 1)},
		known{"out, with a rebate", withRebate(out(vanilla(call, 100, 1), 0, 120), 2), r.KnockOut(1, 100, 0, 120, 1) + 2*r.TouchAtHit(0, 120, 1)},
		known{"digital out", out(digital(call, 80, 1), 90, 120), r.NoTouch(90, 120, 1)},
		known{"no touch", noTouch(85, 115, 1), r.NoTouch(85, 115, 1)},
		known{"touch at the hit", touchAtHit(70, 140, 2), r.TouchAtHit(70, 140, 2)},
		known{"paid late", late, r.KnockOut(1, 100, 0, 130, 1) * math.Exp(-0.025)},
		known{"early window", window(out(vanilla(call, 100, 1), 0, 110), 0, 0.3), r.WindowKnockOut(1, 100, 0, 110, 0, 0.3, 1)},
		known{"middle window", window(out(vanilla(put, 100, 1), 85, 115), 0.4, 0.7), r.WindowKnockOut(-1, 100, 85, 115, 0.4, 0.7, 1)},
		known{"late window, from beyond", window(out(vanilla(put, 100, 1), 0, 97), 0.5, 1), r.WindowKnockOut(-1, 100, 0, 97, 0.5, 1, 1)},
		known{"observed at expiry", observed(out(vanilla(call, 100, 1), 0, 120), 1), r.DiscreteKnockOut(1, 100, 0, 120, 1, []float64{1})},
		known{"monthly", observed(out(vanilla(call, 100, 1), 0, 120), evenly(12, 1)...),
			r.DiscreteKnockOut(1, 100, 0, 120, 1, evenly(12, 1))},
		known{"weekly, double", observed(out(vanilla(put, 100, 1), 80, 115), evenly(40, 0.8)...),
			r.DiscreteKnockOut(-1, 100, 80, 115, 1, evenly(40, 0.8))},
		known{"daily", observed(out(vanilla(call, 100, 0.5), 0, 115), evenly(126, 0.5)...),
			r.DiscreteKnockOut(1, 100, 0, 115, 0.5, evenly(126, 0.5))},
	)
}

func TestAwkwardTradesMatchTheirClosedForms(t *testing.T) {
	w := newWorst(t, "relative error")
	on := func(r reference.BlackScholes, cases ...known) {
		t.Helper()
		m, model := blackScholes(r)
		assertKnown(t, w, m, model, 1e-4, 0, cases...)
	}
	r := reference.BlackScholes{Spot: 1.1, Rate: 0.03, Yield: 0.01, Vol: 0.1}
	on(r,
		known{"a pip below", out(vanilla(call, 1, 1), 0, 1.1001), r.KnockOut(1, 1, 0, 1.1001, 1)},
		known{"a pip above", out(vanilla(call, 1.1, 1), 1.0999, inf), r.KnockOut(1, 1.1, 1.0999, inf, 1)},
		known{"one day", out(vanilla(call, 1.1, day), 0, 1.11), r.KnockOut(1, 1.1, 0, 1.11, day)},
		known{"one minute", digital(call, 1.1001, day/1440), r.Digital(1, 1.1001, day/1440)},
		known{"thirty years", out(vanilla(call, 1.2, 30), 0.7, 3), r.KnockOut(1, 1.2, 0.7, 3, 30)},
		known{"a day's window in thirty years", window(out(vanilla(call, 1.2, 30), 1.095, inf), 0, day),
			r.WindowKnockOut(1, 1.2, 1.095, inf, 0, day, 30)},
		known{"a day's window, later", window(out(vanilla(call, 1.1, 2), 0, 1.2), 1, 1+day), r.WindowKnockOut(1, 1.1, 0, 1.2, 1, 1+day, 2)},
		known{"far barriers", out(vanilla(call, 1.1, 1), 1e-6, 1e6), r.Vanilla(1, 1.1, 1)},
		known{"a rare touch", touchAtHit(0, 1.55, 1), r.TouchAtHit(0, 1.55, 1)},
		known{"a narrow corridor", touchAtHit(1.0999, 1.1001, 1), r.TouchAtHit(1.0999, 1.1001, 1)},
		known{"a strike beside the barrier", out(vanilla(call, 1.19, 1), 0, 1.2), r.KnockOut(1, 1.19, 0, 1.2, 1)},
	)
	r = reference.BlackScholes{Spot: 100, Rate: 0.15, Vol: 0.01}
	on(r,
		known{"carried to the barrier", out(vanilla(call, 110, 1), 0, 116.5), r.KnockOut(1, 110, 0, 116.5, 1)},
		known{"carried through it", touchAtHit(0, 110, 5), r.TouchAtHit(0, 110, 5)},
		known{"carried away from it", noTouch(99.97, inf, 5), r.NoTouch(99.97, inf, 5)},
		known{"carried, digital", digital(call, 212, 5), r.Digital(1, 212, 5)},
	)
	r = reference.BlackScholes{Spot: 100, Rate: -0.01, Yield: 0.03, Vol: 0.8}
	on(r,
		known{"a high vol", vanilla(call, 150, 10), r.Vanilla(1, 150, 10)},
		known{"a high vol, out", out(vanilla(call, 100, 10), 50, inf), r.KnockOut(1, 100, 50, inf, 10)},
	)
}
