"""One `lockstep serve` process, which is spoken to as docs/protocol.md says."""

import atexit
import contextlib
import io
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from lockstep._errors import EngineError
from lockstep_command import binary

PROTOCOL = 1
Reply = dict[str, Any]

_LAST_WORDS = 4096
_GREETING_SECONDS = 60


class Child:
    """Threads do the reading, so that Ctrl-C cannot land in the middle of a message, and so that no pipe fills.

    Only one thread at a time may call it.
    """

    def __init__(self) -> None:
        self.environment = dict(os.environ)
        self._messages: queue.SimpleQueue[Reply | BaseException | None] = queue.SimpleQueue()
        self._stderr, self._id = bytearray(), 0
        self._process = _start()
        self._close = weakref.finalize(self, _end, self._process)  # also at the interpreter's exit
        _children.add(self)
        for work, *arguments in (_reap, self._process, self._stderr), (_read, self._process.stdout, self._messages):
            threading.Thread(target=work, args=arguments, name="lockstep", daemon=True).start()
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def _greet(self) -> None:
        hello = self._next(_GREETING_SECONDS)
        if hello.get("protocol") != PROTOCOL:
            raise EngineError(f"{binary()} speaks protocol {hello.get('protocol')}, and this package speaks {PROTOCOL}")

    @property
    def pid(self) -> int:
        return self._process.pid

    def is_alive(self) -> bool:
        return self._close.alive and self._process.returncode is None

    def close(self) -> None:
        self._close()

    def ask(self, request: dict[str, Any], progress: Callable[[str, float], object] | None = None) -> Reply:
        """Return the result. If anything is raised meanwhile, such as KeyboardInterrupt, the request is cancelled."""
        self._id += 1
        try:
            self._send({**request, "id": self._id, "binary": True, "progress": progress is not None})
            while True:
                message = self._next()
                if message.get("id") not in (self._id, None):  # of a request that was cancelled
                    continue
                if message["type"] == "result":
                    return message
                if message["type"] == "progress" and progress:
                    progress(message["phase"], message.get("share", 0.0))
        except BaseException:
            if self.is_alive():
                with contextlib.suppress(EngineError):
                    self._send({"id": self._id, "method": "cancel"})
            raise

    def _send(self, request: dict[str, Any]) -> None:
        assert self._process.stdin
        rest = memoryview(json.dumps(request, separators=(",", ":")).encode() + b"\n")
        try:
            while rest:
                rest = rest[self._process.stdin.write(rest) :]
        except (OSError, ValueError):  # Windows gives EINVAL for a broken pipe
            raise self._death() from None
        except BaseException:  # half a line would spoil the next
            self.close()
            raise

    def _next(self, patience: float = float("inf")) -> Reply:
        wait = 0.1  # Windows, and a notebook's interrupt, do not break a wait
        while patience > 0:
            try:
                message = self._messages.get(timeout=wait)
            except queue.Empty:
                patience -= wait
                continue
            if isinstance(message, dict):
                return message
            death = self._death()
            if message is None:
                raise death
            if isinstance(message, MemoryError):
                raise message
            raise EngineError(f"{binary()} does not speak Lockstep's protocol: {message}")
        raise EngineError(f"{binary()} started, but gave no greeting")

    def _death(self) -> EngineError:
        self.close()
        status = self._process.returncode
        how = f"ended with status {status}"
        if status is not None and status < 0:
            how = f"was ended by signal {-status} ({signal.strsignal(-status)})"
            how += ", perhaps for lack of memory" if status == -9 else ""
        words = self._stderr.decode(errors="replace").strip()
        return EngineError(f"Lockstep's process {how}; the next call starts another" + (f"\n{words}" if words else ""))

    def disown(self) -> None:
        """After a fork, let go of the parent's process. An open copy of its input would keep it alive."""
        self._close.detach()
        for pipe in self._process.stdin, self._process.stdout, self._process.stderr:
            if pipe:
                pipe.close()
        self._process.returncode = 0


def _start() -> "subprocess.Popen[bytes]":
    path, pipe, flags = binary(), subprocess.PIPE, 0
    if sys.platform == "win32":  # where a group of its own keeps Ctrl-C from it
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        # It waits in its own folder, since Windows cannot remove one that a process is in.
        return subprocess.Popen(
            [path, "serve"], bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, cwd=path.parent, creationflags=flags
        )
    except OSError as error:
        advice = "mend LOCKSTEP_BINARY" if os.environ.get("LOCKSTEP_BINARY") else "install the package again with pip"
        raise EngineError(f"cannot run {path}: {error.strerror}; {advice}") from None


def _end(process: "subprocess.Popen[bytes]") -> None:
    """The end of its input ends it, even in the middle of some work."""
    assert process.stdin
    with contextlib.suppress(OSError):
        process.stdin.close()
    if not _has_ended(process, within=1):
        process.kill()
        _has_ended(process, within=5)


def _has_ended(process: "subprocess.Popen[bytes]", within: float) -> bool:
    """Only the thread of _reap may wait or poll, since Ctrl-C within those can leave Popen's lock held for good."""
    deadline = time.monotonic() + within
    while process.returncode is None and time.monotonic() < deadline:
        time.sleep(0.001)
    return process.returncode is not None


def _read(pipe: Any, messages: "queue.SimpleQueue[Reply | BaseException | None]") -> None:
    try:
        with io.BufferedReader(pipe, 1 << 16) as stream:
            while (line := stream.readline()).endswith(b"\n"):
                message = json.loads(line)
                message["payload"] = bytearray(message.get("bytes", 0))
                if stream.readinto(message["payload"]) < len(message["payload"]):
                    break
                messages.put(message)
                del message, line  # which may be gigabytes
    except Exception as error:
        messages.put(error)
    else:
        messages.put(None)


def _reap(process: "subprocess.Popen[bytes]", kept: bytearray) -> None:
    """Keep the start of standard error, which is where Go says why it crashed."""
    assert process.stderr
    with process.stderr as pipe:
        while chunk := pipe.read(_LAST_WORDS):
            kept += chunk[: _LAST_WORDS - len(kept)]
    process.wait()


_children: "weakref.WeakSet[Child]" = weakref.WeakSet()
_idle: list[Child] = []  # whose pop and append are atomic, so that there is no lock for a fork to copy


@contextlib.contextmanager
def borrowed() -> Iterator[Child]:
    """Lend a process for one call. Threads each get their own, and one is kept for the next call."""
    try:
        child = _idle.pop()
    except IndexError:
        child = Child()
    if not child.is_alive() or child.environment != dict(os.environ):
        child.close()
        child = Child()
    try:
        yield child
    except BaseException:  # a cancelled fit would run on to its end
        child.close()
        raise
    if _idle:
        child.close()
    else:
        _idle.append(child)


def _disown_all() -> None:
    for child in list(_children):
        child.disown()
    _children.clear()
    _idle.clear()


atexit.register(_idle.clear)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)
