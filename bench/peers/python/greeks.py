"""Time the first-order Greeks of a daily Black-Scholes barrier in Lockstep and in DAL, on one core.

It needs Linux and dal-python from ../requirements-scripts.txt.
The exit status is 1 if the Greeks disagree.
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import scripts_dal
from scripts_cases import CASES, TODAY, YEAR
from scripts_lockstep import Lockstep

CASE = next(case for case in CASES if case.name == "knock-out")
DAL_NAMES = {"delta": "d_spot", "vega": "d_vol", "rho_domestic": "d_rate", "rho_foreign": "d_div"}
# DAL's ramp, in units of the spot. At its default of 0.01 the Greeks are mostly noise.
DAL_SMOOTHING = 1.0
# DAL gives no standard errors, and its ramp has a bias.
MOST_RELATIVE_MISS = 0.15

# Returns the Greeks, or none if it is asked for the price alone.
Engine = Callable[[bool], dict[str, float]]


def in_lockstep(lockstep: Lockstep, sampler: str, paths: int) -> Engine:
    trade = {"id": "a", "type": "barrier", "option": "call", "barrier_type": "up-out"}
    terms = {"expiry": CASE.gap * CASE.count / YEAR, "monitoring": YEAR // CASE.gap}
    job = lockstep.write(sampler, local=False, trades=[trade | terms | CASE.trades[0]])
    flags = f"--backend cpu --threads 1 --format json --sampler {sampler} --paths {paths}".split()

    def run(greeks: bool) -> dict[str, float]:
        asked = [f"--greeks={','.join(DAL_NAMES)}"] if greeks else []
        row = json.loads(lockstep.call("price", job, *flags, *asked))["results"][0]
        return {name: figure["value"] for name, figure in row.get("greeks", {}).items()}

    return run


def in_dal(paths: int) -> Engine:
    dal = scripts_dal.library()
    dal.EvaluationDate_Set(scripts_dal.to_date(TODAY))
    product, model = scripts_dal.product(CASE, CASE.trades[0]), scripts_dal.model(CASE)

    def run(greeks: bool) -> dict[str, float]:
        settings = dal.MonteCarloSettings_(
            method="irn", compiled=True, enable_aad=greeks, smooth=DAL_SMOOTHING
        )
        result = dal.MonteCarlo_ValueWithSettings(product, model, paths, simulation=settings)
        return {name: result[key] for name, key in DAL_NAMES.items() if greeks}

    return run


def race(engine: Engine, rounds: int) -> tuple[list[float], dict[str, float]]:
    """Return the median seconds of the price, those with the Greeks, and the median ratio."""
    turns = []
    for _ in range(rounds):
        start = time.perf_counter()
        engine(False)
        middle = time.perf_counter()
        greeks = engine(True)
        price, both = middle - start, time.perf_counter() - middle
        turns.append((price, both, both / price))
    return [statistics.median(column) for column in zip(*turns, strict=True)], greeks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lockstep", help="the path of a lockstep binary")
    parser.add_argument("--paths", type=int, default=262144, help="(default %(default)s)")
    parser.add_argument("--rounds", type=int, default=3, help="(default %(default)s)")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("it takes at least one round")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        lockstep = Lockstep(str(Path(options.lockstep).resolve()), Path(folder), built_in=True)
        engines = {
            "Lockstep, sobol": in_lockstep(lockstep, "sobol", options.paths),
            "Lockstep, philox": in_lockstep(lockstep, "philox", options.paths),
            f"DAL {version('dal-python')}": in_dal(options.paths),
        }
        results = {name: race(engine, options.rounds) for name, engine in engines.items()}

    print("| Engine | Price, s | With Greeks, s | Ratio |", " | ".join(DAL_NAMES), "|")
    print("|---" + "|--:" * (3 + len(DAL_NAMES)) + "|")
    for name, (times, greeks) in results.items():
        cells = [f"{x:.2f}" for x in times] + [f"{greeks[key]:.4g}" for key in DAL_NAMES]
        print("|", " | ".join([name, *cells]), "|")
    first, *others = (greeks for _, greeks in results.values())
    misses = [abs(other[key] / first[key] - 1) for other in others for key in DAL_NAMES]
    return 0 if max(misses) <= MOST_RELATIVE_MISS else 1


if __name__ == "__main__":
    sys.exit(main())
