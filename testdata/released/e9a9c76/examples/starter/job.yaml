# A small FX book on a made-up market. Put in your own spot, curves, quotes and trades, and then:
#
#   lockstep check job.yaml             every problem, by file, row and column
#   lockstep price job.yaml             prices, with standard errors
#   lockstep price job.yaml --greeks    and all the Greeks
#   lockstep calibrate job.yaml         how well the model gives the quotes back
#   lockstep compare job.yaml           other models and methods, side by side
#
# All but check take --report out.html, for a page of charts.
#
# A number is a decimal (0.105) or a percentage (10.5%). A time is a date, a tenor (6M) or a number of years.
# A table is a CSV or xlsx file beside this one, or a list of rows such as [{maturity: 1Y, rate: 4%}].
# To use a line that is commented out, remove its "# ".

valuation_date: 2026-01-05

market:
  spot: 1.10             # domestic currency for one unit of foreign; prices are in domestic
  domestic: rates.csv    # continuously compounded zero rates, or discount factors
  foreign: 2%            # a flat rate will do; for a share, the dividend yield
  vols: quotes.csv       # by delta; or a table of expiry, strike and vol; or one flat vol
  conventions:
    delta: spot          # spot, forward, spot-pa or forward-pa (premium-adjusted)
    atm: dns             # dns (the delta-neutral straddle) or forward
    strangle: smile      # smile, or market for the broker's fly
  # spot_lag: 2          # business days to delivery; without it, tenors are plain calendar time
  # holidays: [2026-04-03, 2026-12-25]

# Parameters that are left out are fitted to the quotes.
# Other types are black-scholes, heston, sabr, td-sabr and local-vol.
model:
  type: slv              # stochastic-local vol, which gives every quote back
  # mixing: 0.6          # scales the vol of vol: 0 is local vol, and the default is 1

trades: book.csv         # a row for each trade; leave empty the cells that its type does not use

simulation:
  sampler: sobol         # or philox, for pseudo-random paths
  paths: 131072          # four times as many halve the error, or better
  seed: 1
  # target_stderr: 0.5%  # stop each trade at this error; paths is then the limit

# formats: {date_order: dmy, decimal: point}  # only if a table has cells such as 03/08/26 or 1,250
# totals: true           # add up the book
# scenarios: {spot: [-5%, 5%], vol: [1%], domestic: [25bp]}
