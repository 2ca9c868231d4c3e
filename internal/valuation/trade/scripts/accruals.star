# Trades that build up over their fixings.

def accumulator(option, strike, barrier, fixings, gearing = 1, guaranteed = 0):
    sign = _sign(option)
    _check_gearing(gearing)
    if sign * (barrier - strike) <= 0:
        fail("barrier: must be above the strike of a call, and below that of a put")
    if guaranteed not in range(len(fixings) + 1):
        fail("guaranteed: must be a whole number from 0 to", len(fixings))
    knocked_out = False
    for i, t in enumerate(fixings):
        knocked_out = knocked_out or sign * spot(t) >= sign * barrier
        gain = sign * (spot(t) - strike)
        event(t, "knock-out", knocked_out)
        if i < guaranteed:
            pay(t, _geared(gain, gearing))
        elif knocked_out:
            return
        else:
            knocked_out = False
            pay(t, _geared(gain, gearing))

def fader(option, strike, expiry, fixings, lower = None, upper = None, fade = "in"):
    if lower == None and upper == None:
        fail("lower: is missing, and so is upper")
    if lower != None and upper != None and lower >= upper:
        fail("lower: must be below upper")
    inside = 0
    for t in fixings:
        if (lower == None or spot(t) >= lower) and (upper == None or spot(t) <= upper):
            inside += 1
    share = inside / len(fixings)
    amount = (share if fade == "in" else 1 - share) * max(_sign(option) * (spot(expiry) - strike), 0)
    pay(expiry, amount)
    event(expiry, "exercise", amount > 0)

def _sign(option):
    return {"call": 1, "put": -1}[option]

def _geared(gain, gearing):
    return gain if gain > 0 else gearing * gain

def _check_gearing(gearing):
    if gearing < 0 or gearing > 100:
        fail("gearing: must be from 0 to 100, not", gearing)
