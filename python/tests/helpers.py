"""Expected values come from the command itself, by its JSON and its CSV."""

import csv
import io
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from lockstep_command import binary

ROOT = Path(__file__).absolute().parents[2]
CALL = {"id": "call", "type": "vanilla", "option": "call", "strike": 100, "expiry": 1}
KNOCK_OUT = {**CALL, "id": "knock-out", "type": "barrier", "barrier_type": "up-out", "barrier": 130}
HESTON = {"type": "heston", "v0": 0.04, "kappa": 1.5, "theta": 0.05, "xi": 0.5, "rho": -0.6}
ENDLESS = 1 << 36  # paths


def job(spot: float = 100, **keys: Any) -> dict[str, Any]:
    return {
        "valuation_date": "2026-01-05",
        "market": {"spot": spot, "domestic": 0.03},
        "model": {"type": "black-scholes", "vol": 0.2},
        "trades": [CALL, KNOCK_OUT],
        "simulation": {"paths": 8192},
        **keys,
    }


def saved(folder: Path, written: dict[str, Any], name: str = "job.json") -> Path:
    (folder / name).write_text(json.dumps(written))
    return folder / name


def command(*args: object) -> str:
    done = subprocess.run([binary(), *map(str, args)], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode < 2, done.stderr
    return done.stdout


def json_of(*args: object) -> Any:
    return json.loads(command(*args, "--format", "json"))


def fingerprint(*args: object) -> str:
    output = json_of("price", *args)
    assert not [result for result in output["results"] if "error" in result]
    return str(output["run"]["fingerprint"])


def rows_of(*args: object) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(command(*args, "--format", "csv"))))


def assert_same(frame: pd.DataFrame, rows: list[dict[str, str]]) -> None:
    """The frame has the columns of the CSV, and in each cell the same bits."""
    assert rows
    assert [name for name in frame.columns if name != "id"] == [name for name in rows[0] if name != "id"]
    for name, cells in (frame.reset_index() if frame.index.name == "id" else frame).items():
        for cell, row in zip(cells, rows, strict=True):
            text = row[str(name)]
            if pd.isna(cell):
                assert text == "", name
            elif isinstance(cell, pd.Timestamp):
                assert cell == pd.Timestamp(text), name
            else:
                assert cell == type(cell)(text), name


def python(script: str, **options: Any) -> "subprocess.Popen[str]":
    """Start another interpreter, in a process group of its own as a terminal's job is."""
    paths = os.pathsep.join(map(str, [ROOT / "python/src", ROOT / "python/tests"]))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    environment = {**os.environ, "PYTHONPATH": paths}
    return subprocess.Popen(
        [sys.executable, "-uc", script], env=environment, text=True, start_new_session=True, **options
    )


def eventually(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(pid: int) -> bool:
    """An orphan that nobody has reaped counts too."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True
