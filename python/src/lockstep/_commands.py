"""A function for each command. Each is safe to call from several threads."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lockstep._child import Reply, borrowed
from lockstep._inputs import Inputs
from lockstep._options import (
    CalibrateOptions,
    CashflowsOptions,
    CheckOptions,
    CompareOptions,
    ExplainOptions,
    Job,
    MorningOptions,
    PathsOptions,
    PriceOptions,
    SmileOptions,
    VarOptions,
    WatchOptions,
    checked,
)
from lockstep._progress import shown
from lockstep._replies import result_of
from lockstep._result import R, Result
from lockstep._results import Calibration, Cashflows, Explanation, Morning, Paths, Prices, ValueAtRisk, WatchList

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack


def _ask(command: str, jobs: Mapping[str, Job], flags: dict[str, Any]) -> tuple[Reply, Inputs]:
    inputs, tables, progress = Inputs(flags.pop("folder", None)), flags.pop("tables", None), flags.pop("progress", None)
    names = [inputs.job(job, name) for name, job in jobs.items()]
    if flags.get("since") is not None:
        flags["since"] = inputs.job(flags["since"], "since")
    inputs.stand_in([*names, *filter(None, [flags.get("since")])], tables, flags)
    args = [command, *inputs.flags(flags), "--", *names]
    request = {"method": "run", "args": args, "folder": inputs.folder, "files": inputs.files}
    with shown(progress) as watcher, borrowed() as child:
        return child.ask(request, watcher), inputs


def _run(kind: type[R], command: str, jobs: Mapping[str, Job], flags: dict[str, Any]) -> R:
    return result_of(kind, *_ask(command, jobs, flags), bool(flags.get("strict")))


def price(job: Job, **options: Unpack[PriceOptions]) -> Prices:
    """Price a job's trades, as `lockstep price` does.

    The job is a path or a dict, and each keyword is the flag of that name. A frame may stand wherever a table does:

        run = lockstep.price("job.yaml", trades=frame, greeks=["delta", "vega"], totals=["desk"])
        run.trades.loc["a", "price"]

    A bad trade has its reason in the column `error`, with a TradeWarning. An unusable job raises InputError.
    """
    return _run(Prices, "price", {"job": job}, checked(options, PriceOptions))


def risk(job: Job, **options: Unpack[PriceOptions]) -> Prices:
    """Price a job with the usual Greeks and the book's total, unless `greeks` or `totals` say otherwise."""
    options.setdefault("greeks", True)
    options.setdefault("totals", True)
    return price(job, **options)


def scenarios(job: Job, **options: Unpack[PriceOptions]) -> Prices:
    """Price a job with its scenarios, or with those of `ladder`, `grid` and `shocks`, and with the book's total.

    lockstep.scenarios("job.yaml", grid={"spot": ["-5%", 0, "5%"], "vol": ["-1%", 0, "1%"]}).pnl
    """
    options.setdefault("totals", True)
    return price(job, **options)


def calibrate(job: Job, **options: Unpack[CalibrateOptions]) -> Calibration:
    """Fit the job's model and reprice its quotes, as `lockstep calibrate` does.

    fit = lockstep.calibrate("job.yaml")
    lockstep.price("job.yaml", model=fit)
    """
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch, "model.json")
        calibration = _run(Calibration, "calibrate", {"job": job}, {**checked(options, CalibrateOptions), "out": saved})
        calibration.model = saved.read_text(encoding="utf-8")
    return calibration


def explain(old: Job, new: Job, **options: Unpack[ExplainOptions]) -> Explanation:
    """Split the change in value between two jobs into its causes, as `lockstep explain` does.

    lockstep.explain("yesterday.yaml", "today.yaml").totals[["change", "time", "spot", "vol", "rates", "trades"]]
    """
    return _run(Explanation, "explain", {"old": old, "new": new}, checked(options, ExplainOptions))


def var(job: Job, **options: Unpack[VarOptions]) -> ValueAtRisk:
    """Give the historical value at risk and expected shortfall by full revaluation, as `lockstep var` does.

    lockstep.var("job.yaml", moves=closes, levels=True, confidence=0.99, totals=["desk"]).totals
    """
    return _run(ValueAtRisk, "var", {"job": job}, checked(options, VarOptions))


def cashflows(job: Job, **options: Unpack[CashflowsOptions]) -> Cashflows:
    """Give the expected cash flows and the chances of knock-out, call and exercise, as `lockstep cashflows` does."""
    return _run(Cashflows, "cashflows", {"job": job}, checked(options, CashflowsOptions))


def watch(job: Job, **options: Unpack[WatchOptions]) -> WatchList:
    """List what fixes or pays in some `days`, and the barriers `within` a distance, as `lockstep watch` does."""
    return _run(WatchList, "watch", {"job": job}, checked(options, WatchOptions))


def morning(job: Job, **options: Unpack[MorningOptions]) -> Morning:
    """Give prices, risk, value at risk, cash flows and the watch list from one calibration, as `lockstep morning` does.

    `since` is an earlier job, from which the change in value is explained.
    """
    return _run(Morning, "morning", {"job": job}, checked(options, MorningOptions))


def paths(job: Job, **options: Unpack[PathsOptions]) -> Paths:
    """Simulate the job's model, and return its paths as NumPy arrays.

    spots = lockstep.paths("job.yaml", times=["3M", "6M", "1Y"], paths=100_000).spot
    """
    return _run(Paths, "paths", {"job": job}, checked(options, PathsOptions))


def check(job: Job, **options: Unpack[CheckOptions]) -> pd.DataFrame:
    """Return every error and warning of a job and its tables, without simulating. None of them is raised."""
    reply, inputs = _ask("check", {"job": job}, checked(options, CheckOptions))
    if "frames" in reply and not options.get("strict"):
        reply = {key: value for key, value in reply.items() if key not in ("error", "warnings")}
    return inputs.located(result_of(Result, reply, inputs, bool(options.get("strict")))["findings"])


def compare(job: Job, **options: Unpack[CompareOptions]) -> Result:
    """Price a job by other models and methods, as `lockstep compare` does. The table is `result["opinions"]`."""
    return _run(Result, "compare", {"job": job}, checked(options, CompareOptions))


def smile(job: Job, **options: Unpack[SmileOptions]) -> Result:
    """Give the smile and its density by each formula, as `lockstep smile` does. The table is `result["smiles"]`."""
    return _run(Result, "smile", {"job": job}, checked(options, SmileOptions))
