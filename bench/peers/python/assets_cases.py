"""The trades that assets.py gives to every engine, and what it asks of an engine."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from scripts_cases import YEAR, Run


@dataclass(frozen=True)
class Setting:
    """One way to run an engine. On a number of paths it gives a price for each trial."""

    name: str
    run: Callable[[int], Run]
    fewest_paths: int = 1024


def each_trial(trials: int, price: Callable[[int, int], Run]) -> Callable[[int], Run]:
    """The function takes a trial and the paths. The time is the median trial's."""

    def run(paths: int) -> Run:
        runs = [price(trial, paths) for trial in range(trials)]
        return Run(statistics.median(r.seconds for r in runs), [r.prices[0] for r in runs])

    return run


# The one-year puts in table 1 of Longstaff and Schwartz (2001), by spot and vol. Each is a trial.
PUTS = list(product((36.0, 38.0, 40.0, 42.0, 44.0), (0.2, 0.4)))
PUT_STRIKE, PUT_RATE, PUT_DATES = 40.0, 0.06, 50

# The call on the best of five shares of Andersen and Broadie (2004), at the money. Its dates are
# every third of a year, to the day, since DAL takes no others. The trials differ in their seeds.
CALL_ASSETS = "ABCDE"
CALL_SPOT, CALL_RATE, CALL_DIVIDEND, CALL_VOL = 100.0, 0.05, 0.1, 0.2
CALL_DAYS = [round(i * YEAR / 3) for i in range(1, 10)]
CALL_TRIALS = 8
# The published 95% intervals overlap from 26.138 (Becker, Cheridito and Jentzen 2019) to 26.164
# (Broadie and Cao 2008).
CALL_VALUE = 26.15

# A three-year note on the worst of three shares, in the market of scripts_cases.py.
NOTE_ASSETS = "ABC"
NOTE_TRIALS = 16
NOTE_DAYS = [91 * i for i in range(1, 13)]
NOTE_TERMS = {"strike": 100, "trigger": 100, "coupon": 0.02, "coupon_level": 75, "barrier": 65}
NOTE_CORRELATIONS = [[1.0, 0.5, 0.6], [0.5, 1.0, 0.7], [0.6, 0.7, 1.0]]
