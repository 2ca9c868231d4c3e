"""Results, as frames with the bits of the command's output."""

import math
import os
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import numpy.typing as npt
import pandas as pd

Floats = npt.NDArray[np.float64]

# That of a column of text in this pandas, so that an empty column has the type of a full one.
_TEXT: Any = pd.Series(["text"]).dtype
_OF_TOTAL = ("total_by", "total_of", "by", "of")


def _total_label(by: Any, of: Any) -> str:
    if pd.isna(of):
        return "all" if pd.isna(by) or by == "all" else f"{by}="
    return f"{by}={of}"


class Notice(dict[str, Any]):
    """A warning, as in the command's JSON. Its keys are also attributes."""

    __module__ = "lockstep"

    @property
    def code(self) -> str:
        return str(self["code"])

    @property
    def message(self) -> str:
        return str(self["message"])

    @property
    def trade(self) -> str | None:
        return self.get("trade")


class Result:
    """The tables of one run. `result[name]` is any of those in `names`."""

    __module__ = "lockstep"
    _shown: ClassVar[tuple[str, ...]] = ()

    def __init__(self, reply: dict[str, Any], warnings: list[Notice]) -> None:
        self.warnings = warnings
        """Every warning of the run."""
        self._reply = reply
        self._sent = {frame["name"]: frame for frame in reply.get("frames", ())}
        self._frames: dict[str, pd.DataFrame] = {}

    @property
    def notes(self) -> list[str]:
        """What else the command would say on standard error, such as why the CPU was chosen."""
        return list(self._reply.get("notes", ()))

    @property
    def names(self) -> list[str]:
        """The names of the tables, which are those of a workbook's sheets."""
        return list(self._sent)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            if name not in self._sent:
                raise KeyError(f"{name!r} is not one of {', '.join(self.names)}")
            self._frames[name] = self._frame(self._sent[name])
        return self._frames[name]

    def _optional(self, name: str) -> pd.DataFrame:
        return self[name] if name in self._sent else pd.DataFrame()

    def _frame(self, sent: dict[str, Any]) -> pd.DataFrame:
        names = [column["name"] for column in sent["columns"]]
        arrays = [self._array(column, sent["rows"]) for column in sent["columns"]]
        index = None
        if sent["name"] == "trades" and names[0] == "id":
            index = pd.Index(arrays.pop(0), name=names.pop(0))
        elif sent["name"] == "totals" and names[0] == "id":
            del names[0], arrays[0]
        if sent["name"] == "totals" and (keys := [name for name in names if name in _OF_TOTAL]):
            by, of = (arrays[names.index(name)] for name in keys)
            labels = [_total_label(*pair) for pair in zip(by, of, strict=True)]
            index = pd.Index(labels, name="total")
        if len(set(names)) == len(names):
            return pd.DataFrame(dict(zip(names, arrays, strict=True)), index=index)
        return pd.DataFrame(dict(enumerate(arrays)), index=index).set_axis(names, axis="columns")

    def _array(self, column: dict[str, Any], rows: int) -> Any:
        if column["kind"] in ("number", "count"):
            numbers = self._floats(column, rows)
            if column["kind"] == "number":
                return numbers
            return pd.Series(numbers).astype("Int64").array if np.isnan(numbers).any() else numbers.astype(np.int64)
        values: Any = column.get("values") or []
        if column["kind"] == "date":
            return np.array(values, dtype="datetime64[us]")
        return np.array(values, dtype=object) if np.dtype(object) == _TEXT else pd.array(values, dtype=_TEXT)

    def _floats(self, sent: dict[str, Any], count: int) -> Floats:
        return np.frombuffer(self._reply["payload"], "<f8", count, sent.get("offset", 0))

    def _rows(self, name: str) -> list[tuple[Any, ...]]:
        """Return a small table without the cost of a frame. Empty text is the empty string."""
        sent = self._sent.get(name, {"columns": ()})
        columns = (
            self._floats(column, sent["rows"]).tolist()
            if column["kind"] in ("number", "count")
            else [text or "" for text in column.get("values") or ()]
            for column in sent["columns"]
        )
        return list(zip(*columns, strict=True))

    @cached_property
    def run(self) -> dict[str, Any]:
        """How the run was made: its backend, paths, seed, engine and so on."""
        facts: dict[str, Any] = {}
        for row in self._rows("run"):
            for column, value in zip(self._sent["run"]["columns"], row, strict=True):
                if value == value != "":
                    facts[column["name"]] = (
                        int(value) if column["kind"] == "count" or column["name"] == "seed" else value
                    )
        return facts

    @property
    def fingerprint(self) -> str:
        """A hash of every figure's bits, which is the one that the command prints."""
        return str(self.run.get("fingerprint") or "")

    def _title(self) -> str:
        parts = [f"{self.run['paths']:,} paths"] if self.run.get("paths") else []
        parts += [f"fingerprint {self.fingerprint}"] if self.fingerprint else []
        parts += [f"{len(self.warnings)} warning{'s' * (len(self.warnings) > 1)}"] if self.warnings else []
        return f"{type(self).__name__}: {', '.join(parts)}".removesuffix(": ")

    def _summary(self) -> list[tuple[str, pd.DataFrame]]:
        names = [name for name in self._shown or self.names if name != "run" and self._sent.get(name, {}).get("rows")]
        return [
            (name, self[name].dropna(axis="columns", how="all").drop(columns="engine", errors="ignore"))
            for name in names
        ]

    def __repr__(self) -> str:
        return "\n\n".join([self._title(), *(f"{name}\n{frame!r}" for name, frame in self._summary())])

    def _repr_html_(self) -> str:
        tables = (
            f"<p><b>{name}</b></p>{frame.to_html(max_rows=20, max_cols=20, na_rep='')}"
            for name, frame in self._summary()
        )
        return f"<p>{self._title()}</p>{''.join(tables)}"


class _OfBook(Result):
    _shown = ("trades", "totals")

    @property
    def trades(self) -> pd.DataFrame:
        """A row for each trade, indexed by `id`, with the columns of the CSV."""
        return self["trades"]

    @property
    def totals(self) -> pd.DataFrame:
        """A row for each total that was asked for, indexed as `all` and as in `desk=fx`."""
        return self._optional("totals")


class Prices(_OfBook):
    """Prices, with the risks and scenarios that were asked for."""

    __module__ = "lockstep"

    def _family(self, prefix: str, name: str) -> pd.DataFrame:
        columns = [column for column in self.trades.columns if column.startswith(prefix)]
        return self.trades[columns].set_axis(
            pd.Index([c.removeprefix(prefix) for c in columns], name=name), axis="columns"
        )

    @property
    def pnl(self) -> pd.DataFrame:
        """Each trade's profit and loss, with a column for each scenario."""
        return self._family("pnl ", "scenario")

    @property
    def vega_by_quote(self) -> pd.DataFrame:
        """Each trade's vega, with a column for each quote."""
        return self._family("vega ", "quote")

    @property
    def rho_by_tenor(self) -> pd.DataFrame:
        """Each trade's rho, with a column for each row of each curve."""
        return self._family("rho ", "tenor")

    @property
    def work(self) -> dict[str, int]:
        """In a session, how many models were `calibrated` and trades `simulated` for this result."""
        return dict(self._reply.get("work", {}))


class Explanation(_OfBook):
    """The change in value of each trade and total, its parts, and what the Greeks predicted."""

    __module__ = "lockstep"

    @property
    def events(self) -> pd.DataFrame:
        """What happened to the trades between the two jobs, such as payments and barriers that were hit."""
        return self._optional("events")

    def _summary(self) -> list[tuple[str, pd.DataFrame]]:
        return [(name, frame.filter(regex="(?<!_stderr)$")) for name, frame in super()._summary()]


class ValueAtRisk(_OfBook):
    """The value at risk and expected shortfall. `trades` and `totals` have a row for each confidence."""

    __module__ = "lockstep"
    _shown = ("totals", "trades")

    @property
    def days(self) -> pd.DataFrame:
        """The profit and loss under each day's moves."""
        return self["days"]


class Cashflows(_OfBook):
    """Expected cash flows. `totals` has a row for each date and currency of each total."""

    __module__ = "lockstep"
    _shown = ("totals", "chances")

    @property
    def flows(self) -> pd.DataFrame:
        """Each trade's expected payments by date."""
        return self["flows"]

    @property
    def chances(self) -> pd.DataFrame:
        """Each trade's chances of knock-out, call, exercise and the like."""
        return self["chances"]

    @property
    def chances_by_date(self) -> pd.DataFrame:
        return self["chances_by_date"]


class WatchList(Result):
    """What is about to happen to a book."""

    __module__ = "lockstep"

    @property
    def alerts(self) -> pd.DataFrame:
        """A row for each coming date, and for each level that is near."""
        return self["alerts"]


class Calibration(Result):
    """A calibrated model, and how well it reprices its quotes. It may stand wherever a saved model's file may."""

    __module__ = "lockstep"
    model: str
    """The text of the saved model."""

    @property
    def parameters(self) -> pd.DataFrame:
        return self["parameters"]

    @property
    def quotes(self) -> pd.DataFrame:
        return self["quotes"]

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Write the file that `lockstep calibrate --out` would."""
        Path(path).expanduser().write_bytes(self.model.encode())


class Paths(Result):
    """Simulated paths. Each array has a row for each path, and a column for each of `times`."""

    __module__ = "lockstep"

    @cached_property
    def arrays(self) -> dict[str, Floats]:
        """One for each underlying or basket, and under stochastic rates also `discount` and `short_rate`."""
        arrays = self._reply.get("arrays", ())
        return {sent["name"]: self._floats(sent, math.prod(sent["shape"])).reshape(sent["shape"]) for sent in arrays}

    @property
    def spot(self) -> Floats:
        """The levels of the only underlying."""
        names = [name for name in self.arrays if name not in ("discount", "short_rate")]
        if len(names) != 1:
            raise AttributeError(f"there is no one spot; take one of {', '.join(self.arrays)} from arrays")
        return self.arrays[names[0]]

    @property
    def times(self) -> Floats:
        """The years from today. `result["times"]` also has their dates."""
        return self["times"]["years"].to_numpy(np.float64)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> npt.NDArray[Any]:
        return np.array(self.spot, dtype) if copy else np.asarray(self.spot, dtype)

    def _title(self) -> str:
        return f"{super()._title()}; arrays {', '.join(f'{name} {array.shape}' for name, array in self.arrays.items())}"
