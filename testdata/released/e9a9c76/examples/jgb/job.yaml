# Puts on the 10-year Japanese government bond future, on 23 May 2006. The vols, mean_reversion and sigma are those of
# Fujiwara, Kijima and Nishide, The Estimation of Local Volatility of Discount Bond with the Method of Dupire.
#
# The paper leaves out the rest, so this is assumed:
# - The cheapest bond to deliver pays 1.6% half-yearly, on the dates of the paper's table 5.
# - The future is at 132.34, and moves in proportion to that bond's forward price. It has no carry, hence foreign.
# - The curve is made up, to resemble the time. It sets little more than the weights of the bond's payments.
# - The notionals, near the bond's conversion factor, put prices in the units of the paper's table 6.
market:
  spot: 132.34
  domestic: &yen [{maturity: 0.3, rate: 0.05%}, {maturity: 2, rate: 0.8%}, {maturity: 7.5, rate: 1.7%}]
  foreign: *yen
  vols: vols.csv
model: {type: bond-dupire, cashflows: bond.csv, mean_reversion: 0.01508, sigma: 0.007}
trades: book.csv
