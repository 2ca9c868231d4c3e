"""Measures what Python adds to the engine. Run it on a quiet machine, with the package installed.

The ways of pricing take turns within each round, and a figure is the median over the rounds.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lockstep
from lockstep_command import binary

MODELS: dict[str, Any] = {
    "black-scholes": {"type": "black-scholes", "vol": 0.2},
    "heston": {"type": "heston", "v0": 0.04, "kappa": 1.5, "theta": 0.05, "xi": 0.5, "rho": -0.6},
}
BARRIER = {"id": "a", "type": "barrier", "option": "call", "strike": 100, "barrier_type": "up-out", "barrier": 130}


def job(model: str, paths: int) -> dict[str, Any]:
    market, simulation = {"spot": 100, "domestic": 0.03}, {"paths": paths}
    return {"valuation_date": "2026-01-05", "market": market, "model": MODELS[model], "simulation": simulation}


def book(size: int) -> pd.DataFrame:
    """Return barriers and vanillas. No two have the same levels, which is the dearest case for a frame."""
    random = np.random.default_rng(1)
    is_barrier = random.random(size) < 0.8
    return pd.DataFrame(
        {
            "id": [f"trade {i}" for i in range(size)],
            "type": pd.Categorical(np.where(is_barrier, "barrier", "vanilla")),
            "option": random.choice(["call", "put"], size),
            "strike": random.uniform(90, 110, size),
            "barrier_type": pd.Series("up-out", range(size)).where(is_barrier),
            "barrier": np.where(is_barrier, random.uniform(115, 140, size), np.nan),
            "expiry": pd.Timestamp("2026-01-05") + pd.to_timedelta(random.integers(30, 366, size), "D"),
            "notional": random.integers(1, 100, size) * 1000,
        }
    )


def medians(ways: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(rounds):
        for name, way in ways.items():
            start = time.perf_counter()
            way()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(each) for name, each in seconds.items()}


def big_book(folder: Path, model: str, size: int, paths: int, rounds: int) -> None:
    frame, path, table = book(size), folder / "job.json", folder / "book.csv"
    frame.to_csv(table, index=False)
    path.write_text(json.dumps({**job(model, paths), "trades": table.name}))

    def command(form: str) -> bytes:
        return subprocess.run([binary(), "price", path, "--format", form], capture_output=True, check=True).stdout

    if lockstep.price(path, trades=frame).fingerprint != json.loads(command("json"))["run"]["fingerprint"]:
        raise SystemExit("the frame and the command differ")
    ways: dict[str, Callable[[], object]] = {
        "command": lambda: command("csv"),
        "path": lambda: lockstep.price(path, progress=False).trades,
        "frame": lambda: lockstep.price(path, trades=frame, progress=False).trades,
    }
    seconds = medians(ways, rounds)
    ratios = ", ".join(f"{name} {seconds[name] / seconds['command']:.3f}" for name in ("path", "frame"))
    print(
        f"{model}, {size:,} trades, {paths:,} paths: the command takes {seconds['command']:.3f} s; over that, {ratios}"
    )


def ticks(model: str, paths: int, count: int) -> float:
    """Return the time to move the spot, price one barrier and read its price from the frame."""
    levels = iter(100 + np.arange(count) / count)  # all new, so that none is remembered
    with lockstep.Session(job(model, paths), trades={**BARRIER, "expiry": "1Y"}, progress=False) as session:

        def tick() -> object:
            session.move(next(levels))
            return session.price().trades.loc["a", "price"]

        session.price()
        return medians({"tick": tick}, count)["tick"]


def warm_session(model: str, paths: int, count: int) -> None:
    """All that does not grow with the paths counts as overhead, the engine's own planning too."""
    few = 1024
    least, whole = ticks(model, few, count), ticks(model, paths, max(1, count // 10))
    overhead = least - (whole - least) * few / (paths - few)
    print(
        f"{model}, one barrier after a spot move: {1e3 * whole:.2f} ms on {paths:,} paths, "
        f"{1e3 * least:.2f} ms on {few:,}, of which the overhead is {1e3 * overhead:.2f} ms"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    for name, default in ("trades", 10_000), ("paths", 262_144), ("rounds", 5), ("ticks", 200):
        parser.add_argument(f"--{name}", type=int, default=default, help=f"the number of {name}")
    asked = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        for model in MODELS:
            big_book(Path(folder), model, asked.trades, asked.paths, asked.rounds)
            warm_session(model, asked.paths, asked.ticks)


if __name__ == "__main__":
    main()
