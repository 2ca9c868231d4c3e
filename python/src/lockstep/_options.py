"""The types of arguments. A keyword is the command's flag of the same name, and None leaves it out."""

import datetime
import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np
import numpy.typing as npt
import pandas as pd

from lockstep._errors import InputError, Place

if TYPE_CHECKING:
    from lockstep._results import Calibration

FilePath: TypeAlias = str | os.PathLike[str]
Job: TypeAlias = FilePath | Mapping[str, Any]
Rows: TypeAlias = "FilePath | pd.DataFrame | pd.Series[Any] | Mapping[str, Any] | Sequence[Mapping[str, Any]]"
Size: TypeAlias = SupportsFloat | str
Time: TypeAlias = SupportsFloat | str | datetime.date | datetime.timedelta | np.datetime64
Times: TypeAlias = "str | Sequence[Time] | npt.NDArray[Any] | pd.Index[Any] | pd.Series[Any]"
Ladders: TypeAlias = Mapping[str, Sequence[Size] | npt.NDArray[Any]]
Names: TypeAlias = str | Sequence[str]
Ids: TypeAlias = str | int | Iterable[str | int]
Spots: TypeAlias = "SupportsFloat | Mapping[str, SupportsFloat] | pd.Series[Any]"
Sticky: TypeAlias = Literal["delta", "strike", "local-vol"]
Progress: TypeAlias = bool | Callable[[str, float], object] | None


class Options(TypedDict, total=False):
    """Those of every call. Only `strict` is a flag."""

    folder: FilePath | None
    tables: "Mapping[str, Rows] | None"
    progress: Progress
    strict: bool | None


class _Modelled(Options, total=False):
    model: "FilePath | Calibration | None"


class _Simulated(Options, total=False):
    backend: Literal["auto", "gpu", "cpu", "avx512", "avx2", "neon", "go"] | None
    threads: SupportsIndex | None
    paths: SupportsIndex | None
    seed: SupportsIndex | None


class _Sampled(_Simulated, total=False):
    sampler: Literal["sobol", "philox"] | None
    antithetic: bool | None


class _Valued(_Sampled, total=False):
    precision: Literal["double", "single"] | None
    control_variates: bool | None


class _OfBook(_Valued, _Modelled, total=False):
    trades: "Rows | None"
    target_stderr: Size | None


class _Written(TypedDict, total=False):
    report: FilePath | None
    workbook: FilePath | None


class Asks(TypedDict, total=False):
    """What is wanted beside the prices."""

    greeks: bool | Names | None
    totals: bool | Names | None
    totals_alone: bool | None
    desk_units: bool | None
    vega_by_quote: bool | None
    rho_by_tenor: bool | None
    by_parameter: bool | None
    cross_gamma: bool | None
    by_correlation: bool | None
    dual_bound: bool | None
    quote_styles: bool | None
    sticky: Sticky | None
    risk_method: Literal["derivative", "bump"] | None
    ladder: Ladders | None
    grid: Ladders | None
    shocks: "Rows | None"


class SessionOptions(_OfBook, Asks, total=False):
    pass


class SessionAsks(Asks, total=False):
    workbook: FilePath | None


class PriceOptions(SessionOptions, _Written, total=False):
    method: Literal["mc", "formula", "pde", "vanna-volga"] | None
    refinement: SupportsIndex | None


class CalibrateOptions(_Simulated, _Modelled, _Written, total=False):
    underlying: str | None
    no_reprice: bool | None


class ExplainOptions(_Valued, _Written, total=False):
    totals: bool | Names | None
    no_greeks: bool | None


class VarOptions(_Valued, _Modelled, _Written, total=False):
    trades: "Rows | None"
    moves: "Rows | None"
    levels: bool | None
    confidence: Size | Sequence[Size] | None
    totals: bool | Names | None
    sticky: Sticky | None


class CashflowsOptions(_Valued, _Modelled, _Written, total=False):
    trades: "Rows | None"
    totals: bool | Names | None


class WatchOptions(Options, _Written, total=False):
    trades: "Rows | None"
    days: SupportsIndex | None
    within: Size | None
    deviations: Size | None


class MorningOptions(VarOptions, WatchOptions, Asks, total=False):
    since: Job | None


class PathsOptions(_Sampled, _Modelled, total=False):
    underlying: Names | None
    times: "Times | None"
    until: Time | None
    steps: SupportsIndex | None


class CheckOptions(_Modelled, total=False):
    trades: "Rows | None"
    shocks: "Rows | None"


class CompareOptions(_OfBook, _Written, total=False):
    methods: Names | None
    models: Names | None
    refinement: SupportsIndex | None


class SmileOptions(_Modelled, total=False):
    underlying: str | None
    expiries: "Times | None"
    strikes: Sequence[Size] | npt.NDArray[Any] | None


def checked(options: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """Return a copy, since Python itself does not check the keywords that a TypedDict gives."""
    known = sorted(allowed.__annotations__)
    for name in options.keys() - set(known):
        guesses = difflib.get_close_matches(name, known, 1)
        advice = f'did you mean "{guesses[0]}"?' if guesses else f"the keywords here are {', '.join(known)}"
        raise InputError(f"{name}: unknown keyword; {advice}", Place(field=name))
    return dict(options)
