# A callable power reverse dual-currency note, on the market and the model of hybrid.yaml. The smiles are from C. Xiong,
# Volatility Surface of Foreign Exchange (2024), table 3. The date, the spot, the rates and the trades are made up.
valuation_date: 2024-06-03
market: {spot: 100, domestic: 1%, foreign: 2%, vols: quotes.csv, conventions: {strangle: smile}}
model:
  type: hw-dupire
  domestic: {mean_reversion: 0.1, sigma: 0.7%}
  foreign: {mean_reversion: 0.1, sigma: 0.7%}
  correlation: {spot_domestic: -0.15, spot_foreign: -0.15, domestic_foreign: 0.25}
scripts: notes.star
trades:
  - {id: callable, type: power_reverse_note, fixings: yearly, expiry: 20Y, foreign_coupon: 12%, domestic_coupon: 8%, reference: 100,
     cap: 8%, first_call: 3Y, notional: 100}
  - {id: not callable, type: power_reverse_note, fixings: yearly, expiry: 20Y, foreign_coupon: 12%, domestic_coupon: 8%, reference: 100,
     cap: 8%, notional: 100}
simulation: {paths: 65536}
