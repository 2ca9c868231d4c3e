"""Each function has the bits of its command."""

import importlib.util
import math
import os
import pickle
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import lockstep
from helpers import CALL, KNOCK_OUT, ROOT, assert_same, command, fingerprint, job, json_of, rows_of, saved
from lockstep import _options

DESK, EURUSD, FEW = "examples/desk/job.yaml", "examples/eurusd/job.yaml", 8192


def test_prices_risks_and_totals_have_the_cells_of_the_csv() -> None:
    flags = [
        "--greeks=delta,vega",
        "--totals=desk",
        "--ladder",
        "spot=-5%,0.05",
        "--ladder",
        "days=1",
        "--seed",
        2**64 - 1,
    ]
    ladder: dict[str, Any] = {"spot": ["-5%", np.float32(0.05)], "days": np.array([1])}
    run = lockstep.price(
        DESK, paths=FEW, greeks=("delta", "vega"), totals="desk", ladder=ladder, seed=np.uint64(2**64 - 1)
    )
    rows = rows_of("price", DESK, "--paths", FEW, *flags)
    assert_same(run.trades, [row for row in rows if row["id"]])
    assert_same(run.totals, [row for row in rows if not row["id"]])
    assert run.fingerprint == fingerprint(DESK, "--paths", FEW, *flags)
    assert (run.run["seed"], run.run["paths"]) == (2**64 - 1, FEW)
    assert run.totals.loc["desk=flow", "total_of"] == "flow"
    assert run.pnl.columns.tolist() == ["spot -5%", "spot 0.05", "days 1"]


def test_a_call_has_the_price_of_black_and_scholes() -> None:
    def normal(x: float) -> float:
        return math.erfc(-x / math.sqrt(2)) / 2

    call: Any = lockstep.risk(job()).trades.loc["call"]
    assert call["price"] == pytest.approx(
        100 * normal(0.25) - 100 * math.exp(-0.03) * normal(0.05), abs=4 * call["stderr"]
    )
    assert call["delta"] == pytest.approx(normal(0.25), abs=4 * call["delta_stderr"])


def test_risk_and_scenarios_are_prices_with_defaults(tmp_path: Path) -> None:
    path = saved(tmp_path, job())
    assert lockstep.risk(path).fingerprint == fingerprint(path, "--greeks", "--totals")
    assert lockstep.risk(path, desk_units=True, totals=False).fingerprint == fingerprint(path, "--desk-units")
    grid = lockstep.scenarios(path, grid={"spot": ["-5%", "5%"], "vol": [0.01]})
    assert grid.fingerprint == fingerprint(path, "--totals", "--grid", "spot=-5%,5%", "--grid", "vol=0.01")
    shocks = pd.DataFrame({"spot": [-0.05, 0.05], "vol": 0.01}, index=["down", "up"])
    by_table = lockstep.scenarios(path, shocks=shocks).pnl
    assert (by_table.columns.tolist(), by_table.to_numpy().tolist()) == (["down", "up"], grid.pnl.to_numpy().tolist())


def test_false_overrides_the_job_and_none_does_not(tmp_path: Path) -> None:
    path = saved(tmp_path, job(simulation={"paths": FEW, "antithetic": True}))
    assert lockstep.price(path, antithetic=None, greeks=[]).fingerprint == fingerprint(path)
    assert lockstep.price(path, antithetic=False).fingerprint == fingerprint(saved(tmp_path, job()))


@pytest.mark.filterwarnings("ignore:poor-fit")
def test_a_calibration_is_a_saved_model(tmp_path: Path) -> None:
    fit = lockstep.calibrate(EURUSD, paths=65536, seed=1)
    expiries = json_of("calibrate", EURUSD, "--paths", 65536, "--seed", 1, "--out", tmp_path / "command.json")[
        "expiries"
    ]
    assert fit.quotes["model_vol"].tolist() == [quote["model_vol"] for e in expiries for quote in e["quotes"]]
    assert fit.parameters.query("name == 'nu'")["value"].tolist() == [e["parameters"]["nu"] for e in expiries]
    fit.save(tmp_path / "python.json")
    assert (tmp_path / "python.json").read_bytes() == (tmp_path / "command.json").read_bytes()

    expected = fingerprint(EURUSD, "--paths", FEW)
    market = {"spot": 1.0988, "domestic": "usd.csv", "foreign": "eur.csv"}
    written = {"valuation_date": "2015-07-27", "market": market, "model": fit, "trades": "book.csv"}
    assert lockstep.price(written, folder="examples/eurusd", paths=FEW).fingerprint == expected
    for model in pickle.loads(pickle.dumps(fit)), tmp_path / "python.json":
        assert lockstep.price(EURUSD, model=model, paths=FEW).fingerprint == expected


def test_an_explanation_of_two_dicts(tmp_path: Path) -> None:
    call = {**CALL, "expiry": "2027-01-05"}
    old, new = job(trades=[call, KNOCK_OUT]), job(101, valuation_date="2026-01-06", trades=[call])
    explained = lockstep.explain(
        {**old, "trades": pd.DataFrame(old["trades"])}, {**new, "trades": pd.DataFrame([call])}
    )
    rows = rows_of("explain", saved(tmp_path, old, "old.json"), saved(tmp_path, new, "new.json"))
    assert_same(explained.trades, [row for row in rows if row["id"]])
    assert_same(explained.totals, [row for row in rows if not row["id"]])
    assert explained.trades.loc["call", "new"] == lockstep.price(new).trades.loc["call", "price"]
    with pytest.raises(lockstep.InputError, match=r"new\['market'\]: spot"):
        lockstep.explain(old, job(market={"spot": "dear", "domestic": 0}))


def test_value_at_risk_from_a_frame_of_moves(tmp_path: Path) -> None:
    random = np.random.default_rng(1)
    moves = pd.DataFrame(
        {"spot": random.normal(0, 0.01, 200), "vol": random.normal(0, 0.002, 200)},
        pd.bdate_range("2025-01-06", periods=200),
    )
    moves.to_csv(tmp_path / "moves.csv", index_label="date")
    measured = lockstep.var(job(), moves=moves, confidence=[0.95, "97.5%"])
    output = json_of("var", saved(tmp_path, job()), "--moves", tmp_path / "moves.csv", "--confidence", "95%,97.5%")
    assert measured.fingerprint == output["run"]["fingerprint"]
    assert measured.fingerprint == lockstep.var(job(var={"moves": moves, "confidence": [0.95, 0.975]})).fingerprint
    assert measured.totals["es"].iloc[0] == pytest.approx(-measured.days["pnl"].nsmallest(10).mean())
    assert measured.trades.loc[["call"], "confidence"].tolist() == [0.95, 0.975]


def test_cash_flows_and_the_watch_list() -> None:
    expected = lockstep.cashflows(DESK, paths=FEW, totals=["desk"])
    for name in "flows", "totals", "chances", "chances_by_date", "trades":
        assert_same(getattr(expected, name), rows_of("cashflows", DESK, "--paths", FEW, "--totals=desk", "--csv", name))
    assert expected.flows["date"].dtype.kind == "M"
    assert {"all", "desk=flow"} <= set(expected.totals.index)
    assert_same(
        lockstep.watch(DESK, days=30, within=0.1).alerts, rows_of("watch", DESK, "--days", 30, "--within", "10%")
    )
    assert lockstep.watch(job()).alerts.empty


def test_each_part_of_a_morning_is_its_own_function() -> None:
    trades = pd.DataFrame([CALL, KNOCK_OUT]).assign(expiry="2026-01-12")
    old, new = job(trades=trades), job(101, valuation_date="2026-01-06", trades=trades)
    moves = pd.Series(
        np.random.default_rng(1).normal(0, 0.01, 200), pd.bdate_range("2025-01-06", periods=200), name="spot"
    )
    run = lockstep.morning(new, since=old, moves=moves, totals=True)
    for part, alone in [
        (run.prices, lockstep.price(new, desk_units=True, totals=True)),
        (run.explain, lockstep.explain(old, new, totals=True)),
        (run.var, lockstep.var(new, moves=moves, totals=True)),
        (run.cashflows, lockstep.cashflows(new, totals=True)),
        (run.watch, lockstep.watch(new)),
    ]:
        assert (type(part), part.names, part.run) == (type(alone), alone.names, alone.run)
        for name in set(part) - {"run"}:
            pd.testing.assert_frame_equal(part[name], alone[name], check_exact=True)
    assert "var_totals" in repr(run)
    with pytest.raises(AttributeError, match="no explain"):
        _ = lockstep.morning(new).explain


def test_paths_are_those_of_the_model(tmp_path: Path) -> None:
    simulated = lockstep.paths(job(), times=np.array([0.25, 1]), paths=FEW)
    assert (simulated.spot.shape, simulated.times.tolist()) == ((FEW, 2), [0.25, 1])
    returns = np.log(np.asarray(simulated) / 100)
    assert returns.std(axis=0) == pytest.approx([0.1, 0.2], rel=0.01)
    assert returns.mean(axis=0) == pytest.approx([0.0025, 0.01], abs=1e-3)
    rows = rows_of("paths", saved(tmp_path, job()), "--times", "0.25,1", "--paths", FEW)
    assert {float(text) for text in rows[-1].values() if re.fullmatch(r"[\d.]+", text)} & set(simulated.spot[-1])
    simulated.spot[0, 0] = 0  # it is writable


def test_paths_of_several_assets() -> None:
    simulated = lockstep.paths("examples/worst-of/job.yaml", underlying=["SPX", "NKY"], until="6M", steps=3, paths=FEW)
    assert {name: array.shape for name, array in simulated.arrays.items()} == {"SPX": (FEW, 3), "NKY": (FEW, 3)}
    with pytest.raises(AttributeError, match="SPX, NKY"):
        _ = simulated.spot


def test_check_lists_what_price_would_raise() -> None:
    trades = pd.DataFrame([CALL, {**CALL, "id": "bad", "strike": "abc"}], index=["x", "y"])
    findings = lockstep.check(job(simulation={"paths": "many"}), trades=trades)
    assert findings["file"].tolist() == ["job['simulation']", "trades"]
    assert (findings["row"][1], findings["column"][1]) == ("y", "strike")
    assert lockstep.check(job()).empty


def test_second_opinions(tmp_path: Path) -> None:
    path = saved(tmp_path, job())
    opinions = lockstep.compare(path, models="none", methods=["formula"])["opinions"]
    assert (
        opinions.query("method == 'formula'")["price"].tolist()
        == lockstep.price(path, method="formula").trades["price"].tolist()
    )
    assert lockstep.smile(EURUSD, expiries=["1Y"], strikes=np.array([1.0, 1.1]))["smiles"][
        "strike"
    ].unique().tolist() == [1, 1.1]


def test_a_report_and_a_workbook(tmp_path: Path) -> None:
    run = lockstep.price(job(), trades=pd.DataFrame([CALL]), report=tmp_path / "r.html", workbook=tmp_path / "r.xlsx")
    assert run.fingerprint in (tmp_path / "r.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "r.xlsx") as workbook:
        assert b'name="trades"' in workbook.read("xl/workbook.xml").lower()


def test_results_pickle_and_show_themselves() -> None:
    run = lockstep.risk(job(trades=[{**CALL, "id": "<b>"}]))
    copy = pickle.loads(pickle.dumps(run))
    pd.testing.assert_frame_equal(copy.trades, run.trades, check_exact=True)
    assert repr(copy).startswith(f"Prices: 8,192 paths, fingerprint {run.fingerprint}\n\ntrades\n")
    assert "&lt;b&gt;" in copy._repr_html_()
    copy.trades.loc["<b>", "price"] = 0  # it is writable


def test_progress_goes_to_a_function_or_a_terminal(monkeypatch: pytest.MonkeyPatch) -> None:
    seen: list[tuple[str, float]] = []
    lockstep.price(job(), progress=lambda phase, share: seen.append((phase, share)))
    assert "pricing" in dict(seen)
    assert all(0 <= share <= 1 for _, share in seen)

    pty = pytest.importorskip("pty")
    screen, device = pty.openpty()
    monkeypatch.setattr("lockstep._progress._QUIET_SECONDS", 0)
    with os.fdopen(device, "w") as terminal, os.fdopen(screen, "rb", 0) as shown, monkeypatch.context() as patch:
        patch.setattr("sys.stderr", terminal)
        lockstep.price(job(), progress=False)
        print("start", end="", file=terminal)
        lockstep.price(job())
        print("end", end="", file=terminal, flush=True)
        text = b""
        while not text.endswith(b"end"):
            text += shown.read(4096)
    assert re.fullmatch(rb"start(\r[^\r]+ \[[# ]{30}\] +\d+% \d+ s *)+\r +\rend", text)


OPTIONS = {
    "price": _options.PriceOptions,
    "calibrate": _options.CalibrateOptions,
    "explain": _options.ExplainOptions,
    "var": _options.VarOptions,
    "cashflows": _options.CashflowsOptions,
    "watch": _options.WatchOptions,
    "morning": _options.MorningOptions,
    "paths": _options.PathsOptions,
    "check": _options.CheckOptions,
    "compare": _options.CompareOptions,
    "smile": _options.SmileOptions,
}


@pytest.mark.parametrize("name", OPTIONS)
def test_the_keywords_are_the_flags(name: str) -> None:
    flags = {
        flag.replace("-", "_")
        for flag in re.findall(r"^ +--([\w-]+)", command(name, "--help").split("Flags:")[1], re.M)
    }
    assert set(OPTIONS[name].__annotations__) - {"folder", "tables", "progress"} == flags - {
        "format",
        "shard",
        "out",
        "csv",
    }


def test_the_benchmark_runs(capsys: pytest.CaptureFixture[str]) -> None:
    spec = importlib.util.spec_from_file_location("benchmark", ROOT / "python/benchmark.py")
    assert spec
    assert spec.loader
    spec.loader.exec_module(benchmark := importlib.util.module_from_spec(spec))
    benchmark.main(["--trades", "20", "--paths", "8192", "--rounds", "1", "--ticks", "2"])
    assert "overhead" in capsys.readouterr().out
