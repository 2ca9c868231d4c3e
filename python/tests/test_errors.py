"""Errors say where, in Python's terms, and warnings are Python's."""

import pickle
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import lockstep
from helpers import CALL, KNOCK_OUT, job, json_of, saved


def raised(written: Any, **options: Any) -> lockstep.InputError:
    with pytest.raises(lockstep.InputError) as caught:
        lockstep.price(written, **options)
    return caught.value


@pytest.mark.parametrize(("labels", "where"), [(["x", "y", "z"], "trades.loc['z']"), ([4, 4, 4], "trades.iloc[2]")])
def test_a_bad_trade_fails_alone_and_names_its_row(labels: list[Any], where: str) -> None:
    rows = [{**CALL, "id": "three\nlines\r\nlong"}, {}, {**KNOCK_OUT, "strike": "abc"}]
    with pytest.warns(lockstep.TradeWarning, match="^failed-trades: 1 of 2") as caught:
        run = lockstep.price(job(), trades=pd.DataFrame(rows, index=labels))
    assert run.trades["error"].tolist()[1] == f'{where}: strike: "abc" is not a number'
    assert run.trades["price"].isna().tolist() == [False, True]
    warning = caught[0].message
    assert isinstance(warning, lockstep.TradeWarning)
    assert warning.place == lockstep.Place("trades", field="strike", row=labels[2], position=2)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("cell", [np.inf, pd.Timestamp("2027-01-05 16:00"), "n/a"])
def test_what_a_file_may_not_hold_a_frame_may_not(cell: Any) -> None:
    with pytest.warns(lockstep.TradeWarning, match=r"trades.loc\[0\]: expiry"):
        assert lockstep.price(job(), trades=[{**CALL, "expiry": cell}]).trades["price"].isna().all()


@pytest.mark.parametrize("cell", [{"a": 1}, object(), [1, None], pd.Timedelta(hours=30), pd.Period("2027-01")])
def test_a_value_that_no_cell_can_hold(cell: Any) -> None:
    error = raised(job(), trades=pd.DataFrame([CALL, {**KNOCK_OUT, "expiry": cell}], index=["a", "b"]))
    assert error.place == lockstep.Place("trades", field="expiry", row="b", position=1)


def test_every_fault_of_a_dict_has_its_keys() -> None:
    curve = pd.DataFrame({"rate": [0.03, "high"]}, index=["1Y", "2Y"])
    error = raised(job(market={"spot": "dear", "domestic": curve}))
    assert [str(e) for e in [error, *error.others]] == [
        "job['market']: spot: \"dear\" is not a number",
        "job['market']['domestic'].loc['2Y']: rate: \"high\" is not a number",
    ]
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.kind) == (lockstep.InputError, str(error), "bad-input")
    assert (copy.place.field, copy.others[0].place.row) == ("spot", "2Y")


def test_a_row_of_a_dict_has_its_position() -> None:
    with pytest.warns(lockstep.TradeWarning, match=r"job\['trades'\]\[1\]: strike"):
        lockstep.price(job(trades=[CALL, {**KNOCK_OUT, "strike": "abc"}]))


def test_a_file_has_its_line(tmp_path: Path) -> None:
    (tmp_path / "job.yaml").write_text("model: heston\nmarket: {spot: dear, domestic: 3%}\ntrades: []\n")
    assert raised(tmp_path / "job.yaml").place == lockstep.Place(str(tmp_path / "job.yaml"), 2, "spot")


@pytest.mark.parametrize(
    ("written", "options", "words"),
    [
        ("--help", {}, "--help: no such file"),
        (None, {}, "expected a path or a dict"),
        (job(), {"trades": 5}, "expected a path, a frame"),
        (job(), {"trades": pd.DataFrame({"colour": ["red"]})}, "must name the columns"),
        (job(), {"trades": [{**CALL, "id": "\ud800"}]}, r"trades.loc\[0\]: .* is not a character"),
        (job(), {"greeks": ["dleta"]}, '"dleta" is not one of'),
        (job(), {"greks": True}, r'greks: unknown keyword; did you mean "greeks"'),
        (job(), {"paths": -1}, "paths"),
        (job(), {"paths": {}}, "paths: a mapping"),
        (job(), {"folder": "nowhere"}, "folder"),
        (job(market={"spot": np.nan, "domestic": 0}), {}, "spot"),
        ("examples/eurusd/job.yaml", {"tables": {"quote.csv": pd.DataFrame()}}, "names no file 'quote.csv'"),
    ],
)
def test_unusable_input(written: Any, options: dict[str, Any], words: str) -> None:
    with pytest.raises(lockstep.InputError, match=words):
        lockstep.price(written, **options)


def test_a_dict_that_holds_itself() -> None:
    written = job()
    written["market"]["foreign"] = written
    assert "nested too deeply" in str(raised(written))


def test_failures_of_the_machine(tmp_path: Path) -> None:
    with pytest.raises(lockstep.RunError, match=r"GPU|CUDA|cuda"):
        lockstep.price(job(), backend="gpu")
    with pytest.raises(lockstep.Error, match="nowhere"):
        lockstep.price(job(), report=tmp_path / "nowhere" / "report.html")


def test_warnings_are_all_kept_but_few_are_raised(tmp_path: Path) -> None:
    path = saved(tmp_path, job(trades=[{**CALL, "id": f"old {i}", "expiry": "2025-06-02"} for i in range(500)]))
    with pytest.warns(lockstep.LockstepWarning) as caught:
        run = lockstep.price(path)
    assert run.warnings == json_of("price", path)["warnings"]
    assert (run.warnings[499].code, run.warnings[499].trade) == ("expired", "old 499")
    assert [pickle.loads(pickle.dumps(w.message)).code for w in caught] == ["expired"]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "expired", lockstep.LockstepWarning)
        lockstep.price(path)


def test_unlike_warnings_of_one_code_are_counted() -> None:
    frame = pd.DataFrame([CALL]).assign(**dict.fromkeys(["colour", "smell", "taste", "sound", "feel"], "x"))
    with pytest.warns(lockstep.LockstepWarning, match="^unknown-column: trades: ") as caught:
        assert len(lockstep.price(job(), trades=frame).warnings) == 5
    assert len(caught) == 3
    assert "2 more" in str(caught[2].message)


def test_strict_raises_for_a_warning_or_a_failed_trade() -> None:
    assert lockstep.price(job(), strict=True).warnings == []
    for trade, words in ({**CALL, "colour": "red"}, "unknown-column"), ({**CALL, "strike": "abc"}, "abc"):
        with pytest.raises(lockstep.StrictError, match=words):
            lockstep.price(job(), trades=[trade], strict=True)
