"""Heavy imports wait until they are needed. `lint-imports` checks which way imports go."""

import subprocess
import sys

import pytest


def test_importing_and_asking_for_help_load_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "metapop", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint({"numba", "geopandas", "matplotlib", "pandas", "numpy", "scipy"})


@pytest.mark.parametrize(
    ("code", "unneeded"),
    [
        ("mp.Simulator(mp.region_graph({'A': 1}), mp.models.SI, days=1)", {"numba", "geopandas"}),
        ("mp.scenario.load", {"numba", "matplotlib", "scipy.stats"}),
        ("mp.baidu.K", {"requests", "geopandas"}),
    ],
)
def test_a_folder_loads_only_what_is_used_of_it(code, unneeded):
    script = f"import sys, metapop as mp; {code}; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert unneeded.isdisjoint(done.stdout.split())
