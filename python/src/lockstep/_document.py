"""A job that is a dict, as the text that Lockstep reads."""

import datetime
import json
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lockstep._cells import LISTS, items_of, text_of
from lockstep._errors import InputError, Place
from lockstep._results import Calibration
from lockstep._tables import LAYOUTS

# Makes a file of a frame or a model, given its keys and how Python would name it, and returns the file's name.
Attach = Callable[[Any, tuple[Any, ...], str], str]

# JSON may have these as they are, and YAML may not.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffd-\uffff]")
_DEEPEST = 40
_PLAIN = {str, int, float, bool, type(None), datetime.date, pd.Timestamp, type(pd.NaT), np.float64, np.int64}
_encode = json.JSONEncoder(ensure_ascii=False).encode


def _is_table(value: Any, key: Any) -> bool:
    return isinstance(value, pd.Series) and key in LAYOUTS


def _plain_row(value: Any) -> str | None:
    """Return a row of common scalars on one line and without its empty cells, which is quick for a big book."""
    if type(value) is not dict or not _PLAIN.issuperset(map(type, value.values())):
        return None
    cells = {str(key): cell if type(cell) is str else text_of(cell) for key, cell in value.items() if cell == cell}
    return _encode(cells)


class Document:
    """A dict as JSON with a line to each key, which knows the keys that lead to each of its lines."""

    def __init__(self, job: Mapping[Any, Any], name: str, attach: Attach) -> None:
        self.name = name
        self._lines: list[str] = []
        self._keys: list[tuple[Any, ...]] = []
        self._write(job, (), "", attach)
        self.text = _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", "\n".join(self._lines))
        self._lines.clear()

    def _write(self, value: Any, keys: tuple[Any, ...], lead: str, attach: Attach) -> None:
        if len(keys) > _DEEPEST:
            raise InputError(
                f"{self._where(keys[:2])}: is nested too deeply; does it contain itself?", Place(self.name)
            )
        self._keys.append(keys)
        if keys and isinstance(keys[-1], int) and (row := _plain_row(value)):
            self._lines.append(lead + row)
            return
        if isinstance(value, Mapping) or (isinstance(value, pd.Series) and keys[-1] in ("weights", "initial")):
            brackets, items = (
                "{}",
                [(key, _encode(str(key)) + ": ", item) for key, item in value.items()],
            )
        elif isinstance(value, LISTS) and not _is_table(value, keys[-1]) and getattr(value, "ndim", 1) > 0:
            brackets, items = "[]", [(position, "", item) for position, item in enumerate(items_of(value))]
        else:
            self._lines.append(lead + _encode(self._scalar(value, keys, attach) or None))
            return
        self._lines.append(lead + brackets[0])
        for count, (key, label, item) in enumerate(items):
            self._lines[-1] += "," if count else ""
            self._write(item, (*keys, key), label, attach)
        self._lines[-1] += brackets[1]

    def _scalar(self, value: Any, keys: tuple[Any, ...], attach: Attach) -> str:
        """Lockstep reads a job's numbers from their text, whether or not they are quoted."""
        if type(value) is str:
            return value
        if isinstance(value, pd.DataFrame | pd.Series | Calibration):
            return attach(value, (self.name, *keys), self._where(keys))
        try:
            return text_of(value)
        except (TypeError, ValueError) as reason:
            raise InputError(f"{self._where(keys)}: {reason}", Place(self.name, field=str(keys[-1]))) from None

    def _where(self, keys: tuple[Any, ...]) -> str:
        return self.name + "".join(f"[{key!r}]" for key in keys)

    def locate(self, line: int, field: str | None) -> tuple[str, Place]:
        """Return how Python would name what holds a line's key, and its place."""
        keys = self._keys[line - 1] if 0 < line <= len(self._keys) else ()
        if keys and keys[-1] == field:
            keys = keys[:-1]
        position = next((key for key in keys if isinstance(key, int)), None)
        return self._where(keys), Place(self._where(keys), field=field, row=position, position=position)
