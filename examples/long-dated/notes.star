# A note on a principal of 1, whose coupon rises with the spot. From first_call on, the issuer may repay it at par after any coupon.
def power_reverse_note(fixings, foreign_coupon, domestic_coupon, reference, cap, first_call = None, start = 0):
    last = start
    for t in fixings:
        rate = foreign_coupon * spot(t) / reference - domestic_coupon
        pay(t, (t - last) * min(max(rate, 0), cap))
        if first_call != None and first_call <= t and t < fixings[-1]:
            call(t, 1)
        last = t
    pay(last, 1)
