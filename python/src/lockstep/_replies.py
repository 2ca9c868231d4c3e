"""The engine's answer as a result, an error or Python's warnings."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

from lockstep._child import Reply
from lockstep._errors import Error, InputError, LockstepWarning, RunError, StrictError, TradeWarning
from lockstep._inputs import Inputs
from lockstep._result import Notice, R

_OF_INPUT = ("bad-input", "missing-fixing", "unsupported")
_OF_TRADES = (*_OF_INPUT, "overflow")


def result_of(kind: type[R], reply: Reply, inputs: Inputs, strict: bool = False) -> R:
    """Raise the reply's error, unless it is only that of some trades."""
    inputs.check_cells(reply.get("warnings", ()))
    failure = reply.get("error")
    notices = [Notice({**w, "message": inputs.translate(w["message"])}) for w in reply.get("warnings", ())]
    if failure and (failure["kind"] == "strict" or (strict and _is_of_trades(reply))):
        lines = [inputs.translate(failure["message"]), *_summaries(notices)]
        raise StrictError("\n".join(lines), inputs.place(failure), failure["kind"])
    if failure and not _is_of_trades(reply):
        raise _error_of(failure, inputs)
    for summary in _summaries(notices):
        _warn(LockstepWarning(summary))
    if failure:
        _warn(TradeWarning(f"failed-trades: {inputs.translate(failure['message'])}", inputs.place(failure)))
    for notice in notices:
        notice.pop("folded", None)
    for frame in reply.get("frames", ()) if inputs.sources else ():
        for column in frame["columns"]:
            if column["name"] in ("error", "message"):
                column["values"] = [text and inputs.translate(text) for text in column["values"]]
    return kind(reply, notices)


def _is_of_trades(reply: Reply) -> bool:
    """An error of the machine that comes with frames is that of a report, unless a row has it too."""
    frames, failure = reply.get("frames", ()), reply["error"]
    columns = (column for frame in frames for column in frame["columns"] if column["name"] == "error")
    firsts = (next(filter(None, column["values"]), None) for column in columns)
    return bool(frames) and (
        failure["kind"] in _OF_TRADES or any(text and text in failure["message"] for text in firsts)
    )


def _error_of(failure: Mapping[str, Any], inputs: Inputs) -> Error:
    message, place, kind = inputs.translate(failure["message"]), inputs.place(failure), failure["kind"]
    if kind not in _OF_INPUT:
        return RunError(message, place, kind)
    error = InputError(message, place, kind)
    for other in failure.get("others", ()):
        error.others.append(InputError(inputs.translate(other["message"]), inputs.place(other), other["kind"]))
    return error


def _summaries(notices: list[Notice], most: int = 3) -> list[str]:
    """Return the first few of each code, since a book may have thousands."""
    by_code: dict[str, list[str]] = {}
    for notice in notices:
        if not notice.get("folded"):
            by_code.setdefault(notice.code, []).append(f"{notice.code}: {notice.message}")
    for messages in by_code.values():
        if len(messages) > most:
            messages[most - 1 :] = [f"{messages[most - 1]} (and {len(messages) - most} more in the result's warnings)"]
    return [message for messages in by_code.values() for message in messages]


def _warn(warning: LockstepWarning) -> None:
    """Blame the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)
