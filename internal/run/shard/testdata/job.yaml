# A little of everything that a shard must carry, bad trades and warnings too.
valuation_date: 2015-07-27
underlyings:
  FX:
    currency: USD
    market:
      spot: 1.1
      domestic: 0.25
      foreign: 24%
      vols: [{expiry: 1M, atm: 10%, rr25: -1%, bf25: 0.3%}]
    model: {type: sabr, beta: 1}
  INDEX:
    currency: EUR
    market: {spot: 100, domestic: 1%}
    model: {type: black-scholes, vol: 20%}
  RATES:
    currency: EUR
    market: {domestic: 2%}
    model: {type: sabr, beta: 0, alpha: 0.6%, rho: 0.1, nu: 0.3}
  USDJPY:
    base: USD
    currency: JPY
    market: {spot: 120, domestic: 0, foreign: 1%, history: [{date: 2015-07-20, spot: 126}]}
    model: {type: sabr, alpha: 60%, beta: 1, rho: 0.9, nu: 1.5}
  WILD:
    currency: USD
    market: {spot: 1e60, domestic: 0}
    model: {type: black-scholes, vol: 20%}
totals: {by: [desk], currency: USD, rates: {EUR: 1.1}}
simulation: {paths: 8200, steps_per_year: 12}
trades:
  - {id: knock-out, underlying: FX, desk: flow, type: barrier, barrier_type: up-out, barrier: 1.2, option: call, strike: 1.1, expiry: 2M, notional: -1000}
  - {id: asian, underlying: INDEX, desk: notes, type: asian, option: call, strike: 100, expiry: 3M, fixings: 3}
  - {id: out of reach, underlying: INDEX, type: digital, option: call, strike: 1000, expiry: 1M}
  - {id: cap, underlying: RATES, desk: flow, type: cap, strike: 2%, start: 0.25, maturity: 0.75, frequency: 4, notional: 1000000}
  - {id: overflows, underlying: WILD, type: vanilla, option: call, strike: 1, expiry: 1M}
  - {id: expired, underlying: FX, desk: flow, type: vanilla, option: put, strike: 1.1, expiry: 2015-01-05}
  - {id: no fixings, underlying: FX, type: asian, option: call, strike: 1.1, start: 2015-04-15, expiry: 2015-10-15, fixings: monthly}
  - {id: bad strike, underlying: INDEX, desk: notes, type: vanilla, option: call, strike: abc, expiry: 1M}
  - {id: heavy tail, underlying: USDJPY, side: sell, type: vanilla, option: call, strike: 120, expiry: 3}
  - {id: hit, underlying: USDJPY, type: one-touch, barrier_type: up, barrier: 125, pay: expiry, window_start: 2015-07-01, expiry: 1M}
  - {id: lost, underlying: GOLD, type: vanilla, option: call, strike: 1, expiry: 1M}
