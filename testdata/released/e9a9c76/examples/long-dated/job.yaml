# FX smiles out to 20 years, from C. Xiong, Volatility Surface of Foreign Exchange (2024), table 3.
# The source gives no date, spot or rates, so those here are assumed, and the trades are made up.
valuation_date: 2024-06-03
market: {spot: 100, domestic: 1%, foreign: 2%, vols: quotes.csv}
model: {type: slv, mixing: 0.6}
trades:
  - {id: 5Y no-touch 80, type: no-touch, barrier_type: down, barrier: 80, expiry: 5Y}
  - {id: 20Y call 85 out 130, type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 85, expiry: 20Y}
