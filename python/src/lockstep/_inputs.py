"""What one call sends to the engine: its command line, and the files that it holds in memory."""

import base64
import copy
import json
import os
import re
from collections import ChainMap
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from lockstep._cells import LISTS, items_of, text_of
from lockstep._errors import InputError, Place
from lockstep._options import Job
from lockstep._results import Calibration
from lockstep._tables import LAYOUTS, Table

_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffd-\uffff]")  # which JSON may have as they are, and YAML not
_TABLES = ("trades", "shocks", "moves", "old_trades", "new_trades")
_LADDERS = ("ladder", "grid")
_LISTED = ("greeks", "totals")  # flags that may have a list, and cannot be false
_DEEPEST = 40


class Inputs:
    """A file in memory is named as in <market.vols>. Messages about it are put back into Python's terms."""

    def __init__(self, folder: "str | os.PathLike[str] | None" = None) -> None:
        try:
            self.folder = str(Path(folder or "").expanduser().absolute())
        except FileNotFoundError:
            raise InputError("the working folder has been removed; change to another, or give folder=") from None
        if folder and not Path(self.folder).is_dir():
            raise InputError(f"folder: {folder} is not a folder", Place(field="folder"))
        self.files: dict[str, Any] = {}
        self.sources: MutableMapping[str, Table | Document] = {}
        self._stand_ins: set[str] = set()

    def copy(self) -> "Inputs":
        other = copy.copy(self)
        other.files, other.sources, other._stand_ins = dict(self.files), dict(self.sources), set(self._stand_ins)
        return other

    def layer(self) -> "Inputs":
        """Return those of a further request, which sends only its own files but may hear of these."""
        other = copy.copy(self)
        other.files, other.sources = {}, ChainMap({}, self.sources)
        return other

    def job(self, job: Job, name: str = "job", tables: Mapping[str, Any] | None = None) -> str:
        """Return the job's argument. `tables` stand in for files, by the names that the job gives them."""
        if isinstance(job, Mapping):
            path = self._keep(f"<{name}>", Document(job, name, self))
        elif isinstance(job, str | os.PathLike):
            path = os.path.expanduser(job)  # noqa: PTH111, as Path would respell it
        else:
            raise InputError(f"{name}: expected a path or a dict, and not {type(job).__name__}", Place(name))
        self.stand_in(path, tables or {})
        return path

    def stand_in(self, job: str, tables: Mapping[str, Any]) -> None:
        for name, value in tables.items():
            if not self._names(job, name):
                raise InputError(f"tables: the job names no file {name!r}", Place(field="tables"))
            path = os.path.normpath(Path(job).parent / name)
            if isinstance(value, str | os.PathLike):
                self.files[path] = self.read(value)
                self.sources.pop(path, None)
            else:
                self._stand_ins.add(self._keep(path, Table(value, f"tables[{name!r}]", "")))

    def _names(self, job: str, file: str) -> bool:
        """A misspelt name must not leave the file on the disk in use."""
        held = self.files.get(job) or self.read(job)
        data = held.encode() if isinstance(held, str) else base64.b64decode(held["base64"])
        texts = (data.decode(encoding, "ignore") for encoding in ("utf-8", "cp1252", "utf-16", "utf-16-be", "utf-32"))
        return any(re.search(rf"(?<![\w./-])(\./)?{re.escape(file)}(?![\w./-])", text) for text in texts)

    def read(self, path: "str | os.PathLike[str]") -> dict[str, str]:
        try:
            return {"base64": base64.b64encode(Path(self.folder, Path(path).expanduser()).read_bytes()).decode()}
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}", Place(os.fspath(path))) from None

    def table(self, value: Any, name: str, key: str, shown: str = "") -> str:
        if isinstance(value, str | os.PathLike):
            return os.path.expanduser(value)  # noqa: PTH111
        return self._keep(f"<{name}>", Table(value, shown or name, key))

    def model(self, calibration: Calibration, name: str) -> str:
        self.files[f"<{name}.json>"] = calibration.model
        return f"<{name}.json>"

    def _keep(self, path: str, source: "Table | Document") -> str:
        try:
            source.text.encode()
        except UnicodeEncodeError as error:
            where, place = source.locate(source.text.count("\n", 0, error.start) + 1, None)
            raise InputError(f"{where}: {source.text[error.start]!r} is not a character", place) from None
        self.files[path], self.sources[path] = source.text, source
        return path

    def flags(self, options: Mapping[str, Any]) -> list[str]:
        """Each keyword is the flag of that name."""
        flags = []
        for name, value in options.items():
            try:
                flags += [f"--{name.replace('_', '-')}{text}" for text in self._flag_values(name, value)]
            except TypeError as reason:
                raise InputError(f"{name}: {reason}", Place(field=name)) from None
        return flags

    def _flag_values(self, name: str, value: Any) -> list[str]:
        if value is None:
            return []
        if name in _TABLES:
            return ["=" + self.table(value, name, name.rpartition("_")[2])]
        if isinstance(value, Calibration):
            return ["=" + self.model(value, name)]
        if name in _LADDERS and isinstance(value, Mapping):
            return [f"={shock}={_joined(sizes)}" for shock, sizes in value.items()]
        if name in _LADDERS and isinstance(value, LISTS):
            return [f"={ladder}" for ladder in value]
        if pd.api.types.is_bool(value):
            return [""] if value else [] if name in _LISTED else ["=false"]
        text = _joined(value)
        if name in ("model", "report", "workbook", "out"):
            text = os.path.expanduser(text)  # noqa: PTH111
        return [] if name in _LISTED and not text else [f"={text}"]

    def translate(self, message: str) -> str:
        """Name each place in a frame or a dict as Python would."""
        pattern = "|".join(["<[^<>]+>", *map(re.escape, self._stand_ins)])
        return re.sub(rf"({pattern})(?::(\d+))?(?=(?:: ([^:]+):)?)", self._named, message)

    def _named(self, found: re.Match[str]) -> str:
        source = self.sources.get(found[1])
        return source.locate(int(found[2] or 0), found[3])[0] if source else found[0]

    def place(self, error: Mapping[str, Any]) -> Place:
        file, line, field = error.get("file"), error.get("line"), error.get("field")
        return (
            self.sources[file].locate(line or 0, field)[1]
            if file and file in self.sources
            else Place(file, line, field)
        )

    def located(self, findings: pd.DataFrame) -> pd.DataFrame:
        """Give a finding in a frame or a dict its name for a `file`, and its label for a `row`."""
        places = [
            self.place({"file": file, "line": None if pd.isna(line) else int(line), "field": field})
            for file, line, field in findings[["file", "row", "column"]].itertuples(index=False)
        ]
        rows = pd.Series([place.line or place.row for place in places], dtype=object)
        return findings.assign(file=pd.Series([place.file for place in places], dtype=findings["file"].dtype), row=rows)


def _joined(value: Any) -> str:
    if isinstance(value, set | frozenset):
        value = sorted(value)
    return ",".join(map(text_of, items_of(value))) if isinstance(value, LISTS) else text_of(value)


def _is_table(value: Any, key: Any) -> bool:
    return isinstance(value, pd.Series) and key in LAYOUTS


class Document:
    """A dict as JSON with a line to each key, which knows the keys that lead to each of its lines."""

    def __init__(self, job: Mapping[Any, Any], name: str, inputs: Inputs) -> None:
        self.name = name
        self._lines: list[str] = []
        self._keys: list[tuple[Any, ...]] = []
        self._write(job, (), "", inputs)
        self.text = _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", "\n".join(self._lines))
        self._lines.clear()

    def _write(self, value: Any, keys: tuple[Any, ...], lead: str, inputs: Inputs) -> None:
        if len(keys) > _DEEPEST:
            raise InputError(
                f"{self._where(keys[:2])}: is nested too deeply; does it contain itself?", Place(self.name)
            )
        self._keys.append(keys)
        if isinstance(value, Mapping) or (isinstance(value, pd.Series) and keys[-1] in ("weights", "initial")):
            brackets, items = (
                "{}",
                [(key, json.dumps(str(key), ensure_ascii=False) + ": ", item) for key, item in value.items()],
            )
        elif isinstance(value, LISTS) and not _is_table(value, keys[-1]) and getattr(value, "ndim", 1) > 0:
            brackets, items = "[]", [(position, "", item) for position, item in enumerate(items_of(value))]
        else:
            self._lines.append(lead + json.dumps(self._scalar(value, keys, inputs) or None, ensure_ascii=False))
            return
        self._lines.append(lead + brackets[0])
        for count, (key, label, item) in enumerate(items):
            self._lines[-1] += "," if count else ""
            self._write(item, (*keys, key), label, inputs)
        self._lines[-1] += brackets[1]

    def _scalar(self, value: Any, keys: tuple[Any, ...], inputs: Inputs) -> str:
        """Lockstep reads a job's numbers from their text, whether or not they are quoted."""
        if type(value) is str:
            return value
        if isinstance(value, pd.DataFrame | pd.Series | Calibration):
            name = quote(".".join(map(str, (self.name, *keys))), safe=" ")
            if isinstance(value, Calibration):
                return inputs.model(value, name)
            return inputs.table(value, name, str(keys[-1]), self._where(keys))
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
