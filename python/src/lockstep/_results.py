"""The result of each command."""

import math
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from lockstep._result import Floats, Result


class _OfBook(Result):
    _shown = ("trades", "totals")

    @property
    def trades(self) -> pd.DataFrame:
        """A row for each trade, indexed by `id`, with the columns of the CSV."""
        return self["trades"]

    @property
    def totals(self) -> pd.DataFrame:
        """A row for each total that was asked for, indexed as `all` and as in `desk=fx`."""
        return self._optional("totals")


class Prices(_OfBook):
    """Prices, with the risks and scenarios that were asked for."""

    __module__ = "lockstep"

    def _family(self, prefix: str, name: str) -> pd.DataFrame:
        columns = [column for column in self.trades.columns if column.startswith(prefix)]
        return self.trades[columns].set_axis(
            pd.Index([c.removeprefix(prefix) for c in columns], name=name), axis="columns"
        )

    @property
    def pnl(self) -> pd.DataFrame:
        """Each trade's profit and loss, with a column for each scenario."""
        return self._family("pnl ", "scenario")

    @property
    def vega_by_quote(self) -> pd.DataFrame:
        """Each trade's vega, with a column for each quote."""
        return self._family("vega ", "quote")

    @property
    def rho_by_tenor(self) -> pd.DataFrame:
        """Each trade's rho, with a column for each row of each curve."""
        return self._family("rho ", "tenor")

    @property
    def work(self) -> dict[str, int]:
        """In a session, how many models were `calibrated` and trades `simulated` for this result."""
        return dict(self._reply.get("work", {}))


class Explanation(_OfBook):
    """The change in value of each trade and total, its parts, and what the Greeks predicted."""

    __module__ = "lockstep"

    @property
    def events(self) -> pd.DataFrame:
        """What happened to the trades between the two jobs, such as payments and barriers that were hit."""
        return self._optional("events")

    def _summary(self) -> list[tuple[str, pd.DataFrame]]:
        return [(name, frame.filter(regex="(?<!_stderr)$")) for name, frame in super()._summary()]


class ValueAtRisk(_OfBook):
    """The value at risk and expected shortfall. `trades` and `totals` have a row for each confidence."""

    __module__ = "lockstep"
    _shown = ("totals", "trades")

    @property
    def days(self) -> pd.DataFrame:
        """The profit and loss under each day's moves."""
        return self["days"]


class Cashflows(_OfBook):
    """Expected cash flows. `totals` has a row for each date and currency of each total."""

    __module__ = "lockstep"
    _shown = ("totals", "chances")

    @property
    def flows(self) -> pd.DataFrame:
        """Each trade's expected payments by date."""
        return self["flows"]

    @property
    def chances(self) -> pd.DataFrame:
        """Each trade's chances of knock-out, call, exercise and the like."""
        return self["chances"]

    @property
    def chances_by_date(self) -> pd.DataFrame:
        return self["chances_by_date"]


class WatchList(Result):
    """What is about to happen to a book."""

    __module__ = "lockstep"

    @property
    def alerts(self) -> pd.DataFrame:
        """A row for each coming date, and for each level that is near."""
        return self["alerts"]


class Morning(Result):
    """The parts of a morning's run, each as its own function gives it, but with the warnings of them all."""

    __module__ = "lockstep"
    _shown = ("prices_totals", "explain_totals", "var_totals", "watch_alerts")

    @cached_property
    def prices(self) -> Prices:
        return self._part("prices", Prices)

    @cached_property
    def explain(self) -> Explanation:
        """It is there if `since` was given."""
        return self._part("explain", Explanation)

    @cached_property
    def var(self) -> ValueAtRisk:
        """It is there if the job or `moves` has a history."""
        return self._part("var", ValueAtRisk)

    @cached_property
    def cashflows(self) -> Cashflows:
        return self._part("cashflows", Cashflows)

    @cached_property
    def watch(self) -> WatchList:
        return self._part("watch", WatchList)


class Calibration(Result):
    """A calibrated model, and how well it reprices its quotes. It may stand wherever a saved model's file may."""

    __module__ = "lockstep"
    model: str
    """The text of the saved model."""

    @property
    def parameters(self) -> pd.DataFrame:
        return self["parameters"]

    @property
    def quotes(self) -> pd.DataFrame:
        return self["quotes"]

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Write the file that `lockstep calibrate --out` would."""
        Path(path).expanduser().write_bytes(self.model.encode())


class Paths(Result):
    """Simulated paths. Each array has a row for each path, and a column for each of `times`."""

    __module__ = "lockstep"

    @cached_property
    def arrays(self) -> dict[str, Floats]:
        """One for each underlying or basket, and under stochastic rates also `discount` and `short_rate`."""
        arrays = self._reply.get("arrays", ())
        return {sent["name"]: self._floats(sent, math.prod(sent["shape"])).reshape(sent["shape"]) for sent in arrays}

    @property
    def spot(self) -> Floats:
        """The levels of the only underlying."""
        names = [name for name in self.arrays if name not in ("discount", "short_rate")]
        if len(names) != 1:
            raise AttributeError(f"there is no one spot; take one of {', '.join(self.arrays)} from arrays")
        return self.arrays[names[0]]

    @property
    def times(self) -> Floats:
        """The years from today. `result["times"]` also has their dates."""
        return self["times"]["years"].to_numpy(np.float64)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> npt.NDArray[Any]:
        return np.array(self.spot, dtype) if copy else np.asarray(self.spot, dtype)

    def _title(self) -> str:
        return f"{super()._title()}; arrays {', '.join(f'{name} {array.shape}' for name, array in self.arrays.items())}"
