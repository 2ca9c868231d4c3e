# Six EURUSD barriers of 27 July 2015 (L. H. Frankena 2016, tables 5, 6 and 8), under a model that gives back all 35 quotes.
valuation_date: 2015-07-27
market:
  spot: 1.0988
  domestic: usd.csv
  foreign: eur.csv
  vols: quotes.csv
  conventions: {delta: spot, atm: dns, strangle: smile}
model: {type: slv} # or local-vol; base and mixing set the stochastic vol
trades: book.csv
