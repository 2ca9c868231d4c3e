"""A frame gives what the CSV gives, however pandas holds its cells."""

import csv
import datetime
import decimal
import io
import re
import zoneinfo
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lockstep
from helpers import CALL, KNOCK_OUT, ROOT, fingerprint, job, saved

BOOK = """\
id,type,option,strike,barrier_type,barrier,expiry,fixings,notional,monitoring,barrier_hit
7,vanilla,call,101.1,,,2026-07-06,,1000000,,
8,barrier,put,99.9,down-out,80.3,2027-01-05,,-250000,52,no
9,asian,call,100,,,2026-10-05,12,3,,
10,barrier,call,100.7,up-in,130.1,2026-04-07,,1,,yes
"""


def book() -> Any:
    frame: Any = pd.read_csv(io.StringIO(BOOK), parse_dates=["expiry"])
    return frame.assign(barrier_hit=[None, False, np.nan, np.True_])


def as_numpy_scalars(frame: pd.DataFrame) -> pd.DataFrame:
    narrow = frame.astype({"strike": "float32", "id": "int16"})
    return pd.DataFrame({name: pd.Series(list(cells.to_numpy()), dtype=object) for name, cells in narrow.items()})


FORMS: dict[str, Callable[[Any], Any]] = {
    "as read": lambda f: f,
    "categorical": lambda f: f.astype("category"),
    "objects": lambda f: f.astype(object).where(f.notna(), None),
    "nullable": lambda f: f.convert_dtypes(),
    "arrow": lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    "arrow dates": lambda f: f.assign(expiry=f.expiry.dt.date.astype(pd.ArrowDtype(pa.date32()))),
    "arrow dictionary": lambda f: f.astype({"option": pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))}),
    "float32": lambda f: f.astype({"strike": "float32", "barrier": "Float32", "fixings": "float16"}),
    "arrow float32": lambda f: f.astype({"strike": "float32[pyarrow]", "barrier": "float32[pyarrow]"}),
    "categorical float32": lambda f: f.assign(barrier=f.barrier.astype("float32").astype("category")),
    "sparse": lambda f: f.astype({"barrier": pd.SparseDtype(float)}),
    "numpy scalars": as_numpy_scalars,
    "decimals": lambda f: f.assign(barrier=[decimal.Decimal(str(x)) for x in f.barrier]),
    "ids as floats": lambda f: f.astype({"id": float}),
    "ids in the index": lambda f: f.set_index("id"),
    "ids in both": lambda f: f.set_index("id", drop=False),
    "ids in an index with no name": lambda f: f.astype({"id": str}).set_index("id").rename_axis(None),
    "an index that is not the ids": lambda f: f.rename(columns={"id": "Trade ID"}).set_axis(list("wxyz")),
    "two levels of index": lambda f: f.set_index(["type", "id"]),
    "repeated labels": lambda f: f.set_axis([5, 5, 3, 5]),
    "dates": lambda f: f.assign(expiry=f.expiry.dt.date),
    "east of Greenwich": lambda f: f.assign(expiry=f.expiry.dt.tz_localize("Asia/Tokyo")),
    "west of Greenwich": lambda f: f.assign(expiry=f.expiry.dt.tz_localize("America/Los_Angeles")),
    "periods": lambda f: f.assign(expiry=f.expiry.dt.to_period("D")),
    "days to go": lambda f: f.assign(expiry=f.expiry - pd.Timestamp("2026-01-05")),
    "empty columns": lambda f: f.assign(rebate=np.nan, start=pd.NaT, lower=pd.NA),
    "records": lambda f: f.to_dict("records"),
}


@pytest.fixture(scope="module")
def from_csv(tmp_path_factory: pytest.TempPathFactory) -> lockstep.Prices:
    folder = tmp_path_factory.mktemp("book")
    (folder / "book.csv").write_text(BOOK)
    run = lockstep.price(job(), trades=folder / "book.csv")
    assert run.fingerprint == fingerprint(saved(folder, job(trades="book.csv")))
    return run


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_book(form: str, from_csv: lockstep.Prices) -> None:
    trades = FORMS[form](book())
    pd.testing.assert_frame_equal(lockstep.price(job(), trades=trades).trades, from_csv.trades, check_exact=True)
    assert lockstep.price(job(trades=trades)).fingerprint == from_csv.fingerprint


def test_columns_a_generator_and_no_rows(from_csv: lockstep.Prices) -> None:
    for trades in book().to_dict("list"), iter(book().to_dict("records")):
        assert lockstep.price(job(), trades=trades).fingerprint == from_csv.fingerprint
    with pytest.warns(lockstep.LockstepWarning, match="no-trades"):
        assert lockstep.price(job(), trades=[]).trades.empty


@pytest.mark.filterwarnings("ignore:doubtful-table")
def test_a_float_is_never_read_as_thousands(tmp_path: Path) -> None:
    trades = [{**CALL, "strike": 101.125, "notional": 2.5}]
    expected = fingerprint(saved(tmp_path, job(trades=trades)))
    commas = job(formats={"decimal": "comma"})
    for written in commas, saved(tmp_path, commas):
        assert lockstep.price(written, trades=pd.DataFrame(trades)).fingerprint == expected
    beside_commas = pd.DataFrame(trades).assign(notional="2,5", expiry="1,0")
    assert lockstep.price(commas, trades=beside_commas).fingerprint == expected


def test_the_frame_is_left_as_it_was() -> None:
    frame = book().set_index("id")
    lockstep.price(job(), trades=frame)
    pd.testing.assert_frame_equal(frame, book().set_index("id"))


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ([1], "[1]"),
        (np.array([0.1, 0.7, 1], dtype=np.float32), "0.1 0.7 1"),
        (("6M", datetime.date(2027, 1, 5)), "6M 2027-01-05"),
        (pd.to_datetime(["2026-07-06", "2027-01-05"]), "2026-07-06 2027-01-05"),
        (np.array(["2026-07-06", "2027-01-05"], dtype="datetime64[D]"), "2026-07-06 2027-01-05"),
    ],
)
def test_a_list_in_a_cell(cell: Any, written: str, tmp_path: Path) -> None:
    asian = {**CALL, "type": "asian"}
    expected = fingerprint(saved(tmp_path, job(trades=[{**asian, "fixings": written}])))
    assert lockstep.price(job(), trades=pd.DataFrame([{**asian, "fixings": cell}])).fingerprint == expected
    assert lockstep.price(job(trades=[{**asian, "fixings": cell}])).fingerprint == expected


def test_arrow_lists() -> None:
    frame = pd.DataFrame([{**CALL, "type": "asian", "fixings": [0.5, 1.0]}, KNOCK_OUT])
    arrow = frame.assign(fixings=pd.Series([[0.5, 1.0], None], dtype=pd.ArrowDtype(pa.list_(pa.float64()))))
    assert lockstep.price(job(), trades=arrow).fingerprint == lockstep.price(job(), trades=frame).fingerprint


TEXT = st.text(st.sampled_from("aZ7 ,;|\t\"'\n\\#=-:<>é円😀\x7f"), min_size=1, max_size=8).filter(
    lambda t: t == t.strip()
)
TRADES = st.fixed_dictionaries(
    {
        "id": TEXT,
        "strike": st.floats(70, 130),
        "notional": st.none() | st.integers(1, 10**15) | st.floats(1e-9, 1e20).map(lambda x: -x),
        "expiry": st.dates(datetime.date(2026, 6, 1), datetime.date(2028, 1, 1)),
        "type": st.just("vanilla"),
        "option": st.sampled_from(["call", "put"]),
    }
)


@given(st.lists(TRADES, min_size=1, max_size=5, unique_by=lambda trade: trade["id"]), st.data())
def test_any_book(tmp_path: Path, trades: list[dict[str, Any]], data: st.DataObject) -> None:
    with (tmp_path / "book.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(trades[0]))
        writer.writeheader()
        writer.writerows(trades)
    expected = fingerprint(saved(tmp_path, job(trades="book.csv")))

    frame = pd.DataFrame(trades)[data.draw(st.permutations(list(trades[0])))]
    if zone := data.draw(st.sampled_from([None, "UTC", "Pacific/Auckland", "America/New_York"])):
        frame["expiry"] = pd.to_datetime(frame["expiry"]).dt.tz_localize(zone)
    frame = frame.astype(
        {name: data.draw(st.sampled_from([cells.dtype, object, "category"])) for name, cells in frame.items()}
    )
    for run in lockstep.price(job(), trades=frame), lockstep.price(job(trades=trades)):
        assert run.fingerprint == expected
        assert run.trades.index.tolist() == [trade["id"] for trade in trades]


@pytest.mark.filterwarnings("ignore::lockstep.LockstepWarning")
@pytest.mark.parametrize(
    "example",
    [
        "chain/job.yaml",
        "desk/job.yaml",
        "eurusd/job.yaml",
        "rates/two-curves.yaml",
        "scripts/job.yaml",
        "worst-of/job.yaml",
    ],
)
def test_every_table_of_an_example(example: str) -> None:
    path = ROOT / "examples" / example
    names = set(re.findall(r"[\w./-]+\.csv", re.sub("#.*", "", path.read_text())))
    tables = {name: pd.read_csv(path.parent / name) for name in names}
    assert tables
    assert lockstep.price(path, tables=tables, paths=1024).fingerprint == fingerprint(path, "--paths", 1024)


def test_a_market_of_series_and_frames(tmp_path: Path) -> None:
    def written(**market: Any) -> dict[str, Any]:
        running = {
            **CALL,
            "type": "asian",
            "fixings": ["2025-12-05", "2026-01-02", "2026-07-06"],
            "expiry": "2026-07-06",
        }
        return job(market={"spot": 100, **market}, model="black-scholes", trades=[running])

    plain = written(
        domestic=[{"maturity": 1, "rate": 0.03}, {"maturity": 2, "rate": 0.035}],
        foreign=[{"maturity": "1Y", "discount": 0.99}],
        vols=[{"expiry": "3M", "atm": 0.2}, {"expiry": "1Y", "atm": 0.22}],
        history=[{"date": "2025-12-05", "spot": 98.5}, {"date": "2026-01-02", "spot": 101}],
        holidays=["2026-07-07"],
        spot_lag=2,
    )
    framed = written(
        domestic=pd.Series({1: 0.03, 2: 0.035}),
        foreign=pd.Series({"1Y": 0.99}, name="discount"),
        vols=pd.DataFrame({"atm": [0.2, 0.22]}, index=["3M", "1Y"]),
        history=pd.Series([98.5, 101], index=pd.to_datetime(["2025-12-05", "2026-01-02"]), name="Close"),
        holidays=pd.Series(pd.to_datetime(["2026-07-07"])),
        spot_lag=np.int64(2),
    ) | {"valuation_date": pd.Timestamp("2026-01-05")}
    assert lockstep.price(framed).fingerprint == fingerprint(saved(tmp_path, plain))


def test_a_matrix_of_correlations(tmp_path: Path) -> None:
    def written(correlations: Any, weights: Any) -> dict[str, Any]:
        one = {key: job()[key] for key in ("market", "model")} | {"currency": "USD"}
        return {
            "underlyings": {"A": one, "B": one},
            "correlations": correlations,
            "baskets": {"W": {"kind": "worst", "weights": weights}},
            "trades": [{**CALL, "underlying": "W"}],
            "simulation": {"paths": 8192},
        }

    pairs, weights = [{"first": "A", "second": "B", "correlation": 0.6}], {"A": 1, "B": 1.1}
    expected = fingerprint(saved(tmp_path, written(pairs, weights)))
    matrix = pd.DataFrame([[1, 0.6], [0.6, 1]], index=["A", "B"], columns=["A", "B"])
    for form in matrix, matrix.rename_axis("ticker"), {"matrix": matrix}, pd.DataFrame(pairs):
        assert lockstep.price(written(form, pd.Series(weights))).fingerprint == expected


def test_a_time_of_day_with_a_zone(tmp_path: Path) -> None:
    cut = job(market={"spot": 100, "domestic": 0.03, "cut": "NY"}, trades=[{**CALL, "expiry": "1W"}])
    expected = fingerprint(saved(tmp_path, {**cut, "valuation_time": "08:30 Asia/Tokyo"}))
    clock = datetime.time(8, 30, tzinfo=zoneinfo.ZoneInfo("Asia/Tokyo"))
    assert lockstep.price({**cut, "valuation_time": clock}).fingerprint == expected
