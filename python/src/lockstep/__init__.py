"""Monte Carlo prices and risk of exotic options, with the same bits on every machine.

    run = lockstep.price("job.yaml", trades=frame, greeks=["delta", "vega"])
    run.trades, run.totals, run.warnings, run.fingerprint

The manual is docs/python.md in the repository.
"""

from lockstep._commands import (
    calibrate,
    cashflows,
    check,
    compare,
    explain,
    morning,
    paths,
    price,
    risk,
    scenarios,
    smile,
    var,
    watch,
)
from lockstep._errors import EngineError, Error, InputError, LockstepWarning, Place, RunError, StrictError, TradeWarning
from lockstep._result import Notice, Result
from lockstep._results import Calibration, Cashflows, Explanation, Morning, Paths, Prices, ValueAtRisk, WatchList
from lockstep._session import Session

__all__ = [
    "Calibration",
    "Cashflows",
    "EngineError",
    "Error",
    "Explanation",
    "InputError",
    "LockstepWarning",
    "Morning",
    "Notice",
    "Paths",
    "Place",
    "Prices",
    "Result",
    "RunError",
    "Session",
    "StrictError",
    "TradeWarning",
    "ValueAtRisk",
    "WatchList",
    "calibrate",
    "cashflows",
    "check",
    "compare",
    "explain",
    "morning",
    "paths",
    "price",
    "risk",
    "scenarios",
    "smile",
    "var",
    "watch",
]
