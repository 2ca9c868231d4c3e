# A made-up share with one vol. Each trade has a closed form too: add --method formula.
market: {spot: 100, domestic: 3%, foreign: 1%} # foreign is the dividend yield
model: {type: black-scholes, vol: 20%}
trades: # with no valuation_date, times are in years
  - {id: call 100, type: vanilla, option: call, strike: 100, expiry: 1}
  - {id: call 100 out 130, type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 100, expiry: 1}
  - {id: asian put, type: asian, option: put, strike: 100, fixings: 12, expiry: 1}
  - {id: floating lookback, type: lookback, option: call, expiry: 1}
simulation: {sampler: sobol}
