# The EUR swap rates of 13 April 2015, from L. H. Frankena (2016), table 2. The swaption vols and the trades are made up.
market:
  domestic: {table: eur.csv, interpolation: spline}
  rate_vols: swaptions.csv
model: {type: hull-white, mean_reversion: 0.03}
trades:
  - {id: 5Y into 5Y payer, type: swaption, option: payer, strike: 1%, expiry: 5, maturity: 10, frequency: 1, notional: 1000000}
  - {id: floor at -0.1%, type: floor, strike: -0.1%, start: 0.5, maturity: 5, frequency: 2, notional: 1000000}
  - {id: cap out at 2%, type: cap, strike: 0.5%, start: 1, maturity: 9, frequency: 4, barrier_type: up-out, barrier: 2%, notional: 1000000}
  - {id: bond call, type: bond-option, option: call, strike: 103, expiry: 2, cashflows: &bond [{date: 3, amount: 1.5}, {date: 4, amount: 1.5}, {date: 5, amount: 101.5}]}
  - {id: bond call out at 101, type: bond-option, option: call, strike: 103, expiry: 2, cashflows: *bond, barrier_type: down-out, barrier: 101}
