"""Time Lockstep beside QuantLib and DAL to the same error, on several assets and early exercise.

It needs Linux, Go, and the packages in ../requirements-scripts.txt.
The exit status is 1 if prices disagree.
"""

import argparse
import math
import os
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

import assets_cases as cases
import assets_dal
import assets_lockstep
import assets_quantlib
from assets_cases import Setting
from assets_lockstep import Timer
from scripts import row

REFERENCE_PATHS = 1 << 22
# Two engines price the same trade if the errors of their best runs are within this many targets.
MOST_TARGETS = 2


@dataclass(frozen=True)
class Race:
    name: str
    peer: str
    errors: tuple[float, ...]  # to reach, falling
    values: Callable[[], list[float]]  # of the trials
    theirs: list[Setting]
    ours: list[Setting]


@dataclass(frozen=True)
class Rung:
    setting: str
    paths: int
    seconds: float
    bias: float
    error: float  # the root mean square over the trials, so it has the bias too


def measure(setting: Setting, paths: int, values: list[float]) -> Rung:
    run = setting.run(paths)
    misses = [price - value for price, value in zip(run.prices, values, strict=True)]
    error = math.sqrt(statistics.mean(miss * miss for miss in misses))
    return Rung(setting.name, paths, run.seconds, statistics.mean(misses), error)


def crossing(rungs: list[Rung], error: float) -> Rung:
    """The last rung but one is within the error. Its time is taken back to where that is met."""
    within = rungs[-2]
    if len(rungs) < 3 or rungs[-3].error <= error:
        return within
    beyond = rungs[-3]
    share = math.log(error / within.error) / math.log(beyond.error / within.error)
    return replace(within, seconds=within.seconds * (beyond.seconds / within.seconds) ** share)


class Search:
    """An engine's soonest run within each error. It counts if the next, on twice the paths, is too.

    The settings double their paths side by side, the quickest first. So none runs much longer
    than the one that wins.
    """

    def __init__(self, race: Race, settings: list[Setting], values: list[float]) -> None:
        self.errors, self.values = race.errors, values
        self.ladders = [(s, [measure(s, s.fewest_paths, values)]) for s in settings]
        self.soonest: dict[float, Rung] = {}

    def run(self, most_seconds: float) -> None:
        while ladders := [pair for pair in self.ladders if self.may_win(pair[1], most_seconds)]:
            setting, rungs = min(ladders, key=lambda pair: pair[1][-1].seconds)
            rungs.append(measure(setting, 2 * rungs[-1].paths, self.values))
            print(rungs[-1], file=sys.stderr)
            for error in self.errors:
                if max(rungs[-2].error, rungs[-1].error) <= error:
                    met = crossing(rungs, error)
                    if met.seconds < self.to_beat(error):
                        self.soonest[error] = met

    def to_beat(self, error: float) -> float:
        return self.soonest[error].seconds if error in self.soonest else math.inf

    def may_win(self, rungs: list[Rung], most_seconds: float) -> bool:
        def least_time(error: float) -> float:
            last = rungs[-1]
            if last.error <= error:
                return crossing([*rungs, last], error).seconds
            return last.seconds * last.error / error  # which even Sobol's points do not beat

        return any(least_time(e) < min(self.to_beat(e), most_seconds) for e in self.errors)

    def closest(self) -> Rung:
        return min((rungs[-1] for _, rungs in self.ladders), key=lambda rung: rung.error)


def report(race: Race, most_seconds: float) -> bool:
    """Print a race's rows, and return whether its prices agree."""
    values = race.values()
    ours, theirs = Search(race, race.ours, values), Search(race, race.theirs, values)
    ours.run(most_seconds)
    theirs.run(most_seconds)
    for error in race.errors:
        for name, search in (("Lockstep", ours), (race.peer, theirs)):
            rung, sooner = search.soonest.get(error) or search.closest(), ""
            if search is ours and error in ours.soonest:
                ratio = min(theirs.to_beat(error), most_seconds) / rung.seconds
                sooner = f"{'' if error in theirs.soonest else 'over '}{ratio:.1f}"
            row(
                race.name,
                f"{error:g}",
                name,
                rung.setting,
                f"{rung.paths:,}",
                f"{rung.error:.2g}",
                f"{rung.bias:+.2g}",
                f"{1e3 * rung.seconds:.1f}" if error in search.soonest else "not reached",
                sooner,
            )
    return max(ours.closest().error, theirs.closest().error) <= MOST_TARGETS * race.errors[0]


def races(timer: Timer) -> Iterator[Race]:
    yield Race(
        "bermudan-put",
        "QuantLib",
        (0.02,),
        lambda: [assets_quantlib.put_value(trial) for trial in range(len(cases.PUTS))],
        assets_quantlib.put_settings(),
        timer.settings(assets_lockstep.put, len(cases.PUTS)),
    )
    yield Race(
        "max-call",
        "DAL",
        (0.13, 0.065),
        lambda: [cases.CALL_VALUE] * cases.CALL_TRIALS,
        assets_dal.max_call_settings(),
        timer.settings(assets_lockstep.max_call, cases.CALL_TRIALS),
    )
    for local in (False, True):
        job = partial(assets_lockstep.note, local)
        yield Race(
            f"worst-of-{'local-vol' if local else 'black-scholes'}",
            "DAL",
            (1e-3, 5e-4),
            partial(note_values, timer, job, {"steps_per_year": 52} if local else {}),
            assets_dal.note_settings(local),
            timer.settings(job, cases.NOTE_TRIALS, *(4, 8) * local),
        )


def note_values(
    timer: Timer, job: Callable[[int], assets_lockstep.Job], keys: assets_lockstep.Job
) -> list[float]:
    """This run has a seed that no trial has."""
    return timer.price(job, keys, cases.NOTE_TRIALS, REFERENCE_PATHS).prices * cases.NOTE_TRIALS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", type=re.compile, default="", help="a regular expression, as in max-call")
    add("--seconds", type=float, default=2, help="the longest price to count (default %(default)s)")
    options = parser.parse_args()
    # Children and later threads inherit the core.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"QuantLib {version('QuantLib')}, DAL {version('dal-python')}. One core.\n")
    row("Trade", "Target", "Engine", "Best setting", "Paths", "Error", "Bias", "ms", "Times sooner")
    row("---", "--:", "---", "---", *["--:"] * 5)
    with tempfile.TemporaryDirectory() as folder:
        chosen = [race for race in races(Timer(Path(folder))) if options.only.search(race.name)]
        if not chosen:
            parser.error("--only matches no trade")
        disagreed = [race.name for race in chosen if not report(race, options.seconds)]
    for name in disagreed:
        print(f"\nThe prices of {name} disagree.")
    return 1 if disagreed else 0


if __name__ == "__main__":
    sys.exit(main())
