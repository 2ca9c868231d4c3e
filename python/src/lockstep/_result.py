"""A result, whose tables become frames with the bits of the command's output."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd

Floats = npt.NDArray[np.float64]

# That of a column of text in this pandas, so that an empty column has the type of a full one.
_TEXT: Any = pd.Series(["text"]).dtype
_OF_TOTAL = ("total_by", "total_of", "by", "of")
R = TypeVar("R", bound="Result")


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

    def __iter__(self) -> Iterator[str]:
        return iter(self._sent)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            if name not in self._sent:
                raise KeyError(f"{name!r} is not one of {', '.join(self.names)}")
            self._frames[name] = self._frame(self._sent[name])
        return self._frames[name]

    def _optional(self, name: str) -> pd.DataFrame:
        return self[name] if name in self._sent else pd.DataFrame()

    def _part(self, name: str, kind: type[R]) -> R:
        """Return one of several results, whose tables start with its name and whose run is a row of `runs`."""
        parts = [row[0] for row in self._rows("runs")]
        if name not in parts:
            raise AttributeError(f"this run has no {name}; its parts are {', '.join(parts)}")
        row = parts.index(name)
        run = [
            {**c, "values": c["values"][row : row + 1]} if "values" in c else {**c, "offset": c["offset"] + 8 * row}
            for c in self._sent["runs"]["columns"][1:]
        ]
        own = [{**f, "name": n.removeprefix(f"{name}_")} for n, f in self._sent.items() if n.startswith(name)]
        return kind({**self._reply, "frames": [*own, {"name": "run", "rows": 1, "columns": run}]}, self.warnings)

    def _frame(self, sent: dict[str, Any]) -> pd.DataFrame:
        names = [column["name"] for column in sent["columns"]]
        arrays = [self._array(column, sent["rows"]) for column in sent["columns"]]
        index, table = None, sent["name"].rpartition("_")[2]  # a morning has prices_trades
        if table == "trades" and names[0] == "id":
            index = pd.Index(arrays.pop(0), name=names.pop(0))
        elif table == "totals" and names[0] == "id":
            del names[0], arrays[0]
        if table == "totals" and (keys := [name for name in names if name in _OF_TOTAL]):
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
