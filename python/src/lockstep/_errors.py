"""What Lockstep raises, and what it warns with."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where some input is, as far as that is known."""

    file: str | None = None
    """A file's path, or for what was given in Python its name, such as `trades` or `job`."""
    line: int | None = None
    """The line of a file, counted from 1."""
    field: str | None = None
    """The column or the key."""
    row: Hashable | None = None
    """The label of a frame's row, for `frame.loc`."""
    position: int | None = None
    """The position of that row, for `frame.iloc`."""


class Error(Exception):
    """The base of Lockstep's errors. `kind` is one of those of docs/protocol.md."""

    __module__ = "lockstep"

    def __init__(self, message: str, place: Place | None = None, kind: str = "failed") -> None:
        super().__init__(message)
        self.place, self.kind = place or Place(), kind


class InputError(Error, ValueError):
    """The job, a table or an argument cannot be used as it stands. `others` are the input's further faults."""

    __module__ = "lockstep"

    def __init__(self, message: str, place: Place | None = None, kind: str = "bad-input") -> None:
        super().__init__(message, place, kind)
        self.others: list[InputError] = []


class StrictError(Error):
    """`strict=True` met a warning, or a trade that failed."""

    __module__ = "lockstep"


class RunError(Error, RuntimeError):
    """The input was sound but the run failed, as when the backend that was named is not available."""

    __module__ = "lockstep"


class EngineError(RunError):
    """The engine's process could not start, or it died. The next call starts another."""

    __module__ = "lockstep"


class LockstepWarning(UserWarning):
    """One of the warnings of docs/warnings.md. Its text starts with its `code`, by which a filter can choose it."""

    __module__ = "lockstep"

    @property
    def code(self) -> str:
        return str(self).partition(":")[0]


class TradeWarning(LockstepWarning):
    """Some trades failed, or lack a figure. Each has its reason in the column `error`, and the others are priced."""

    __module__ = "lockstep"

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.place = place or Place()
