"""Prints the known answers for early exercise, from QuantLib's grids and from a lattice.

python exercise_reference.py > ../../../internal/verify/desk/testdata/exercise.csv
"""

import math
from collections.abc import Callable

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

from quantlib_rates import TARGET, TODAY, Euro, dates_of

Array = NDArray[np.float64]
YEARS = ql.Actual365Fixed()


def curve(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, YEARS))


def quote(value: float) -> ql.QuoteHandle:
    return ql.QuoteHandle(ql.SimpleQuote(value))


def process(spot: float, rate: float, vol: float) -> ql.BlackScholesMertonProcess:
    vols = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, TARGET, vol, YEARS))
    return ql.BlackScholesMertonProcess(quote(spot), curve(0), curve(rate), vols)


def american(side: int, strike: float, days: int, engine: ql.PricingEngine) -> float:
    payoff = ql.PlainVanillaPayoff(side, strike)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    option.setPricingEngine(engine)
    return float(option.NPV())


def put(spot: float, rate: float = 0.06, vol: float = 0.2, days: int = 365) -> float:
    """Prices one struck at 40 by the integral equation of Andersen, Lake and Offengenden."""
    scheme = ql.QdFpAmericanEngine.highPrecisionScheme()
    engine = ql.QdFpAmericanEngine(process(spot, rate, vol), scheme)
    return american(ql.Option.Put, 40, days, engine)


def put_and_greeks(spot: float) -> list[float]:
    """Returns the price, delta, gamma, vega, rho and theta."""
    h, e = 0.01, 1e-4
    lower, here, higher = put(spot - h), put(spot), put(spot + h)
    return [
        here,
        (higher - lower) / (2 * h),
        (higher - 2 * here + lower) / h**2,
        (put(spot, vol=0.2 + e) - put(spot, vol=0.2 - e)) / (2 * e),
        (put(spot, rate=0.06 + e) - put(spot, rate=0.06 - e)) / (2 * e),
        (put(spot, days=364) - here) * 365,
    ]


def with_dividends(side: int) -> float:
    """Prices a year's option at the money. The spot less two dividends of 4 is lognormal."""
    dividends = ql.DividendVector([TODAY + 100, TODAY + 280], [4.0, 4.0])
    grid = (4000, 2000, 0, ql.FdmSchemeDesc.Douglas(), False, -1e9)
    escrowed = ql.FdBlackScholesVanillaEngine.Escrowed
    engine = ql.FdBlackScholesVanillaEngine(process(100, 0.06, 0.2), dividends, *grid, escrowed)
    return american(side, 100, 365, engine)


def heston() -> float:
    dynamics = ql.HestonProcess(curve(0.06), curve(0.02), quote(100), 0.04, 1.5, 0.05, 0.5, -0.7)
    engine = ql.FdHestonVanillaEngine(ql.HestonModel(dynamics), 800, 400, 100)
    return american(ql.Option.Put, 105, 365, engine)


def elastic(strike: float, expiry: float, early: bool) -> float:
    """Prices a put by explicit differences, under a local vol of 2 over the root of the spot."""
    spots = np.linspace(0, 400, 801)
    steps = int(expiry * 8000)
    value = payoff = np.maximum(strike - spots, 0)
    for _ in range(steps):
        slope, bend = value[2:] - value[:-2], 4 * np.diff(value, 2)
        change = -0.06 * value
        change[1:-1] += spots[1:-1] * (0.04 * slope + 2 * bend)
        value = value + change * expiry / steps
        value = np.maximum(value, payoff) if early else value
    return float(value[200])


def elastic_vol(strike: float, expiry: float) -> float:
    forward, discount = 100 * math.exp(0.04 * expiry), math.exp(-0.06 * expiry)
    price = elastic(strike, expiry, early=False)
    deviation = ql.blackFormulaImpliedStdDev(ql.Option.Put, strike, forward, price, discount)
    return float(deviation) / math.sqrt(expiry)


def swaption(option: str, strike: str) -> float:
    """Prices a Bermudan from 1 year to 8, with notice two business days before each period."""
    euro = Euro()
    row = {"option": option, "strike": strike, "expiry": "1Y", "maturity": "8Y"}
    swap = euro.swap(row, *dates_of(row)[1:])
    notices = [TARGET.advance(day, -2, ql.Days) for day in list(swap.fixedSchedule())[:-1]]
    bermudan = ql.Swaption(swap, ql.BermudanExercise(notices))
    bermudan.setPricingEngine(euro.grid)
    return float(bermudan.NPV())


# A lattice in the logarithm of the spot, whose nodes straddle the levels at which a payoff jumps.
STEP = math.log(100 / 80) / 400
SPOTS = 100 * np.exp(STEP * (np.arange(-5000, 5000) + 0.5))


def back(value: Array, years: float) -> Array:
    """Takes a value back under a rate of 6%, a yield of 2% and a vol of 20%."""
    reach = int(8 * 0.2 * math.sqrt(years) / STEP)
    moves = STEP * np.arange(-reach, reach + 1) - 0.02 * years
    weights = np.exp(-(moves**2) / (0.08 * years))
    mean = np.correlate(np.pad(value, reach, "edge"), weights / weights.sum(), "valid")
    return np.asarray(math.exp(-0.06 * years) * mean)


def note(right: Callable[[Array], Array], knock: float = 64) -> float:
    """Prices the script `note`. Its states are the coupons owed, and whether it has knocked in."""
    dates = 12
    pays, knocks = SPOTS > 80, knock > SPOTS
    ends = [np.ones_like(SPOTS), np.minimum(SPOTS / 100, 1)]
    waiting = {(owed, hit): ends[hit] for owed in range(dates + 1) for hit in (0, 1)}
    for date in range(dates, 0, -1):
        kept = waiting if date == dates else {key: right(v) for key, v in waiting.items()}
        waiting = {}
        for owed in range(date):
            for hit in (0, 1):
                missed = np.where(knocks, kept[owed + 1, 1], kept[owed + 1, hit])
                value = np.where(pays, 0.025 * (owed + 1) + kept[0, hit], missed)
                waiting[owed, hit] = back(value, 0.25)
    return float(np.interp(100, SPOTS, waiting[0, 0]))


def show(name: str, *figures: float) -> None:
    print(name, *(f"{figure:.8g}" for figure in figures), sep=",")


def main() -> None:
    for spot in (32, 34, 36, 40, 44):
        show(f"put at {spot}", *put_and_greeks(spot))
    show("put for 30 years", put(40, days=30 * 365))
    show("put for a week", put(39, days=7))
    show("put after 10 days", put(36, days=355))
    show("call with dividends", with_dividends(ql.Option.Call))
    show("put with dividends", with_dividends(ql.Option.Put))
    show("heston", heston())
    show("elastic", elastic(105, 1, early=True))
    for expiry in (0.25, 0.5, 1):
        strikes = [round(100 * math.exp(0.1 * k * math.sqrt(expiry))) for k in range(-5, 5)]
        show(f"elastic strikes at {expiry}", *strikes)
        show(f"elastic vols at {expiry}", *(elastic_vol(strike, expiry) for strike in strikes))
    show("payer", swaption("payer", "2.5%"))
    show("receiver", swaption("receiver", "2.2%"))
    show("callable", note(lambda v: np.minimum(v, 1)))
    show("puttable", note(lambda v: np.maximum(v, 0.85)))
    show("callable and puttable", note(lambda v: np.clip(v, 0.85, 1)))


if __name__ == "__main__":
    ql.Settings.instance().evaluationDate = TODAY
    main()
