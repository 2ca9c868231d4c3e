# A worst-of Phoenix autocallable on three indices, each under its own local vol. It pays in dollars, so the euro and the
# yen index are quantos. The levels, rates, smiles and correlations are made up, with sizes that are usual in the market.
valuation_date: 2026-01-05
underlyings:
  SPX: {currency: USD, market: {spot: 6000, domestic: 3.9%, foreign: 1.3%, vols: spx.csv}, model: local-vol}
  SX5E: {currency: EUR, market: {spot: 5400, domestic: 2.1%, foreign: 3.1%, vols: sx5e.csv}, model: local-vol}
  NKY: {currency: JPY, market: {spot: 42000, domestic: 0.8%, foreign: 1.8%, vols: nky.csv}, model: local-vol}
  # The pairs give the quantos their drifts.
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.16, domestic: 3.9%, foreign: 2.1%}, model: {type: black-scholes, vol: 7.5%}}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0.8%, foreign: 3.9%}, model: {type: black-scholes, vol: 10%}}
correlations: correlations.csv
baskets:
  # The worst of spot / initial level, which is 1 on the day that the note is struck.
  WORST: {kind: worst, initial: {SPX: 6000, SX5E: 5400, NKY: 42000}, currency: USD}
trades:
  # Each quarter it pays 2% and any missed coupons if the worst is at 70% or more, and is called at 100%.
  # If it runs to the end and the worst is then below 60%, the principal falls with it.
  - {id: phoenix, type: autocallable, underlying: WORST, strike: 1, trigger: 100%, coupon: 2%, coupon_level: 70%, memory: yes,
     barrier: 60%, monitoring: expiry, fixings: quarterly, expiry: 3Y, notional: 1000000}
  - {id: worst-of put, type: vanilla, underlying: WORST, option: put, strike: 90%, expiry: 1Y, notional: 100000}
  - {id: quanto call, type: vanilla, underlying: NKY, quanto: USD, option: call, strike: 42000, expiry: 1Y, notional: 1}
simulation: {paths: 65536}
