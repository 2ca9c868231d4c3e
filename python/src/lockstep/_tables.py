"""A frame as the CSV text that Lockstep reads, so that one reader gives frames and files their meaning."""

import bisect
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from lockstep._cells import LISTS, items_of, text_of, texts_of
from lockstep._errors import InputError, Place

_QUOTED = re.compile(r'[",\n\r]')
_BREAK = re.compile(r"\r\n?|\n")
_LIKE_THOUSANDS = re.compile(r"\.\d{3}(?![\de])")
_DECIMAL_COMMA = re.compile(r',\d+ ?%?"')
_CURVE = ("maturity", "rate|discount|deposit|swap")

# By a table's key: the column that an index with no name stands for, and what a Series may fill, the default first.
LAYOUTS = {
    "trades": ("id", ""),
    "shocks": ("scenario", ""),
    "moves": ("date", "spot|.*"),
    "vols": ("expiry", "atm"),
    "history": ("date", "spot|rate"),
    "rate_fixings": ("date", "rate"),
    "dividends": ("ex_date", "cash|proportion"),
    "forwards": ("maturity", "points|outright"),
    "domestic": _CURVE,
    "foreign": _CURVE,
    "projection": _CURVE,
}
# The headings that make such an index needless. docs/tables.md has these names.
_HEADINGS = {
    "id": "id|(trade|deal)(id|no|number|ref)?|ticket|ref|name",
    "scenario": "scenario(name|id)?|name",
    "date": ".*date|scenario",
    "": ".*date|expiry|expiration|maturity|.*tenor|term|pillar|time|years|scenario",
}


class Table:
    """The text of a frame, which knows the row of each of its lines."""

    def __init__(self, value: Any, name: str, key: str, has_decimal_commas: Callable[[], bool]) -> None:
        self.name = name
        self.unfit: dict[str, InputError] = {}
        """By heading, the first value that no cell can hold. It is a fault unless Lockstep ignores that column."""
        frame = self._frame_of(value, key)
        self._index = frame.index
        columns: list[tuple[str, Any]] = [
            *_index_columns(frame, key),
            *((_heading(label), cells) for label, cells in frame.items()),
        ]
        header = ",".join(_quoted(heading) for heading, _ in columns)
        texts = [self._texts(heading, cells) for heading, cells in columns]
        self.text = "\n".join([header, *map(",".join, zip(*texts, strict=True)), ""])
        if _LIKE_THOUSANDS.search(self.text) and (_DECIMAL_COMMA.search(self.text) or has_decimal_commas()):
            texts = [_unmistakable(cells, text) for (_, cells), text in zip(columns, texts, strict=True)]
            self.text = "\n".join([header, *map(",".join, zip(*texts, strict=True)), ""])
        self._starts: list[int] | range = range(2, len(frame) + 2)
        if "\r" in self.text or self.text.count("\n") > len(frame) + 1:  # a cell has a line break
            records = [header, *map(",".join, zip(*texts, strict=True))]
            self._starts = list(accumulate((len(_BREAK.split(record)) for record in records[:-1]), initial=1))[1:]

    def _frame_of(self, value: Any, key: str) -> pd.DataFrame:
        if isinstance(value, pd.DataFrame):
            return value
        if isinstance(value, pd.Series) and key != "trades":
            filled = LAYOUTS.get(key, ("", ""))[1]
            keeps_name = not filled or (value.name is not None and re.fullmatch(filled, str(value.name)))
            return value.to_frame(value.name if keeps_name else filled.split("|")[0])
        if isinstance(value, np.ndarray) and value.dtype.names:
            return pd.DataFrame(value)
        if isinstance(value, Mapping) and value and all(isinstance(cells, LISTS) for cells in value.values()):
            return pd.DataFrame({name: pd.Series(items_of(cells), dtype=object) for name, cells in value.items()})
        several = isinstance(value, Iterable) and not isinstance(value, Mapping | pd.Series)
        rows: list[Any] = [row._asdict() if hasattr(row, "_asdict") else row for row in (value if several else [value])]
        if all(isinstance(row, Mapping | pd.Series) for row in rows):
            columns = ["id", "type"] if key == "trades" and not rows else None
            return pd.DataFrame([dict(row) for row in rows], columns=columns, dtype=object)
        stray = next(type(row).__name__ for row in rows if not isinstance(row, Mapping | pd.Series))
        found = f"{type(value).__name__} of {stray}" if several else stray
        raise InputError(
            f"{self.name}: expected a path, a frame, a dict or a list of dicts, and not {found}", Place(self.name)
        )

    def _texts(self, heading: str, cells: "pd.Series[Any] | pd.Index[Any]") -> list[str]:
        try:
            if cells.dtype == object:  # whose cells cannot be grouped, since True equals 1
                return _all_quoted([cell if type(cell) is str else text_of(cell) for cell in cells.tolist()])
            codes, distinct = pd.factorize(_narrow(cells))
            texts = [*_all_quoted(texts_of(distinct)), ""]  # a missing cell's code is -1
            return [texts[code] for code in codes.tolist()]
        except (TypeError, ValueError, NotImplementedError):  # a bad cell, or lists in Arrow
            return [self._text(heading, cell, position) for position, cell in enumerate(items_of(cells))]

    def _text(self, heading: str, cell: Any, position: int) -> str:
        try:
            return _quoted(text_of(cell))
        except (TypeError, ValueError) as reason:
            if heading not in self.unfit:
                where, place = self._row(position, heading)
                self.unfit[heading] = InputError(f"{where}: {heading}: {reason}", place)
            return _quoted(str(cell))

    def locate(self, line: int, field: str | None) -> tuple[str, Place]:
        """Return how Python would name a line's row, and its place."""
        position = bisect.bisect_right(self._starts, line) - 1
        return self._row(position, field) if position >= 0 else (self.name, Place(self.name, field=field))

    def _row(self, position: int, field: str | None) -> tuple[str, Place]:
        label = self._index[position : position + 1].tolist()[0]
        where = f"{self.name}.loc[{label!r}]" if self._index.is_unique else f"{self.name}.iloc[{position}]"
        return where, Place(self.name, field=field, row=label, position=position)


def _narrow(cells: "pd.Series[Any] | pd.Index[Any]") -> Any:
    """Return an array whose distinct values keep their type, as those of a categorical of float32 would not."""
    array = cells.array
    if isinstance(array, pd.Categorical) and array.categories.dtype.kind == "f":
        return array.astype(array.categories.dtype)
    return array


def _unmistakable(cells: Any, texts: list[str]) -> list[str]:
    """Among decimal commas the float 1.125 might be read as 1125, and 1.1250 cannot be."""
    pairs = zip(items_of(cells), texts, strict=True)
    return [text if isinstance(cell, str) else _LIKE_THOUSANDS.sub(r"\g<0>0", text) for cell, text in pairs]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text


def _all_quoted(texts: list[str]) -> list[str]:
    return list(map(_quoted, texts)) if _QUOTED.search("".join(texts)) else texts


def plain(heading: str) -> str:
    """Return what is left of a heading however it is spelt."""
    return re.sub(r"[\W_]", "", heading).lower()


def _heading(label: Any) -> str:
    """Columns on two levels, such as ("call", "bid"), are read as one name."""
    return " ".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)


def _index_columns(frame: pd.DataFrame, key: str) -> list[tuple[str, "pd.Index[Any]"]]:
    """An index with a name is a column. One without is the table's first column, unless it only numbers the rows."""
    index = frame.index
    if any(name is not None for name in index.names):
        levels = [(name, level) for level, name in enumerate(index.names) if name is not None]
        return [(str(name), index.get_level_values(level)) for name, level in levels if name not in frame.columns]
    headings = [plain(_heading(label)) for label in frame.columns]
    if key in ("correlations", "matrix", "table", "") and set(index) & set(frame.columns):
        return [("", index)]
    column = LAYOUTS[key][0] if key in LAYOUTS else "date" if isinstance(index, pd.DatetimeIndex) else ""
    has_it = any(re.fullmatch(_HEADINGS.get(key and column, _HEADINGS[""]), heading) for heading in headings)
    may_be_years = column in ("maturity", "expiry") and 0 not in index
    numbers_rows = index.dtype.kind in "iu" and not may_be_years
    return [] if not column or has_it or numbers_rows or index.nlevels > 1 else [(column, index)]
