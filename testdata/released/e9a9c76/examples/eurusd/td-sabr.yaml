# Six EURUSD barriers of 27 July 2015 (L. H. Frankena 2016, tables 5, 6 and 8), under time-dependent SABR.
valuation_date: 2015-07-27
market: {spot: 1.0988, domestic: usd.csv, foreign: eur.csv, vols: quotes.csv}
model: {type: td-sabr, beta: 0.5, expiries: [3M, 6M, 1Y]} # it cannot fit the short smiles and the long ones at once
trades: book.csv
