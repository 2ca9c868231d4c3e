"""What a session has been told, from which a new process can be brought to the same state."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lockstep._inputs import Inputs

Request = dict[str, Any]


@dataclass(frozen=True)
class History:
    """A change makes a new one, so that Ctrl-C cannot leave half a change. A day of ticks does not lengthen it."""

    requests: tuple[Request, ...]
    """The opening, and then each update, addition and removal."""
    inputs: Inputs
    spots: Mapping[str, float]
    strict: bool
    moved: Mapping[str, float] = field(default_factory=dict)
    recalibrated: Mapping[str, float] | None = None
    """The spots that had moved by the last recalibration."""

    @property
    def job(self) -> str:
        return str(self.requests[0]["args"][-1])

    def after_edit(self, request: Request) -> "History":
        return replace(self, requests=(*self.requests, request))

    def after_update(self, request: Request, inputs: Inputs, spots: Mapping[str, float]) -> "History":
        """An update has all the files of the one before it, and forgets the moves."""
        kept = self.requests[:-1] if self.requests[-1]["method"] == "update" else self.requests
        return History((*kept, request), inputs, spots, self.strict)

    def after_move(self, spots: Mapping[str, float], recalibrate: bool) -> "History":
        moved = {**self.moved, **{name: level for name, level in spots.items() if level != self.spots[name]}}
        return replace(self, spots=spots, moved=moved, recalibrated=moved if recalibrate else self.recalibrated)

    def replay(self) -> Iterator[Request]:
        yield from self.requests
        if self.recalibrated is not None:
            yield move(self.recalibrated, recalibrate=True)
        if self.moved and self.moved != self.recalibrated:
            yield move(self.moved, recalibrate=False)


def move(spots: Mapping[str, float], recalibrate: bool) -> Request:
    moves = [{"underlying": name, "spot": level} for name, level in spots.items()]
    return {"method": "move", "moves": moves, "recalibrate": recalibrate}
