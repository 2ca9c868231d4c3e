# Joint trades and early exercise beside plain trades, with bad rows and warnings too.
valuation_date: 2026-01-05
underlyings:
  NKY:
    currency: JPY
    market:
      spot: 40000
      domestic: 1%
      vols: [{expiry: 1M, atm: 12%, rr25: -2%, bf25: 0.4%}, {expiry: 2M, atm: 18%, rr25: -3%, bf25: 0.4%}]
      conventions: {strangle: smile}
    model: {type: sabr, beta: 1}
  SPX:
    currency: USD
    market: {spot: 6000, domestic: 4%, foreign: 1%, history: [{date: 2025-12-15, spot: 5900}]}
    model: {type: heston, v0: 0.03, kappa: 2, theta: 0.04, xi: 0.4, rho: -0.6}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 1%, foreign: 4%, vols: 10%}, model: black-scholes}
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.1, domestic: 4%, foreign: 2%}, model: {type: black-scholes, vol: 8%}}
correlations:
  matrix: {NKY: {SPX: 0.9, USDJPY: 0.9}, SPX: {USDJPY: 0.2}, EURUSD: {USDJPY: -0.4}}
  repair: nearest
baskets:
  WORST: {kind: worst, initial: {NKY: 40000, SPX: 6000}, currency: USD}
  EURJPY: {kind: cross, base: EUR, currency: JPY}
scripts: |
  def outperformance(expiry):
      pay(expiry, max(spot(expiry, "NKY") / 40000 - spot(expiry) / 6000, 0))
totals: {by: [desk], currency: USD}
scenarios:
  vol: [-11.9%]
  shocks:
    - {scenario: risk off, spot: -5%, correlation: -10%, days: 7}
    - {scenario: risk off, underlying: USDJPY, spot: -2%}
    - {scenario: risk off, underlying: NKY, with: SPX, correlation: -20%}
simulation: {paths: 1100, steps_per_year: 12}
trades:
  - {id: worst, underlying: worst, desk: notes, type: barrier, barrier_type: down-in, barrier: 0.9, option: put, strike: 1, expiry: 3M}
  - {id: plain, underlying: NKY, desk: flow, type: vanilla, option: call, strike: 40000, expiry: 2M}
  - {id: quanto, underlying: NKY, quanto: USD, desk: flow, type: digital, option: call, strike: 40000, expiry: 1M, side: sell}
  - {id: american, underlying: SPX, desk: flow, type: vanilla, option: put, strike: 6000, expiry: 2M, exercise: [2W, 1M]}
  - {id: cross, underlying: EURJPY, type: vanilla, option: put, strike: 165, expiry: 2M, exercise: [1M], notional: -100}
  - {id: script, underlying: SPX, desk: notes, type: outperformance, expiry: 2M}
  - {id: expired, underlying: EURJPY, type: vanilla, option: put, strike: 165, expiry: 2025-06-02}
  - {id: no fixings, underlying: WORST, type: asian, option: call, strike: 1, fixings: [2025-12-15, 1M], expiry: 1M}
  - {id: no correlation, underlying: SPX, quanto: EUR, desk: notes, type: vanilla, option: call, strike: 6000, expiry: 1M}
  - {id: bad strike, underlying: WORST, desk: notes, type: vanilla, option: call, strike: abc, expiry: 1M}
