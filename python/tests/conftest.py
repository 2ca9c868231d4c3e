"""The tests need a binary. `pip install -e python` builds one, or LOCKSTEP_BINARY may name one."""

import pytest
from hypothesis import HealthCheck, settings

from helpers import ROOT

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_the_root(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
