"""A job that stays in the engine between calls, so that only what has changed is done again."""

from __future__ import annotations

import dataclasses
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from lockstep._cells import items_of, text_of
from lockstep._child import Child, Reply
from lockstep._errors import EngineError, InputError, Place
from lockstep._history import History, Request, move
from lockstep._inputs import Inputs
from lockstep._options import Ids, Job, Progress, Rows, SessionAsks, SessionOptions, Spots, checked
from lockstep._progress import shown
from lockstep._replies import result_of
from lockstep._result import Notice, Result
from lockstep._results import Prices

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Levels = Mapping[str, float]


class Session:
    """A warm job. Its results have the bits of a job that is written with the same market, model and trades.

        with lockstep.Session("job.yaml") as session:
            session.move(1.12)
            session.add({"id": "new", "type": "vanilla", "option": "call", "strike": 1.15, "expiry": "6M"})
            session.price(greeks=["delta"]).trades

    The keywords are those of `lockstep.price`, and hold for every `price`. A change that raises leaves the session as
    it was. The session keeps a history of its changes, from which it is rebuilt if its process dies, after a fork, and
    when it is unpickled. Threads may share one, and take turns.
    """

    __module__ = "lockstep"
    _history: History

    def __init__(self, job: Job, **options: Unpack[SessionOptions]) -> None:
        self.warnings: list[Notice] = []
        """Those of the job and its calibration."""
        self._child: Child | None = None
        self._progress: Progress = None
        self._closed = False
        self._in_doubt = False  # whether the process may differ from the history
        self._new_lock()
        try:
            self.replace(job, **options)
        except BaseException:
            self.close()
            raise

    def replace(self, job: Job, **options: Unpack[SessionOptions]) -> None:
        """Take another job, book and keywords, and keep the calibrations and values that still apply."""
        flags = checked(options, SessionOptions)
        inputs, strict = Inputs(flags.pop("folder", None)), bool(flags.get("strict"))
        name = inputs.job(job)
        inputs.stand_in([name], flags.pop("tables", None), flags)
        with self._lock:
            self._progress = flags.pop("progress", self._progress)
            args = [*inputs.flags(flags), "--", name]
            request = {"method": "open", "args": args, "folder": inputs.folder, "files": inputs.files}
            self.warnings = self._change(request, inputs, lambda done, spots: History((done,), inputs, spots, strict))

    def update(self, tables: Mapping[str, Rows] | None = None) -> None:
        """Read the job's files again, with `tables` in place of those of their names, such as new quotes.

        Earlier `tables` go on hiding their files. Trades that were added or removed stay so, and the spots go back to
        the job's.
        """
        with self._lock:
            past, inputs = self._history, self._history.inputs.copy()
            inputs.stand_in([past.job], tables, {})
            request = {"method": "update", "files": inputs.files}
            self.warnings = self._change(request, inputs, lambda done, spots: past.after_update(done, inputs, spots))

    def move(self, spot: Spots, recalibrate: bool = False) -> None:
        """Set the spot to a new level, or the spots of some underlyings by name.

        The model is held, as in a scenario, unless `recalibrate` asks to fit it again at the spots that now stand.
        """
        levels = spot.items() if hasattr(spot, "items") else [("", spot)]
        request = move({str(name): _level(level) for name, level in levels}, bool(recalibrate))
        with self._lock:
            past = self._history
            self._change(request, past.inputs, lambda _, spots: past.after_move(spots, recalibrate))

    def add(self, trades: Rows) -> None:
        """Add trades, or replace those of the same ids: a frame, a dict, a list of dicts or a table's path."""
        with self._lock:
            past, inputs = self._history, self._history.inputs.layer()
            name = inputs.table(trades, f"trades {len(past.requests)}", "trades", "trades")
            if name in inputs.files:  # for the row of a later error
                past.inputs.sources[name] = inputs.sources[name]
            request = {"method": "put", "trades": name, "files": inputs.files}
            self._change(request, inputs, lambda done, _: past.after_edit(done))

    def remove(self, ids: Ids) -> None:
        """Remove a trade, or several."""
        with self._lock:
            past = self._history
            self._change({"method": "remove", "ids": _ids(ids)}, past.inputs, lambda done, _: past.after_edit(done))

    def price(self, ids: Ids | None = None, **asks: Unpack[SessionAsks]) -> Prices:
        """Price the book as it now stands, or only the trades of some ids. The keywords are laid over the session's."""
        with self._lock:
            inputs = self._history.inputs.layer()
            args = inputs.flags(checked(asks, SessionAsks))
            request: Request = {"method": "value", "args": args, "files": inputs.files}
            if ids is not None:
                request["ids"] = _ids(ids)
            return result_of(Prices, self._ask(request), inputs, self._history.strict)

    @property
    def spots(self) -> dict[str, float]:
        """The spot of each underlying. That of a job with no `underlyings` has the empty name."""
        return dict(self._history.spots)

    @property
    def pid(self) -> int | None:
        """The id of the engine's process, if one is running."""
        return self._child.pid if self._child and self._child.is_alive() else None

    def close(self) -> None:
        """End the process, and any call that another thread is making."""
        self._closed = True
        self._stop()

    def _stop(self) -> None:
        if self._child:
            self._child.close()

    def _change(self, request: Request, inputs: Inputs, after: Callable[[Request, Levels], History]) -> list[Notice]:
        """What the request read from the disk is kept with it, since a replay might find other files there."""
        try:
            reply = self._ask({**request, "record": True} if "files" in request else request)
            self._in_doubt = "error" not in reply
            result = result_of(Result, reply, inputs)  # which a filter of warnings may make raise, so it comes first
            done = {**request, "disk": reply["disk"]} if "disk" in reply else request
            self._history = after(done, dict(result._rows("spots")))
            self._in_doubt = False
        finally:
            if self._in_doubt:  # as after Ctrl-C
                self._stop()
        return result.warnings

    def _ask(self, request: Request) -> Reply:
        if self._closed:
            raise InputError("the session is closed")
        with shown(self._progress) as watcher:
            if self._in_doubt or self._child is None or not self._child.is_alive():
                self._in_doubt = True
                self._stop()
                self._child = Child()
                for past in self._history.replay() if hasattr(self, "_history") else ():
                    if failure := self._child.ask({**past, "session": "s"}, watcher).get("error"):
                        raise EngineError(f"the session could not be rebuilt: {failure['message']}")
            self._in_doubt = request["method"] != "value"
            return self._child.ask({**request, "session": "s"}, watcher)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()
        _sessions.add(self)

    def __getstate__(self) -> dict[str, Any]:
        progress = None if callable(self._progress) else self._progress
        history = dataclasses.replace(self._history, inputs=self._history.inputs.copy())
        return {**self.__dict__, "_child": None, "_lock": None, "_progress": progress, "_history": history}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._new_lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        spots = ", ".join(f"{name or 'spot'} {spot}" for name, spot in self.spots.items())
        return f"<lockstep.Session of {self._history.job.strip('<>')}: {'closed' if self._closed else spots}>"


def _level(spot: Any) -> float:
    try:
        level = float(text_of(spot))
    except (TypeError, ValueError):
        level = float("nan")
    if level - level != 0:
        raise InputError(f"spot: {spot!r} is not a finite number", Place(field="spot"))
    return level


def _ids(ids: Any) -> list[str]:
    if isinstance(ids, pd.DataFrame):  # whose items would be its headings
        ids = ids["id"] if "id" in ids.columns else ids.index
    several = isinstance(ids, Iterable) and not isinstance(ids, str)
    return [text_of(one).strip() for one in (items_of(ids) if several else [ids])]


_sessions: weakref.WeakSet[Session] = weakref.WeakSet()


def _renew_locks() -> None:
    """A fork may copy a lock while another thread holds it."""
    for session in list(_sessions):
        session._new_lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
