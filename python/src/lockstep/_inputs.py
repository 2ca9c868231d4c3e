"""What one call sends to the engine: its command line, and the files that it holds in memory."""

import base64
import contextlib
import copy
import os
import re
from collections import ChainMap
from collections.abc import Iterable, Mapping, MutableMapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from lockstep._cells import LISTS, items_of, text_of
from lockstep._document import Document
from lockstep._errors import InputError, Place
from lockstep._options import Job
from lockstep._results import Calibration
from lockstep._tables import LAYOUTS, Table, plain

_TABLES = ("trades", "shocks", "moves")
_LADDERS = ("ladder", "grid")
_LISTED = ("greeks", "totals")  # flags that may have a list, and cannot be false
_QUOTED_OR_COMMENT = re.compile(r"""((?<!\w)(?:"(?:\\.|[^"\\\n])*"|'[^'\n]*'))|(?<![^\s\ufeff])#.*""")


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
        self._jobs: list[Job] = []
        self._stand_ins: set[str] = set()
        self._overridden: set[str] = set()  # the job's keys whose files a keyword replaces
        self._unfit: list[tuple[str, str, InputError]] = []  # the file, the heading and the fault

    def copy(self) -> "Inputs":
        other = copy.copy(self)
        other.files, other.sources, other._stand_ins = dict(self.files), dict(self.sources), set(self._stand_ins)
        other._unfit = []
        return other

    def layer(self) -> "Inputs":
        """Return those of a further request, which sends only its own files but may hear of these."""
        other = copy.copy(self)
        other.files, other.sources, other._unfit = {}, ChainMap({}, self.sources), []
        return other

    def job(self, job: Job, name: str = "job") -> str:
        """Return the job's argument."""
        self._jobs.append({"formats": job.get("formats")} if isinstance(job, Mapping) else job)
        if isinstance(job, Mapping):
            return self._keep(f"<{name}>", Document(job, name, self._attach))
        if isinstance(job, str | os.PathLike):
            return _path_text(job)
        raise InputError(f"{name}: expected a path or a dict, and not {type(job).__name__}", Place(name))

    def stand_in(self, jobs: list[str], tables: Mapping[str, Any] | None, options: Mapping[str, Any]) -> None:
        """Hide files behind tables, by the names that the jobs give them. The options hold for the first job."""
        self._overridden = self._overridden | {key for key in _TABLES if options.get(key) is not None}
        for name, value in (tables or {}).items():
            uses = [(job, key) for job in jobs for key in self._keys_of(job, os.fspath(name))]
            if not uses:
                raise InputError(f"tables: the job names no file {name!r}", Place(field="tables"))
            if all(job == jobs[0] and key in self._overridden for job, key in uses):
                reason = f"{name!r} would not be read, since {uses[0][1]}= takes its place"
                raise InputError(f"tables: {reason}", Place(field="tables"))
            for path, key in {os.path.normpath(Path(job).parent / name): key for job, key in uses}.items():
                if isinstance(value, str | os.PathLike):
                    self.files[path] = self._read(value)
                    self.sources.pop(path, None)
                else:
                    table = Table(value, f"tables[{name!r}]", key if key in LAYOUTS else "", self._has_decimal_commas)
                    self._stand_ins.add(self._keep(path, table))

    def _keys_of(self, job: str, file: str) -> list[str]:
        """Return the key, if any, at each mention. A misspelt name must not leave the file on the disk in use."""
        text = _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "", self._text_of_job(job))
        return re.findall(rf"""(?:\b(\w+)["']?\s*:\s*["']?)?(?<![\w./-])(?:\./)?{re.escape(file)}(?![\w./-])""", text)

    def _has_decimal_commas(self) -> bool:
        for job in self._jobs:
            with contextlib.suppress(InputError):  # a session's file may have gone
                text = str(job) if isinstance(job, Mapping) else self._text_of_job(os.fspath(job))
                if re.search(r"decimal\W+comma", text, re.IGNORECASE):
                    return True
        return False

    def _text_of_job(self, job: str) -> str:
        """Return it in each encoding that it may have, to be searched."""
        held = self.files.get(job) or self._read(job)
        data = held.encode() if isinstance(held, str) else base64.b64decode(held["base64"])
        names = ("utf-16", "utf-16-be", "utf-32") if b"\0" in data else ("utf-8-sig", "cp1252")
        return "\n".join(data.decode(name, "ignore") for name in names)

    def _read(self, path: "str | os.PathLike[str]") -> dict[str, str]:
        try:
            return {"base64": base64.b64encode(Path(self.folder, Path(path).expanduser()).read_bytes()).decode()}
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}", Place(os.fspath(path))) from None

    def table(self, value: Any, name: str, key: str, shown: str = "") -> str:
        if isinstance(value, str | os.PathLike):
            return _path_text(value)
        return self._keep(f"<{name}>", Table(value, shown or name, key, self._has_decimal_commas))

    def model(self, calibration: Calibration, name: str) -> str:
        self.files[f"<{name}.json>"] = calibration.model
        return f"<{name}.json>"

    def _attach(self, value: Any, keys: tuple[Any, ...], where: str) -> str:
        name = quote(".".join(map(str, keys)), safe=" ")
        return self.model(value, name) if isinstance(value, Calibration) else self.table(value, name, keys[-1], where)

    def _keep(self, path: str, source: "Table | Document") -> str:
        try:
            source.text.encode()
        except UnicodeEncodeError as error:
            where, place = source.locate(source.text.count("\n", 0, error.start) + 1, None)
            raise InputError(f"{where}: {source.text[error.start]!r} is not a character", place) from None
        self.files[path], self.sources[path] = source.text, source
        if isinstance(source, Table):
            self._unfit += [(path, heading, error) for heading, error in source.unfit.items()]
        return path

    def check_cells(self, warnings: Iterable[Mapping[str, Any]]) -> None:
        """Raise for a value that no cell can hold, unless the engine says that it ignored its column."""
        unfit, self._unfit = self._unfit, []
        ignored = [w["message"].rpartition(": unknown column")[0] for w in warnings if w["code"] == "unknown-column"]
        for path, heading, error in unfit:
            if not any(text.startswith(path) and plain(text.partition(": ")[2]) == plain(heading) for text in ignored):
                raise error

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
            return ["=" + self.table(value, name, name)]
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
            text = _path_text(text)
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


def _path_text(path: "str | os.PathLike[str]") -> str:
    return os.path.expanduser(path)  # noqa: PTH111, since Path would also respell it


def _joined(value: Any) -> str:
    if isinstance(value, set | frozenset):
        value = sorted(value)
    return ",".join(map(text_of, items_of(value))) if isinstance(value, LISTS) else text_of(value)
