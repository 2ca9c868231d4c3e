# Two underlyings in two currencies. The EURUSD quotes and curves are from L. H. Frankena (2016); the rest is made up.
valuation_date: 2015-07-27
underlyings:
  EURUSD:
    base: EUR
    currency: USD
    market:
      spot: 1.0988
      domestic: ../eurusd/usd.csv
      foreign: ../eurusd/eur.csv
      vols: ../eurusd/quotes.csv
      conventions: {strangle: smile}
      spot_lag: 2
      holidays: [2015-12-25, 2016-01-01, 2016-03-25, 2016-03-28]
      delivery_holidays: new-york.csv
      history: eurusd-fixings.csv
    model: slv
  INDEX:
    currency: EUR
    market: {spot: 3500, domestic: 0.1%, foreign: 3%}
    model: {type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.7}
trades: book.csv
totals: {by: [desk], currency: USD}
simulation: {sampler: sobol, paths: 65536}
# scenarios: {shocks: shocks.csv}
var: {moves: made-up-moves.csv}
