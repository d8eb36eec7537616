import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import metapop as mp
from metapop.tables._formats import _delimited

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real data, which is other people's and is not part of the project."""
    folder = os.environ.get("METAPOP_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("METAPOP_TEST_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _workers_share_the_compiling():
    """Start each on another method, or on a first run all would compile the same one at once."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        method = ("ode", "stochastic", "exact", "daily")[int(worker.removeprefix("gw")) % 4]
        G, model = mp.region_graph({"a": 10, "b": 10}, [("a", "b", 1)]), mp.models.SI(beta=0.1)
        mp.simulate(G, model, initial={"a": {"I": 1}}, days=1, method=method)


@pytest.fixture(params=["slow", "fast"])
def both_parsers(request, monkeypatch):
    """Read every text file as a small one is read, and then as a large one is."""
    fast = request.param == "fast"
    monkeypatch.setattr(_delimited, "FAST_FROM_BYTES", 0 if fast else float("inf"))
    if fast:  # a few rows seldom repeat enough to be read as categories, as a large file is
        monkeypatch.setattr(_delimited, "_DISTINCT_IN_A_CATEGORY", 1)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def no_pictures(monkeypatch):
    """Write empty files in place of maps and reports, which take most of a small run's time."""
    monkeypatch.setattr("metapop.plot.arrival_map", lambda *_, **__: None)
    monkeypatch.setattr("metapop.plot.report", lambda _, path, **__: path.touch())
    monkeypatch.setattr("metapop.plot.save_figure", lambda _, path: path.touch())
