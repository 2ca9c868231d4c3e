# A made-up share with a skew, a borrow cost, and dividends that are cash at first and proportional later.
valuation_date: 2026-01-05
market:
  spot: 100
  domestic: 3%
  foreign: 0.4%
  dividends:
    - {ex_date: 2026-05-11, cash: 2.5}
    - {ex_date: 2027-05-10, cash: 1.3, proportion: 1.3%}
  vols:
    - {expiry: 3M, strike: 85, vol: 28.4%}
    - {expiry: 3M, strike: 100, vol: 22%}
    - {expiry: 3M, strike: 110, vol: 19.6%}
    - {expiry: 1Y, strike: 70, vol: 29.5%}
    - {expiry: 1Y, strike: 85, vol: 25.4%}
    - {expiry: 1Y, strike: 100, vol: 22.2%}
    - {expiry: 1Y, strike: 120, vol: 19.5%}
    - {expiry: 2Y, strike: 70, vol: 27.8%}
    - {expiry: 2Y, strike: 100, vol: 22.6%}
    - {expiry: 2Y, strike: 135, vol: 19.6%}
model: {type: local-vol}
trades:
  - {id: 18M put 100 in 70, type: barrier, barrier_type: down-in, barrier: 70, option: put, strike: 100, expiry: 18M}
  - {id: 1Y call 100 out 90, type: barrier, barrier_type: down-out, barrier: 90, option: call, strike: 100, expiry: 1Y}
