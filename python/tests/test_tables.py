"""Frames as a desk has them, in place of files. None may be passed over in silence."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import lockstep
from helpers import CALL, KNOCK_OUT, fingerprint, job, saved


def test_a_table_that_would_not_be_read_is_refused(tmp_path: Path) -> None:
    path, book = tmp_path / "job.yaml", pd.DataFrame([CALL])
    path.write_text(
        "# The desk's job, once on older.csv\nmodel: {type: black-scholes, vol: 0.2}\n"
        "market: {spot: 100, domestic: 'rates #2.csv'} # not old.csv\ntrades: book.csv\n"
    )
    tables = {"rates #2.csv": pd.Series({1.0: 0.03})}
    for name in "old.csv", "older.csv":
        with pytest.raises(lockstep.InputError, match="names no file"):
            lockstep.price(path, trades=book, tables={**tables, name: book})
    with lockstep.Session(path, trades=book, tables=tables) as session:
        with pytest.raises(lockstep.InputError, match="trades= takes its place"):
            session.update({"book.csv": book})
        assert session.price().trades.index.tolist() == ["call"]


def test_a_table_takes_its_layout_from_the_key_that_names_it(tmp_path: Path) -> None:
    written = job(market={"spot": 100, "domestic": "r.csv", "vols": "v.csv"}, model="black-scholes", trades="b.csv")
    tables: dict[str, Any] = {
        "r.csv": pd.Series({"1Y": 0.03, "2Y": 0.04}),
        "v.csv": pd.DataFrame({"atm": [0.2, 0.25]}, index=["6M", "2Y"]),
        "b.csv": pd.DataFrame([CALL], index=["a"]).drop(columns="id"),
    }
    got = lockstep.price(saved(tmp_path, written), tables=tables).fingerprint
    (tmp_path / "r.csv").write_text("maturity,rate\n1Y,0.03\n2Y,0.04\n")
    (tmp_path / "v.csv").write_text("expiry,atm\n6M,0.2\n2Y,0.25\n")
    (tmp_path / "b.csv").write_text("id,type,option,strike,expiry\na,vanilla,call,100,1\n")
    assert got == fingerprint(tmp_path / "job.json")


def test_a_column_that_is_ignored_may_hold_anything(tmp_path: Path) -> None:
    book = pd.DataFrame([CALL, KNOCK_OUT])
    extras: dict[str, Any] = {
        "Meta Data": [{"a": 1}, None],
        "latency": pd.Timedelta(seconds=3),
        "bucket": pd.cut(book["strike"], 2),
        "rowversion": b"\0\xff",
    }
    want = fingerprint(saved(tmp_path, job()))
    with pytest.warns(lockstep.LockstepWarning, match="unknown-column"):
        assert lockstep.price(job(), trades=book.assign(**extras)).fingerprint == want
    with lockstep.Session(job()) as session:
        with pytest.raises(lockstep.InputError, match="id: a mapping"):
            session.add([{**CALL, "id": {"a": 1}}])
        assert session.price().fingerprint == want


def test_named_tuples_and_records_are_rows(tmp_path: Path) -> None:
    book, want = pd.DataFrame([CALL, KNOCK_OUT]), fingerprint(saved(tmp_path, job()))
    forms: list[Any] = [list(book.itertuples(index=False)), book.to_records(index=False)]
    assert [lockstep.price(job(), trades=rows).fingerprint for rows in forms] == [want, want]


def test_a_series_without_a_name_moves_the_only_spot() -> None:
    moves = pd.Series(np.random.default_rng(1).normal(0, 0.01, 200), pd.bdate_range(end="2026-01-02", periods=200))
    want = lockstep.var(job(), moves=moves.to_frame("spot")).totals
    assert lockstep.var(job(), moves=moves).totals.equals(want)


def test_a_frame_stands_for_its_ids() -> None:
    with lockstep.Session(job()) as session:
        chosen: Any = session.price().trades.iloc[:1]
        session.remove(chosen)
        assert session.price().trades.index.tolist() == ["knock-out"]


def test_a_warning_that_is_raised_leaves_the_session_as_it_was() -> None:
    with lockstep.Session(job()) as session, warnings.catch_warnings():
        warnings.simplefilter("error")
        before = session.price().fingerprint
        with pytest.raises(lockstep.LockstepWarning, match="unknown-column"):
            session.add({**CALL, "strike": 90, "colour": "red"})
        assert session.price().fingerprint == before
