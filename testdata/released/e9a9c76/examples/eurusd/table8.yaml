# The four models of L. H. Frankena (2016), table 8, for lockstep compare. The market and the trades are its too.
valuation_date: 2015-07-27
market:
  spot: 1.0988
  domestic: usd.csv
  foreign: eur.csv
  vols: quotes.csv
model: {type: local-vol, smile: sabr, method: formula} # the column LV
compare:
  C: {type: sabr, beta: 0.5}
  TD: &td {type: td-sabr, skew: average, expiries: [3M, 6M, 1Y]}
  TD+LV: {type: slv, smile: sabr, method: formula, base: *td}
trades: book.csv
simulation: {sampler: sobol, paths: 131072}
