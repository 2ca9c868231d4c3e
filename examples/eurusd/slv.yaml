# The market and the trades of job.yaml, under a model that gives back all 35 quotes.
valuation_date: 2015-07-27
market:
  spot: 1.0988
  domestic: usd.csv
  foreign: eur.csv
  vols: quotes.csv
  conventions: {delta: spot, atm: dns, strangle: smile}
model: {type: slv} # or local-vol; docs/smile-models.md has the bases and the mixing factor
trades: book.csv
