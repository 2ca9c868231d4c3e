# Sound jobs that between them have every mapping of the schema, and every key that takes one of a few words.
valuation_date: 2026-01-05
market:
  spot: 100
  domestic: {table: [{maturity: 1Y, rate: 2%}, {maturity: 2Y, rate: 2%}], interpolation: spline}
  foreign: {vasicek: {rate: 2%, mean: 3%, mean_reversion: 0.1, sigma: 1%}}
  vols: [{expiry: 1Y, atm: 10%, rr25: -1%, bf25: 0.3%, delta_convention: forward, atm_convention: forward}]
  conventions: {delta: spot, atm: dns, strangle: smile, vol_type: lognormal}
  holidays: [{date: 2026-12-25, name: Christmas}]
  delivery_holidays: [{date: 2026-07-03}]
  history: [{date: 2026-01-02, spot: 99}]
model: {type: black-scholes, barriers: term-structure}
sticky: delta
var: {moves: [{date: 2026-01-02, spot: 1%}], confidence: [99%], paths: 1024, levels: no}
simulation: {paths: 1e4, sampler: sobol, antithetic: false, control_variates: no, precision: single, steps_per_year: 9, coarse_steps: false}
formats: {date_order: dmy, decimal: point, files: {book.csv: {date_order: mdy, decimal: comma}}}
scenarios:
  spot: [-5%, 0.05]
  vol: 1%
  paths: 1024
  grid: {rr: [0, 1%], days: [1, 7]}
  shocks: [{scenario: up, domestic: 25bp}, {scenario: up, tenor: 0.5, fly: 0.1%, days: 1}]
---
underlyings:
  A: {currency: USD, market: {spot: 100, domestic: [{maturity: 1, swap: 2%}], vols: 10%}, model: black-scholes}
  B: {currency: EUR, market: {spot: 100, domestic: 0}, model: {type: sabr, alpha: 0.1, beta: 1, rho: 0, nu: 0.5, boundary: absorbing}}
totals: {by: [type], currency: USD, rates: {EUR: 1.1}}
---
market: {spot: 100, domestic: 0, vols: 10%, dividends: [{ex_date: 0.5, proportion: 1%}]}
model: {type: local-vol, smile: spline, method: formula}
---
market: {spot: 100, domestic: 0}
model: {type: heston, weights: vol, v0: 0.01, kappa: 1, theta: 0.01, xi: 0.1, rho: 0}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: td-sabr, beta: 1, skew: average}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, smile: spline, method: formula, base: {type: heston, weights: relative, v0: 0.01, kappa: 1, theta: 0.01, xi: 0.1, rho: 0}}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, method: formula, base: {type: td-sabr, beta: 1, skew: moment}}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, method: formula, base: {type: exp-ou, kappa: 1, xi: 0.5, rho: 0}}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, method: formula, base: {type: markov-chain, kappa: 1, xi: 0.5, states: 3}}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, method: formula, base: {type: mixed, spread: 0.2}}
---
market: {spot: 100, domestic: 0, vols: 10%}
model: {type: slv, method: formula, base: mixed, mixing: [{end: 1, mixing: 0.5}]}
---
market: {domestic: 2%}
model: {type: hull-white, mean_reversion: 0.1, sigma: [{end: 1, sigma: 1%}]}
---
market: {domestic: 2%}
model:
  type: hull-white
  mean_reversion: 0.1
  history: &history [{date: -0.9, rate: 2%}, {date: -0.8, rate: 2.1%}, {date: -0.7, rate: 2%}, {date: -0.6, rate: 1.8%}, {date: -0.5, rate: 2%},
    {date: -0.4, rate: 2.2%}, {date: -0.3, rate: 2%}, {date: -0.2, rate: 1.9%}, {date: -0.1, rate: 2%}, {date: 0, rate: 2.1%}]
---
market: {domestic: 2%, rate_vols: [{expiry: 1, tenor: 1Y, strike: 1%, normal_vol: 0.6%}, {expiry: 1, tenor: 1Y, normal_vol: 0.5%}, {expiry: 1, tenor: 1Y, strike: 3%, normal_vol: 0.6%}]}
model: {type: sabr, beta: 0, fit: atm}
---
market: {spot: 100, domestic: 0, vols: 10%}
model:
  type: hw-dupire
  domestic: {mean_reversion: 0.1, sigma: [{end: 1, sigma: 1%}]}
  foreign: {mean_reversion: 0.1, history: *history}
  correlation: {spot_domestic: 0.1}
  base: mixed
  mixing: [{end: 1, mixing: 0.5}]
  smile: spline
  method: formula
---
market: {spot: 100, domestic: 0, vols: 5%}
model: {type: bond-dupire, mean_reversion: 0.1, sigma: 1%, cashflows: [{date: 5, amount: 100}]}
---
valuation_date: 2025-02-10
valuation_time: 08:00 New York
market:
  pair: EURJPY
  spot: 157
  cut: Tokyo
  domestic:
    pair: USDJPY
    spot: 152
    foreign: 4%
    forwards: [{maturity: 1Y, points: -570}]
    holidays: [{date: 2025-03-03}]
    delivery_holidays: [{date: 2025-03-04}]
  foreign: {pair: EURUSD, spot: 1.03, domestic: 4%, forwards: [{maturity: 1Y, outright: 1.05}]}
  vols: [{expiry: 1M, atm: 10%}]
  conventions: {forward_delta_from: 2Y, vol_time: exact}
  day_weights: {weekend: 0.1, holiday: 0.5, daily_until: 1M, events: [{date: 2025-02-12, extra: 2, time: 08:30 New York}]}
model: black-scholes
---
valuation_date: 2025-02-10
market: {pair: EURUSD, spot: 1.03, domestic: 4%, forwards: [{maturity: 1Y, points: 220}]}
model: {type: black-scholes, vol: 10%}
---
market: {spot: 100, domestic: 0, foreign: 0, options: {price_scale: 1, table: [{expiry: 1, strike: 100, option: call, bid: 7.9, ask: 8}]}}
model: black-scholes
---
market: {spot: 100, domestic: 0, vols: {spread: 1%, table: [{expiry: 1, strike: 100, vol: 20%}]}}
model: black-scholes
---
underlyings:
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.1, domestic: 0}, model: {type: black-scholes, vol: 10%}}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0}, model: {type: black-scholes, vol: 10%}}
correlations: {table: [{first: EURUSD, second: USDJPY, correlation: -0.3}], repair: nearest}
baskets:
  EURJPY: {kind: cross, base: EUR, currency: JPY, legs: [EURUSD, USDJPY]}
  W: {kind: worst, weights: {EURUSD: 1, USDJPY: 1}, initial: {EURUSD: 1.1, USDJPY: 150}}
---
underlyings:
  A: {market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 10%}}
  B: {market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 10%}}
correlations: {matrix: {A: [1], B: [0.5, 1]}}
---
underlyings: {A: {market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 10%}}}
correlations: [{first: A, second: A, correlation: 1}]
