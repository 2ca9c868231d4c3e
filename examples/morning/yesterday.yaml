# The job beside this one as it stood on the Friday before, for lockstep explain. Its spot, quotes and dollar curve are made up.
valuation_date: 2015-07-24
underlyings:
  EURUSD:
    base: EUR
    currency: USD
    market:
      pair: EURUSD
      spot: 1.0940
      domestic: yesterday-usd.csv
      foreign: ../eurusd/eur.csv
      vols: yesterday-quotes.csv
      conventions: {delta: spot, atm: dns, strangle: smile}
      history: yesterday-fixings.csv
    model: slv
trades: yesterday-book.csv
totals: {by: [desk]}
simulation: {paths: 65536}
