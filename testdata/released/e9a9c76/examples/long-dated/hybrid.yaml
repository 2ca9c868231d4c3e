# FX smiles out to 20 years, from C. Xiong, Volatility Surface of Foreign Exchange (2024), table 3, with stochastic rates.
# The date, the spot, the rates and their parameters are assumed, and the trades are made up.
valuation_date: 2024-06-03
market: {spot: 100, domestic: 1%, foreign: 2%, vols: quotes.csv}
model:
  type: hw-dupire
  domestic: {mean_reversion: 0.1, sigma: 0.7%}
  foreign: {mean_reversion: 0.1, sigma: 0.7%}
  correlation: {spot_domestic: -0.15, spot_foreign: -0.15, domestic_foreign: 0.25}
trades:
  - {id: 20Y PRDC coupons, type: prdc, maturity: 20Y, frequency: 1, foreign_coupon: 12%, domestic_coupon: 8%, reference: 100, cap: 8%, notional: 100}
  - {id: 20Y call 85 out 130, type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 85, expiry: 20Y}
