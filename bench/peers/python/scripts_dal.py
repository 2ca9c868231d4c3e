"""Price the cases of scripts.py with DAL."""

import math
import os
import sys
import time
from datetime import date
from functools import cache
from importlib import import_module
from typing import Any

from scripts_cases import DIVIDEND, RATE, SPOT, TODAY, VOL, YEAR, Case, Pricer, Run, local_vol

# What each payoff does at every fixing, and then at the last. Variables start at zero.
EVENTS = {
    "asian": ("total = total + spot()", "value pays max(total / {count} - {strike}, 0)"),
    "tarf": (
        """if gained < {target} then
             gain = spot() - {strike}
             if gain > 0 then
               value pays min(gain, {target} - gained)
               gained = gained + gain
             else
               value pays {gearing} * gain
             end
           end""",
        "",
    ),
    "barrier": (
        "if spot() >= {barrier} then ended = 1 end",
        "if ended = 0 then value pays max(spot() - {strike}, 0) end",
    ),
    "autocallable": (
        """if ended = 0 then
             if spot() >= {trigger} then
               ended = 1
               value pays 1 + {coupon}
             else
               if spot() >= {coupon_level} then value pays {coupon} end
             end
           end""",
        """if ended = 0 then
             if spot() <= {barrier} then value pays spot() / {strike} else value pays 1 end
           end""",
    ),
}


@cache
def library() -> Any:  # noqa: ANN401
    # DAL sizes its pool of threads as it loads, and its banner must stay out of the table.
    os.environ["DAL_NUM_THREADS"] = "1"
    sys.stdout.flush()
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        return import_module("dal")
    finally:
        os.dup2(output, 1)
        os.close(output)


def to_date(day: date) -> object:
    return library().Date_(day.year, day.month, day.day)


def product(case: Case, terms: dict[str, float]) -> object:
    each, last = (text.format(count=case.count, **terms) for text in EVENTS[case.payoff])
    events = [each] * (case.count - 1) + [f"{each} {last}"]
    return library().Product_New([to_date(day) for day in case.fixings], events)


def surface() -> object:
    """DAL's own calibration holds the vol flat in the wings, which would be another market."""
    dal = library()
    spots = [SPOT * math.exp(i / 20) for i in range(-30, 31)]
    times = [i / 4 for i in range(13)]
    vols = dal.DoubleMatrix_([[local_vol(spot, t) for t in times] for spot in spots])
    return dal.LocalVolSurfaceData_New("smile", spots, times, vols)


def model(case: Case) -> object:
    dal = library()
    flat = dal.BSModelData_New(SPOT, VOL, RATE, DIVIDEND)
    if not case.local:
        return flat
    # A little more, so that rounding never splits a step in two.
    step = 1.0001 * case.step / YEAR
    return dal.BSLocalVolModelData_New("dupire", "EQ[S]", "USD", "W", flat, surface(), step)


def pricer(case: Case) -> Pricer:
    dal = library()
    dal.EvaluationDate_Set(to_date(TODAY))
    # The faster of its two pseudo-random generators, and of its two evaluators.
    settings = dal.MonteCarloSettings_(method="irn", compiled=True)
    products, dynamics = [product(case, terms) for terms in case.trades], model(case)
    names = [f"t{i}" for i in range(len(products))]
    book = dal.ScriptPortfolio_New(names, products, [dynamics] * len(products))
    no_risks = dal.PortfolioWeightedRiskRequest_(inputs=[])

    def price(paths: int) -> Run:
        start = time.perf_counter()
        if len(products) == 1:
            result = dal.MonteCarlo_ValueWithSettings(
                *products, dynamics, paths, simulation=settings
            )
            prices = [result["PV"]]
        else:
            # A portfolio's trades share their paths.
            prices = dal.PortfolioMonteCarlo_ValueWithWeightedRisk(
                book, paths, request=no_risks, simulation=settings
            ).component_means
        return Run(time.perf_counter() - start, list(prices))

    return price
