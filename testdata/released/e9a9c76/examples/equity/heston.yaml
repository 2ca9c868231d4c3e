# A made-up index under Heston. To fit the parameters instead, give the market vols and leave them out.
market: {spot: 3500, domestic: 2%, foreign: 3%} # foreign is the dividend yield
model: {type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.7}
trades: # with no valuation_date, times are in years
  - {id: put 3300, type: vanilla, option: put, strike: 3300, expiry: 1}
  - {id: forward start, type: forward-start, option: call, strike: 100%, start: 0.5, expiry: 1}
  - {id: autocall, type: autocallable, strike: 3500, trigger: 100%, coupon: 2%, barrier: 60%, fixings: 8, expiry: 2, notional: 100}
simulation: {sampler: sobol}
