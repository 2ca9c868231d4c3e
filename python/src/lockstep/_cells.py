"""Python's values as the text of a cell, which Lockstep reads back to the same value."""

import datetime
import decimal
import enum
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

LISTS = (list, tuple, range, np.ndarray, pd.Index, pd.Series, pd.api.extensions.ExtensionArray)


def text_of(value: Any) -> str:
    """Return the empty text for a missing value, and raise TypeError for one that no cell can hold."""
    if isinstance(value, enum.Enum):
        return text_of(value.value)
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return _float_text(float(value))
    if value is None or value is pd.NA or value is pd.NaT or value is np.ma.masked:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime.timedelta | np.timedelta64):  # which NumPy counts among the integers
        return _tenor_text(value)
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, np.floating):  # a float32's 1.1 is 1.1, as it prints, and not 1.100000023841858
        return _float_text(float(np.format_float_scientific(value, unique=True)))
    if isinstance(value, datetime.date | np.datetime64):
        return _date_text(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return text_of(value[()])
    if isinstance(value, LISTS):
        return _list_text(value)
    return _rarer_text(value)


def _rarer_text(value: Any) -> str:
    if isinstance(value, decimal.Decimal):
        return "" if value.is_nan() else str(value)
    if isinstance(value, numbers.Real):
        return _float_text(float(value))
    if isinstance(value, datetime.time):
        clock = value.replace(tzinfo=None).isoformat("auto" if value.second or value.microsecond else "minutes")
        return f"{clock} {value.tzinfo}" if value.tzinfo else clock
    if isinstance(value, pd.Period) and value.start_time.date() == value.end_time.date():
        return _date_text(value.start_time)
    if isinstance(value, os.PathLike) or (isinstance(value, bytes) and os.fsdecode(value).isprintable()):
        return os.fsdecode(value)
    if type(value).__module__ == "uuid":
        return str(value)
    what = "a mapping" if isinstance(value, Mapping) else f"a value of type {type(value).__name__}"
    raise TypeError(f"{what} cannot stand here; give a number, a date, text or a list of them")


def _float_text(x: float) -> str:
    """A whole number has no point, since one empty cell turns a column of counts or of ids into floats."""
    if x != x:
        return ""
    return str(int(x)) if x.is_integer() and abs(x) < 2.0**64 else repr(x)


def _date_text(value: datetime.date | np.datetime64) -> str:
    """The date is that of the value's own zone. A time of day is kept, for Lockstep to refuse as it does in a file."""
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else _date_text(pd.Timestamp(value))
    if not isinstance(value, datetime.datetime):
        return value.isoformat()
    if value.time() == datetime.time() and not getattr(value, "nanosecond", 0):
        return value.date().isoformat()
    return value.isoformat()


def _tenor_text(value: datetime.timedelta | np.timedelta64) -> str:
    if isinstance(value, np.timedelta64):
        if np.isnat(value):
            return ""
        if (unit := np.datetime_data(value.dtype)[0]) in "YM":
            return f"{value.astype(int)}{unit}"
    days, rest = divmod(pd.Timedelta(value), pd.Timedelta(days=1))
    if rest:
        raise TypeError(f"{value} is not a whole number of days")
    return f"{days}D"


def _list_text(values: Any) -> str:
    """The brackets tell a list of one time from a count."""
    items = [text_of(value) for value in items_of(values)]
    if "" in items:
        raise TypeError("the list has an empty item")
    return f"[{' '.join(items)}]" if items else ""


def texts_of(array: Any) -> list[str]:
    """Return the text of each item of an array that has none missing, quickly for the types of a big book."""
    if getattr(array.dtype, "numpy_dtype", array.dtype) == np.float64:
        return list(map(_float_text, np.asarray(array, np.float64).tolist()))
    if isinstance(array.dtype, pd.StringDtype):
        return list(array.tolist())
    return list(map(text_of, items_of(array)))


def items_of(values: Any) -> list[Any]:
    """Return the items of a list or an array. A float32 stays one, where pandas would widen it."""
    dtype = getattr(values, "dtype", None)
    dtype = getattr(dtype, "numpy_dtype", dtype)
    if isinstance(dtype, np.dtype) and dtype.kind == "f" and not isinstance(values, np.ndarray):
        return list(values.to_numpy(dtype=dtype, na_value=np.nan))
    return list(values)
