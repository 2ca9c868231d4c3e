"""Price the trades of assets.py with Lockstep, in the process of ../timer."""

import json
import subprocess
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

import assets_cases as cases
from assets_cases import Setting, each_trial
from scripts_cases import DIVIDEND, RATE, SPOT, VOL, YEAR, Run
from scripts_lockstep import quotes

Job = dict[str, object]


def put(trial: int) -> Job:
    spot, vol = cases.PUTS[trial]
    dates = [(i + 1) / cases.PUT_DATES for i in range(cases.PUT_DATES)]
    trade = {"type": "vanilla", "option": "put", "strike": cases.PUT_STRIKE, "exercise": dates}
    return {
        "market": {"spot": spot, "domestic": cases.PUT_RATE, "foreign": 0},
        "model": {"type": "black-scholes", "vol": vol},
        "trades": [{"id": "put", "expiry": 1} | trade],
    }


def on_basket(kind: str, names: str, asset: Job, matrix: list[list[float]], trade: Job) -> Job:
    return {
        "underlyings": dict.fromkeys(names, asset | {"currency": "USD"}),
        "correlations": [
            {"first": names[i], "second": names[k], "correlation": matrix[i][k]}
            for i, k in combinations(range(len(names)), 2)
        ],
        "baskets": {"basket": {"kind": kind, "weights": dict.fromkeys(names, 1)}},
        "trades": [{"id": kind, "underlying": "basket"} | trade],
        "totals": False,
    }


def note(local: bool, _trial: int) -> Job:
    market: Job = {"spot": SPOT, "domestic": RATE, "foreign": DIVIDEND}
    asset: Job = {"market": market, "model": {"type": "black-scholes", "vol": VOL}}
    if local:
        asset = {"market": market | {"vols": quotes()}, "model": {"type": "local-vol"}}
    times = [day / YEAR for day in cases.NOTE_DAYS]
    trade = {"type": "autocallable", "fixings": times, "expiry": times[-1], "monitoring": "expiry"}
    matrix = cases.NOTE_CORRELATIONS
    return on_basket("worst", cases.NOTE_ASSETS, asset, matrix, {**trade, **cases.NOTE_TERMS})


def max_call(_trial: int) -> Job:
    market = {"spot": cases.CALL_SPOT, "domestic": cases.CALL_RATE, "foreign": cases.CALL_DIVIDEND}
    asset: Job = {"market": market, "model": {"type": "black-scholes", "vol": cases.CALL_VOL}}
    times, count = [day / YEAR for day in cases.CALL_DAYS], len(cases.CALL_ASSETS)
    trade: Job = {"type": "vanilla", "option": "call", "strike": cases.CALL_SPOT}
    trade |= {"expiry": times[-1], "exercise": times}
    return on_basket("best", cases.CALL_ASSETS, asset, [[0.0] * count] * count, trade)


class Timer:
    def __init__(self, folder: Path) -> None:
        binary, source = folder / "timer", Path(__file__).parents[1] / "timer"
        subprocess.run(["go", "build", "-o", binary, "."], cwd=source, check=True)
        self.process = subprocess.Popen(
            [binary], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def price(self, job: Callable[[int], Job], keys: Job, trial: int, paths: int) -> Run:
        assert self.process.stdin and self.process.stdout
        simulation = keys | {"paths": paths, "seed": 1 + trial, "sampler": "sobol"}
        print(json.dumps(job(trial) | {"simulation": simulation}), file=self.process.stdin)
        self.process.stdin.flush()
        line = self.process.stdout.readline()
        if not line:
            raise SystemExit("Lockstep has failed")
        answer = json.loads(line)
        return Run(answer["seconds"], [answer["price"]])

    def settings(self, job: Callable[[int], Job], trials: int, *steps: int) -> list[Setting]:
        """There is one for the default time grid, and one for each number of steps a year."""
        choices: dict[str, Job] = {"Sobol": {}}
        for count in steps:
            keys: Job = {"steps_per_year": count, "coarse_steps": True}
            choices[f"Sobol, {count} coarse steps a year"] = keys
        return [
            Setting(name, each_trial(trials, partial(self.price, job, keys)))
            for name, keys in choices.items()
        ]
