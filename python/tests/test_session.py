"""A warm session has the bits of a job that is written afresh, and outlives its process."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lockstep
from helpers import CALL, ENDLESS, KNOCK_OUT, eventually, fingerprint, has_ended, job, json_of, saved

PUT = {**CALL, "id": "put", "option": "put"}
linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's signals and /proc")


@pytest.fixture
def session() -> Iterator[lockstep.Session]:
    with lockstep.Session(job()) as opened:
        yield opened


def kill(session: lockstep.Session) -> None:
    if session.pid:
        os.kill(session.pid, signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)
    eventually(lambda: session.pid is None)


def test_only_what_changed_is_done_again(session: lockstep.Session, tmp_path: Path) -> None:
    assert session.price().work["simulated"] == 2
    session.add(PUT)
    run = session.price()
    assert run.work == {"calibrated": 0, "simulated": 1}
    assert run.fingerprint == fingerprint(saved(tmp_path, job(trades=[CALL, KNOCK_OUT, PUT])))
    session.remove("call")
    assert session.price().work["simulated"] == 0
    assert session.price(ids=["put"]).trades.index.tolist() == ["put"]
    assert session.price(ids=[]).trades.empty


def test_a_held_move_is_the_scenario() -> None:
    path, few = "examples/eurusd/job.yaml", 8192
    results = json_of("price", path, "--paths", few, "--ladder", "spot=1%")["results"]
    with lockstep.Session(path, paths=few) as session:
        session.move(np.float64(session.spots[""] * 1.01))
        run = session.price()
    assert run.work["calibrated"] == 0
    assert run.trades["price"].tolist() == pytest.approx([r["price"] + r["pnl"][0]["value"] for r in results], rel=1e-9)


STEPS = st.one_of(
    st.tuples(st.sampled_from(["move", "recalibrate"]), st.integers(90, 110)),
    st.tuples(st.sampled_from(["add", "remove"]), st.sampled_from(["call", "a", "b"])),
    st.tuples(st.sampled_from(["kill", "update", "price"]), st.none()),
)


@settings(max_examples=20)
@given(st.lists(STEPS, min_size=3, max_size=10))
def test_any_changes_and_deaths(tmp_path: Path, steps: list[tuple[str, Any]]) -> None:
    """`steady` never dies. The book is checked against a list that is kept here."""
    book, spot = {"call": CALL, "knock-out": KNOCK_OUT}, 100
    with lockstep.Session(job()) as steady, lockstep.Session(job()) as dying:
        for count, (step, value) in enumerate(steps):
            if step == "remove" and value not in book:
                continue
            for session in steady, dying:
                if step in ("move", "recalibrate"):
                    session.move(spot := value, recalibrate=step == "recalibrate")
                elif step == "add":
                    book[value] = {**PUT, "id": value, "strike": 100 + count}
                    session.add(book[value])
                elif step == "remove":
                    book.pop(value, None)
                    session.remove(value)
                elif step == "update":
                    session.update()
                    spot = 100
                elif step == "price":
                    session.price()
                else:
                    kill(dying)
        kill(dying)
        run = dying.price(greeks="delta")
        assert run.fingerprint == steady.price(greeks="delta").fingerprint
        assert dying.spots == {"": spot}
    fresh = json_of("price", saved(tmp_path, job(spot, trades=list(book.values()))))["results"]
    assert run.trades["price"].to_dict() == pytest.approx({r["id"]: r["price"] for r in fresh}, rel=1e-9)


def test_a_rebuild_does_not_read_the_disk_but_an_update_does(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, job())
    pd.DataFrame([PUT]).to_csv("more.csv", index=False)
    with lockstep.Session("job.json") as session:
        session.add("more.csv")
        before = session.price().fingerprint
        saved(tmp_path, job(105))
        Path("more.csv").unlink()
        monkeypatch.chdir(tmp_path.parent)
        kill(session)
        assert session.price().fingerprint == before
        session.update()
        assert session.price().fingerprint == fingerprint(saved(tmp_path, job(105, trades=[CALL, KNOCK_OUT, PUT])))


def test_new_quotes_and_a_new_spot(tmp_path: Path) -> None:
    def written(spot: float, vols: Any) -> dict[str, Any]:
        return job(market={"spot": spot, "domestic": 0.03, "vols": vols}, model="sabr")

    def quotes(vol: float) -> pd.DataFrame:
        return pd.DataFrame({"expiry": 1, "strike": [90, 100, 110], "vol": [vol + 0.005, vol, vol - 0.004]})

    quotes(0.2).to_csv(tmp_path / "vols.csv", index=False)
    with lockstep.Session(saved(tmp_path, written(100, "vols.csv"))) as session:
        for vol in 0.3, 0.25:
            session.update({"vols.csv": quotes(vol)})
        session.move(104, recalibrate=True)
        kill(session)
        assert session.price().fingerprint == fingerprint(
            saved(tmp_path, written(104, quotes(0.25).to_dict("records")))
        )


def test_a_change_that_fails_changes_nothing(session: lockstep.Session) -> None:
    before, pid = session.price().fingerprint, session.pid
    with pytest.raises(lockstep.InputError, match=r"trades.loc\['y'\]: strike") as caught:
        session.add(pd.DataFrame([PUT, {**PUT, "id": "bad", "strike": "abc"}], index=["x", "y"]))
    assert caught.value.place.row == "y"
    for change, value in [("move", -1), ("move", np.nan), ("move", {"nobody": 1}), ("remove", ["call", "nobody"])]:
        with pytest.raises(lockstep.InputError):
            getattr(session, change)(value)
    with pytest.raises(lockstep.InputError):
        session.replace(job(model="nothing"))
    assert (session.price().fingerprint, session.pid) == (before, pid)
    kill(session)
    assert session.price().fingerprint == before


def test_ticks_do_not_lengthen_the_history(session: lockstep.Session) -> None:
    for tick in range(50):
        session.move(100 + tick, recalibrate=tick % 7 == 0)
    assert len(list(session._history.replay())) <= 3


@pytest.mark.parametrize("stop", [KeyboardInterrupt, lockstep.EngineError])
def test_a_call_that_is_stopped_leaves_the_session_usable(stop: type[BaseException]) -> None:
    armed: list[lockstep.Session] = []

    def watch(phase: str, _: float) -> None:
        if armed and phase == "pricing":
            if stop is KeyboardInterrupt:
                raise KeyboardInterrupt
            kill(armed[0])

    with lockstep.Session(job(), paths=ENDLESS, progress=watch) as session:
        session.move(103)
        pid = session.pid
        armed.append(session)
        with pytest.raises(stop):
            session.price()
        armed.clear()
        assert session.price(ids=[]).trades.empty
        assert (session.pid == pid) == (stop is KeyboardInterrupt)
        assert session.spots == {"": 103}


def moved_to(session: lockstep.Session, spot: float, answers: Any) -> None:
    session.move(spot)
    answers.put(session.price().fingerprint)


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_or_a_pickle_has_a_session_of_its_own(session: lockstep.Session) -> None:
    session.add(PUT)
    before, pid, context = session.price().fingerprint, session.pid, multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    fork = context.Process(target=moved_to, args=(session, 104, answers))
    fork.start()
    fork.join()
    assert fork.exitcode == 0
    with pickle.loads(pickle.dumps(session)) as copy:
        copy.move(104)
        assert answers.get() == copy.price().fingerprint != before
    assert (session.price().fingerprint, session.pid) == (before, pid)


def test_threads_take_turns(session: lockstep.Session) -> None:
    def add_and_price(strike: int) -> list[str]:
        session.add({**PUT, "id": strike, "strike": strike})
        return session.price(strike).trades.index.tolist()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(add_and_price, range(90, 110))) == [[str(strike)] for strike in range(90, 110)]
    assert len(session.price().trades) == 22


@linux
def test_the_process_ends_with_the_session() -> None:
    closed, dropped = lockstep.Session(job()), lockstep.Session(job())
    pids = [closed.pid, dropped.pid]
    closed.close()
    del dropped
    gc.collect()
    assert all(pid and has_ended(pid) for pid in pids)
    with pytest.raises(lockstep.InputError, match="closed"):
        closed.price()
