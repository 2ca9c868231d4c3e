"""Price the puts of assets.py with QuantLib."""

import time
from functools import partial
from itertools import product

import QuantLib as ql

from assets_cases import PUT_DATES, PUT_RATE, PUT_STRIKE, PUTS, Setting, each_trial
from scripts_cases import Run

TODAY = ql.Date(5, 1, 2026)
# On this count a year has 50 dates that are whole days apart, as a Bermudan's must be.
DAYS, DAY_COUNT = 350, ql.Actual365Fixed()
STRETCH = 365 / DAYS


def process(trial: int) -> object:
    """Time is shortened to those days, and the rate and the variance are raised to match."""
    spot, vol = PUTS[trial]
    ql.Settings.instance().evaluationDate = TODAY
    rate = ql.FlatForward(TODAY, PUT_RATE * STRETCH, DAY_COUNT)
    vols = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol * STRETCH**0.5, DAY_COUNT)
    return ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(rate),
        ql.BlackVolTermStructureHandle(vols),
    )


def price(exercise: object, engine: object) -> Run:
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, PUT_STRIKE), exercise)
    option.setPricingEngine(engine)
    start = time.process_time()
    value = option.NPV()
    return Run(time.process_time() - start, [value])


def put_value(trial: int) -> float:
    dates = [TODAY + DAYS // PUT_DATES * (i + 1) for i in range(PUT_DATES)]
    engine = ql.FdBlackScholesVanillaEngine(process(trial), 4000, 2000)
    return price(ql.BermudanExercise(dates), engine).prices[0]


def simulate(points: str, control: bool, order: int, share: int, trial: int, paths: int) -> Run:
    """The engine exercises at each of its steps. Its samples are pairs of mirror images."""
    engine = ql.MCAmericanEngine(
        process(trial),
        points,
        timeSteps=PUT_DATES,
        antitheticVariate=True,
        controlVariate=control,
        requiredSamples=paths // 2,
        seed=1 + trial,
        polynomOrder=order,
        nCalibrationSamples=paths // 2 // share,
        seedCalibration=101 + trial,
    )
    return price(ql.AmericanExercise(TODAY, TODAY + DAYS), engine)


def put_settings() -> list[Setting]:
    return [
        Setting(
            f"{points}, antithetic{', control' * control}, order {order}, fit on 1/{share}",
            each_trial(len(PUTS), partial(simulate, points, control, order, share)),
            4096,
        )
        for points, control, order, share in product(
            ("lowdiscrepancy", "pseudorandom"), (False, True), (3, 2), (4, 1)
        )
    ]
