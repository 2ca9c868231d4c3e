# Built-in types, restated.

def _gain(option, strike, level):
    return level - strike if option == "call" else strike - level

def _intrinsic(option, strike, t):
    return max(_gain(option, strike, spot(t)), 0)

def my_vanilla(option, strike, expiry):
    pay(expiry, _intrinsic(option, strike, expiry))

def my_digital(option, strike, expiry):
    pay(expiry, 1 if _gain(option, strike, spot(expiry)) > 0 else 0)

def my_knock_out(option, strike, expiry, lower = None, upper = None, opens = 0, closes = None):
    end = expiry if closes == None else closes
    if upper != None and highest(opens, end) >= upper:
        return
    if lower != None and lowest(opens, end) <= lower:
        return
    pay(expiry, _intrinsic(option, strike, expiry))

def my_no_touch(expiry, lower, upper):
    pay(expiry, 1 if lowest(0, expiry) > lower and highest(0, expiry) < upper else 0)

def my_observed(option, strike, expiry, fixings, upper):
    for t in fixings:
        if spot(t) >= upper:
            return
    pay(expiry, _intrinsic(option, strike, expiry))

def my_asian(option, strike, expiry, fixings, average = "arithmetic"):
    total = 0
    for t in fixings:
        total += log(spot(t)) if average == "geometric" else spot(t)
    mean = total / len(fixings)
    pay(expiry, max(_gain(option, strike, exp(mean) if average == "geometric" else mean), 0))

def my_lookback(option, expiry, start):
    pay(expiry, spot(expiry) - lowest(start, expiry) if option == "call" else highest(start, expiry) - spot(expiry))

def my_tarf(option, strike, target, fixings, gearing = 1, last_gain = "capped"):
    left = target
    for t in fixings:
        gain = _gain(option, strike, spot(t))
        if gain >= left:
            pay(t, left if last_gain == "capped" else gain)
            return
        pay(t, gain if gain > 0 else gearing * gain)
        left -= max(gain, 0)

def _repayment(strike, barrier, t):
    return spot(t) / strike if lowest(0, t) <= barrier and spot(t) < strike else 1

def my_note(strike, trigger, coupon, coupon_level, barrier, fixings):
    owed = 0
    for t in fixings:
        owed += coupon
        if spot(t) >= trigger:
            pay(t, 1 + owed)
            return
        if spot(t) >= coupon_level:
            pay(t, owed)
            owed = 0
    pay(fixings[-1], _repayment(strike, barrier, fixings[-1]))

def my_flagged_note(strike, trigger, coupon, coupon_level, barrier, fixings):
    owed, alive = 0, True
    for t in fixings:
        owed += coupon
        if alive and spot(t) >= coupon_level:
            pay(t, owed)
            owed = 0
        if alive and spot(t) >= trigger:
            pay(t, 1)
            alive = False
    if alive:
        pay(fixings[-1], _repayment(strike, barrier, fixings[-1]))

def my_caplet(strike, start, expiry):
    period = expiry - start
    pay(expiry, period * max((1 / bond(start, expiry) - 1) / period - strike, 0))

def my_bond_option(option, strike, expiry, matures):
    pay(expiry, max(_gain(option, strike, bond(expiry, matures)), 0))

def my_bond(expiry, matures):
    pay(expiry, bond(expiry, matures))

# A put on another asset, whose amount is paid as that many units of the underlying, over today's spot.
def converted_put(strike, expiry, asset):
    pay(expiry, max(strike - spot(expiry, asset), 0) * spot(expiry) / spot(0))

def exchange(expiry):
    pay(expiry, max(spot(expiry, "A") - spot(expiry, "B"), 0))

def outside_barrier(strike, barrier, expiry, asset):
    if lowest(0, expiry, asset) > barrier:
        pay(expiry, max(spot(expiry) - strike, 0))

def two_products():
    pay(1, spot(1, "A") * (spot(1, "B") + spot(1, "C")))
