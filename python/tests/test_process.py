"""The child process: its death, Ctrl-C, threads, forks and the interpreter's exit."""

import multiprocessing
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lockstep
from helpers import ENDLESS, eventually, fingerprint, has_ended, job, python, saved
from lockstep import _child

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use Linux's signals and /proc")


def waiting_pid() -> int:
    """Return that of the process which the next call will use."""
    lockstep.price(job())
    return _child._idle[-1].pid


def test_a_death_raises_and_the_next_call_recovers() -> None:
    expected, pid = lockstep.price(job()).fingerprint, waiting_pid()
    with pytest.raises(lockstep.EngineError, match="signal 9"):
        lockstep.price(job(), paths=ENDLESS, progress=lambda *_: os.kill(pid, signal.SIGKILL))
    assert lockstep.price(job()).fingerprint == expected


def test_a_death_between_calls_goes_unnoticed() -> None:
    expected, child = lockstep.price(job()).fingerprint, _child._idle[-1]
    os.kill(child.pid, signal.SIGKILL)
    eventually(lambda: not child.is_alive())
    assert lockstep.price(job()).fingerprint == expected


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo 'panic: boom' >&2; head -c 1000000 /dev/zero >&2; exit 2", "status 2.*\npanic: boom"),
        ("""echo '{"type":"hello","protocol":2}'; cat""", "speaks protocol 2"),
        ("echo Usage; cat", "does not speak"),
        ("""echo '{"type":"hello","protocol":1}'; read x; echo '{"type":"result","id":1,"bytes":8}'""", "status 0"),
        (None, "cannot run .* mend LOCKSTEP_BINARY"),
    ],
)
def test_a_binary_that_fails(script: str | None, words: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    if script:
        (tmp_path / "lockstep").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "lockstep").chmod(0o755)
    monkeypatch.setenv("LOCKSTEP_BINARY", str(tmp_path / "lockstep"))
    with pytest.raises(lockstep.EngineError, match=words):
        lockstep.price(job())


def test_ctrl_c_stops_the_work_and_exit_is_quiet() -> None:
    script = """
import lockstep, signal, warnings, helpers
signal.signal(signal.SIGINT, signal.default_int_handler)
warnings.simplefilter("error")
left_open = lockstep.Session(helpers.job())
before = left_open.price().fingerprint
lockstep.price(helpers.job())
pids = [lockstep._child._idle[0].pid]
try:
    lockstep.price(helpers.job(), paths=helpers.ENDLESS, progress=lambda *_: pids and print(pids.pop()))
except KeyboardInterrupt:
    print(lockstep.price(helpers.job()).fingerprint == left_open.price().fingerprint == before)
"""
    with python(script) as process:
        assert process.stdout
        pid = int(process.stdout.readline())
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("True\n", "")
    assert has_ended(pid)


def test_the_work_ends_with_a_killed_interpreter_though_a_fork_lives_on() -> None:
    script = """
import lockstep, os, sys, helpers
session = lockstep.Session(helpers.job(), paths=helpers.ENDLESS)
if os.fork() == 0:
    sys.stdin.read()
    os._exit(0)
print(session.pid)
session.price()
"""
    with python(script, stdin=-1) as process:
        assert process.stdout
        pid = int(process.stdout.readline())
        process.kill()
        eventually(lambda: has_ended(pid))


def priced_at(spot: float) -> lockstep.Prices:
    return lockstep.price(job(spot))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_get_their_own_answers(tmp_path: Path) -> None:
    spots = [90.0 + i for i in range(12)]
    expected, pid = [fingerprint(saved(tmp_path, job(spot))) for spot in spots], waiting_pid()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert [run.fingerprint for run in pool.map(priced_at, spots)] == expected
    assert waiting_pid() == pid
    with ThreadPoolExecutor(4) as threads:
        assert [run.fingerprint for run in threads.map(priced_at, spots)] == expected


def test_paths_follow_the_working_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for name, spot in ("é 1", 90), ("two", 110):
        (tmp_path / name).mkdir()
        expected = fingerprint(saved(tmp_path / name, job(spot)))
        assert lockstep.price("job.json", folder=tmp_path / name).fingerprint == expected
        monkeypatch.chdir(tmp_path / name)
        assert lockstep.price("job.json").fingerprint == expected
