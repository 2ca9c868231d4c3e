# Target redemption forwards. Each ends when its gains, with no losses netted, reach the target.

def knock_in_tarf(option, strike, target, barrier, fixings, gearing = 1, last_gain = "capped"):
    results, knocked_in = [], False
    for t in fixings:
        knocked_in = knocked_in or _is_past(option, strike, barrier, t)
        results.append((t, _sign(option) * (spot(t) - strike), knocked_in))
    _to_target(results, target, gearing, last_gain)

def european_knock_in_tarf(option, strike, target, barrier, fixings, gearing = 1, last_gain = "capped"):
    results = [(t, _sign(option) * (spot(t) - strike), _is_past(option, strike, barrier, t)) for t in fixings]
    _to_target(results, target, gearing, last_gain, "each-date")

def pivot_tarf(lower, pivot, upper, target, fixings, gearing = 1, last_gain = "capped"):
    if pivot <= lower or pivot >= upper:
        fail("pivot: must lie between lower and upper")
    results = [(t, upper - spot(t) if spot(t) > pivot else spot(t) - lower, True) for t in fixings]
    _to_target(results, target, gearing, last_gain, "never")

def count_tarf(option, strike, target_count, fixings, gearing = 1):
    _check_gearing(gearing)
    if target_count < 1 or target_count != int(target_count):
        fail("target_count: must be a whole number above 0")
    gains = 0
    for t in fixings:
        gain = _sign(option) * (spot(t) - strike)
        pay(t, _geared(gain, gearing))
        if gain > 0:
            gains += 1
        if gains >= target_count:
            event(t, "target")
            return

# Each result is a time, the gain or loss then, and whether a loss is owed.
def _to_target(results, target, gearing, last_gain, knocks_in = "once"):
    _check_gearing(gearing)
    if target <= 0:
        fail("target: must be above 0, not", target)
    left = target
    for t, result, owed in results:
        gain = max(result, 0)
        if knocks_in == "once":
            event(t, "knock-in", owed)
        elif knocks_in == "each-date":
            event(t, "knock-in", owed, "each-date")
        if result >= left: # and not the gain, which may be zero twice running and so could have no ramp
            pay(t, {"capped": left, "full": gain, "none": 0}[last_gain])
            event(t, "target")
            return
        pay(t, gain + (gearing * min(result, 0) if owed else 0))
        left -= gain

def _is_past(option, strike, barrier, t):
    sign = _sign(option)
    if sign * (barrier - strike) > 0:
        fail("barrier: must be below the strike of a call, and above that of a put")
    return sign * spot(t) <= sign * barrier
