"""A job that stays in the engine between calls, so that only what has changed is done again."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from lockstep._cells import items_of, text_of
from lockstep._child import Child, Reply
from lockstep._errors import EngineError, InputError, Place
from lockstep._inputs import Inputs
from lockstep._options import Ids, Job, Progress, Rows, SessionAsks, SessionOptions, Spots, checked
from lockstep._progress import shown
from lockstep._replies import result_of
from lockstep._results import Notice, Prices, Result

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Request = dict[str, Any]


class Session:
    """A warm job. Its results have the bits of a job that is written with the same market, model and trades.

        with lockstep.Session("job.yaml") as session:
            session.move(1.12)
            session.add({"id": "new", "type": "vanilla", "option": "call", "strike": 1.15, "expiry": "6M"})
            session.price(greeks=["delta"]).trades

    The keywords are those of `lockstep.price`, and hold for every `price`. A change that raises leaves the session as
    it was. The session keeps a log of its changes, from which it is rebuilt if its process dies, after a fork, and
    when it is unpickled. Threads may share one, and take turns.
    """

    __module__ = "lockstep"
    _inputs: Inputs
    _progress: Progress
    _strict: bool

    def __init__(self, job: Job, **options: Unpack[SessionOptions]) -> None:
        self._child: Child | None = None
        self._closed = False
        self._log: dict[Hashable, Request] = {}
        self._spots: dict[str, float] = {}
        self._moved: dict[str, float] = {}
        self._serial = 0
        self.warnings: list[Notice] = []
        """Those of the job and its calibration."""
        self._new_lock()
        try:
            self.replace(job, **options)
        except BaseException:
            self.close()
            raise

    def replace(self, job: Job, **options: Unpack[SessionOptions]) -> None:
        """Take another job, book and keywords, and keep the calibrations and values that still apply."""
        flags = checked(options, SessionOptions)
        inputs, progress = Inputs(flags.pop("folder", None)), flags.pop("progress", None)
        name = inputs.job(job)
        inputs.stand_in([name], flags.pop("tables", None))
        request = {"method": "open", "args": [*inputs.flags(flags), "--", name], "folder": inputs.folder}

        def remember(done: Request) -> None:
            self._log, self._inputs, self._moved = {"open": done}, inputs, {}
            self._progress, self._strict = progress, bool(flags.get("strict"))

        with self._turn():
            self.warnings = self._change({**request, "files": inputs.files}, remember, inputs, progress).warnings

    def update(self, tables: Mapping[str, Rows] | None = None) -> None:
        """Read the job's files again, with `tables` in place of those of their names, such as new quotes.

        Trades that were added or removed stay so, and the spots go back to the job's.
        """

        def remember(done: Request) -> None:
            for key in "move", "recalibrate":
                self._log.pop(key, None)
            if self._log[last := next(reversed(self._log))]["method"] == "update":  # whose files this one has too
                del self._log[last]
            self._inputs, self._moved = inputs, {}
            self._append(done)

        with self._turn():
            inputs = self._inputs.copy()
            inputs.stand_in(self._log["open"]["args"][-1:], tables)
            request = {"method": "update", "files": inputs.files}
            self.warnings = self._change(request, remember, inputs, self._progress).warnings

    def move(self, spot: Spots, recalibrate: bool = False) -> None:
        """Set the spot to a new level, or the spots of some underlyings by name.

        The model is held, as in a scenario, unless `recalibrate` asks to fit it again at the spots that now stand.
        """
        levels = spot.items() if hasattr(spot, "items") else [("", spot)]
        moves = [{"underlying": str(name), "spot": _level(level)} for name, level in levels]

        def remember(done: Request) -> None:
            """The log has one move of all that has moved, so that a day of ticks does not lengthen it."""
            self._moved |= {name: level for name, level in self._spots.items() if level != before[name]}
            key = "recalibrate" if recalibrate else "move"
            for needless in "move", key:
                self._log.pop(needless, None)
            if self._moved or recalibrate:
                self._log[key] = {**done, "moves": [{"underlying": n, "spot": s} for n, s in self._moved.items()]}

        with self._turn():
            before, request = self._spots, {"method": "move", "moves": moves, "recalibrate": bool(recalibrate)}
            self._change(request, remember, self._inputs, self._progress)

    def add(self, trades: Rows) -> None:
        """Add trades, or replace those of the same ids: a frame, a dict, a list of dicts or a table's path."""
        with self._turn():
            inputs = self._inputs.layer()
            name = inputs.table(trades, f"trades {self._serial}", "trades", "trades")

            def remember(done: Request) -> None:
                self._append(done)
                if name in inputs.sources:  # for the row of a later error
                    self._inputs.sources[name] = inputs.sources[name]

            self._change({"method": "put", "trades": name, "files": inputs.files}, remember, inputs, self._progress)

    def remove(self, ids: Ids) -> None:
        """Remove a trade, or several."""
        with self._turn():
            self._change({"method": "remove", "ids": _ids(ids)}, self._append, self._inputs, self._progress)

    def price(self, ids: Ids | None = None, **asks: Unpack[SessionAsks]) -> Prices:
        """Price the book as it now stands, or only the trades of some ids. The keywords are laid over the session's."""
        with self._turn():
            inputs = self._inputs.layer()
            request: Request = {
                "method": "value",
                "args": inputs.flags(checked(asks, SessionAsks)),
                "files": inputs.files,
            }
            if ids is not None:
                request["ids"] = _ids(ids)
            return result_of(Prices, self._ask(request, self._progress), inputs, self._strict)

    @property
    def spots(self) -> dict[str, float]:
        """The spot of each underlying. That of a job with no `underlyings` has the empty name."""
        return dict(self._spots)

    @property
    def pid(self) -> int | None:
        """The id of the engine's process, if one is running."""
        return self._child.pid if self._child and self._child.is_alive() else None

    def close(self) -> None:
        """End the process, and any call that another thread is making."""
        self._closed = True
        if self._child:
            self._child.close()

    def _change(
        self, request: Request, remember: Callable[[Request], None], inputs: Inputs, progress: Progress
    ) -> Result:
        """What the request read from the disk is logged with it, since a replay might find other files there."""
        with self._changing():
            reply = self._ask({**request, "record": True} if "files" in request else request, progress)
            if "error" not in reply:
                self._spots = dict(Result(reply, [])._rows("spots")) or self._spots
                remember({**request, "disk": reply["disk"]} if "disk" in reply else request)
        return result_of(Result, reply, inputs)

    def _append(self, request: Request) -> None:
        self._serial += 1
        self._log[self._serial] = request

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """An interrupted change may or may not have been made, so the process goes and the log decides."""
        try:
            yield
        except BaseException:
            if self._child:
                self._child.close()
            raise

    def _ask(self, request: Request, progress: Progress) -> Reply:
        with shown(progress) as watcher:
            if self._child is None or not self._child.is_alive():
                self._child = Child()
                with self._changing():
                    for past in self._log.values() if request["method"] != "open" else ():
                        if failure := self._child.ask({**past, "session": "s"}, watcher).get("error"):
                            raise EngineError(f"the session could not be rebuilt: {failure['message']}")
            return self._child.ask({**request, "session": "s"}, watcher)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._closed:
                raise InputError("the session is closed")
            yield

    def _new_lock(self) -> None:
        self._lock = threading.RLock()
        _sessions.add(self)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            progress = None if callable(self._progress) else self._progress
            own = {
                "_child": None,
                "_lock": None,
                "_log": dict(self._log),
                "_moved": dict(self._moved),
                "_inputs": self._inputs.copy(),
            }
            return {**self.__dict__, **own, "_progress": progress}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._new_lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        spots = ", ".join(f"{name or 'spot'} {spot}" for name, spot in self._spots.items())
        job = self._log["open"]["args"][-1].strip("<>")
        return f"<lockstep.Session of {job}: {'closed' if self._closed else spots}>"


def _level(spot: Any) -> float:
    try:
        level = float(text_of(spot))
    except (TypeError, ValueError):
        level = float("nan")
    if level - level != 0:
        raise InputError(f"spot: {spot!r} is not a finite number", Place(field="spot"))
    return level


def _ids(ids: Any) -> list[str]:
    several = isinstance(ids, Iterable) and not isinstance(ids, str)
    return [text_of(one).strip() for one in (items_of(ids) if several else [ids])]


_sessions: weakref.WeakSet[Session] = weakref.WeakSet()


def _renew_locks() -> None:
    """A fork may copy a lock while another thread holds it."""
    for session in list(_sessions):
        session._new_lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
