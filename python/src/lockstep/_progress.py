"""A progress bar, for a terminal or for a notebook. A quick call shows none."""

import contextlib
import html
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from lockstep._options import Progress

_QUIET_SECONDS = 0.3


class _Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()

    def __call__(self, phase: str, share: float) -> None:
        if (seconds := time.monotonic() - self._start) >= _QUIET_SECONDS:
            self.draw(phase, share, f"{share:4.0%} {seconds:.0f} s")

    def draw(self, phase: str, share: float, figures: str) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        raise NotImplementedError


class _TerminalBar(_Bar):
    _width = 0

    def draw(self, phase: str, share: float, figures: str) -> None:
        self._write(f"{phase} [{'#' * round(30 * share):30}] {figures}"[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        if self._width:
            self._write("", end="\r")

    def _write(self, text: str, end: str = "") -> None:
        print("\r" + text.ljust(self._width), end=end, file=sys.stderr, flush=True)
        self._width = len(text)


class _NotebookBar(_Bar):
    """It is plain HTML, and so needs no widgets."""

    _handle: Any = None

    def draw(self, phase: str, share: float, figures: str) -> None:
        page = f'{html.escape(phase)} <progress value="{share:.3f}"></progress> {figures}'
        self._show({"text/html": page, "text/plain": f"{phase} {figures}"})

    def clear(self) -> None:
        if self._handle:
            self._show({"text/html": "", "text/plain": ""})

    def _show(self, bundle: dict[str, str]) -> None:
        if self._handle:
            self._handle.update(bundle, raw=True)
        else:
            self._handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return "IPython.display" in sys.modules and ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextlib.contextmanager
def shown(progress: Progress) -> Iterator[Callable[[str, float], object] | None]:
    """Give the function to call with each phase and its share done, or None if nobody is watching."""
    bar: _Bar
    if callable(progress):
        yield progress
        return
    if progress is not False and _in_notebook():
        bar = _NotebookBar()
    elif progress or (progress is None and sys.stderr is not None and sys.stderr.isatty()):
        bar = _TerminalBar()
    else:
        yield None
        return
    try:
        yield bar
    finally:
        bar.clear()
