# The market of the samples with no spot.
market:
  domestic: 3%
  rate_vols:
    - {expiry: 1, tenor: 1, strike: 2.5%, black_vol: 22%}
    - {expiry: 1, tenor: 1, strike: 3%, black_vol: 20%}
    - {expiry: 1, tenor: 1, strike: 3.6%, black_vol: 18.5%}
model: sabr
