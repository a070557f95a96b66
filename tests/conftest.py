import functools
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

DATA = Path(os.environ.get("EPIMEND_DATA") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of SocioPatterns files."""
    if not (DATA / "SFHH_tij.dat.gz").exists():
        pytest.skip("no SocioPatterns files: set EPIMEND_DATA to a folder that holds them")
    return DATA


@pytest.fixture(scope="session")
def real(data_dir):
    """Loads a public data set by name, as a complete population."""
    from epimend.io.datasets import load_dataset

    return functools.cache(lambda name: load_dataset(name, folder=data_dir))


@pytest.fixture
def undrawn(monkeypatch):
    """Saved figures are built, which reads the result, but not rendered, which is slow."""
    monkeypatch.setattr("epimend.report.saving.rendered", lambda *_: b"")
