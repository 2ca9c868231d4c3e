# A note with memory coupons that knocks in on its fixings. The issuer may call it, and the holder may put it back.
def note(fixings, call_at = 0, put_at = 0):
    owed, worst = 0, 100
    for t in fixings:
        owed += 0.025
        worst = min(worst, spot(t))
        if spot(t) > 80:
            pay(t, owed)
            owed = 0
        if t < fixings[-1] and call_at:
            call(t, call_at)
        if t < fixings[-1] and put_at:
            exercise(t, put_at)
    pay(fixings[-1], min(spot(fixings[-1]) / 100, 1) if worst < 64 else 1)

def early_put(fixings, strike, below = 1e9):
    for t in fixings:
        if spot(t) < below:
            exercise(t, strike - spot(t))

def named_max_call(fixings, strike):
    for t in fixings:
        exercise(t, max(max(spot(t, "A"), spot(t, "B")) - strike, 0))

def callable_bond(fixings, coupon, coupon_first = True, callable = True):
    for t in fixings:
        if coupon_first:
            pay(t, coupon)
        if callable:
            call(t, 1)
        if not coupon_first:
            pay(t, coupon)
    pay(fixings[-1], 1)

def callable_dual(fixings, callable = True):
    for t in fixings:
        pay(t, min(max(0.12 * spot(t) / 100 - 0.08, 0), 0.08))
        if callable:
            call(t, 1)
    pay(fixings[-1], 1)

# A put that dies for good once the spot has been up to a level.
def early_knock_out(fixings, strike, barrier):
    for t in fixings:
        if highest(0, t) >= barrier:
            return
        exercise(t, strike - spot(t))
