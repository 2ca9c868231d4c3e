# The market of the samples. Those of slv have a horizon of 0.001, which keeps them small.
market:
  spot: 100
  domestic: 3%
  vols:
    - {expiry: 0.03, strike: 96, vol: 20.9%}
    - {expiry: 0.03, strike: 100, vol: 20%}
    - {expiry: 0.03, strike: 104, vol: 19.6%}
model: local-vol
