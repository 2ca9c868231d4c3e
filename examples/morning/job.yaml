# A mixed EURUSD book on Monday 27 July 2015. The spot, the quotes and the curves are from L. H. Frankena (2016), tables 5 and 6.
# The trades and their past fixings are made up.
valuation_date: 2015-07-27
underlyings:
  EURUSD:
    base: EUR
    currency: USD
    market:
      pair: EURUSD
      spot: 1.0988
      domestic: ../eurusd/usd.csv
      foreign: ../eurusd/eur.csv
      vols: ../eurusd/quotes.csv
      conventions: {delta: spot, atm: dns, strangle: smile}
      history: fixings.csv
    model: slv
trades: book.csv
totals: {by: [desk]}
simulation: {paths: 65536}
var: {moves: moves.csv, paths: 8192} # 250 days of made-up moves, and no market's history
