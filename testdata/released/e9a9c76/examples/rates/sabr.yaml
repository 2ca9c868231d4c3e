# The EUR swap rates of 13 April 2015, from L. H. Frankena (2016), table 2, with made-up smiles that have negative strikes.
market: {domestic: eur.csv, rate_vols: smiles.csv}
model: {type: sabr, beta: 0.5, shift: 2%} # or beta: 0 for normal SABR; or beta: 0.25, boundary: free
trades:
  - {id: floorlet at -0.2%, type: floor, strike: -0.2%, start: 1, maturity: 2, frequency: 1, notional: 1000000}
  - {id: 2Y into 5Y receiver, type: swaption, option: receiver, strike: -0.15%, expiry: 2, maturity: 7, frequency: 1, notional: 1000000}
