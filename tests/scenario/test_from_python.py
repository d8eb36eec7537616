import math
from pathlib import Path

import pandas as pd
import pytest

import metapop as mp
from tests.scenario.scenarios import arrival_days, write_scenario

pytestmark = pytest.mark.usefixtures("scratch")
ALTERNATIVES = """
[[alternatives]]
name = "Slower"
params = { beta = 0.4 }
[[alternatives]]
name = "Closed"
interventions = [{ start = 1, end = 10, travel = 0 }]
"""
FIT = """graph = { regions = "regions.csv" }
start = 2024-03-01
params = {}
[fit]
observed = "cases.csv"
quantity = "I"
free = [{ name = "beta", low = 0.01, high = 2 }]
"""


def test_a_scenario_runs_by_name_and_writes_nothing():
    scenario = mp.scenario.load(write_scenario(ALTERNATIVES))
    before = set(Path().iterdir())
    assert {name: result.arrival().tolist() for name, result in scenario.run().items()} == {
        "Baseline": arrival_days(),
        "Slower": arrival_days(0.4),
        "Closed": arrival_days(closed_until=10),
    }
    assert list(scenario.simulators) == ["Baseline", "Slower", "Closed"]
    assert list(scenario.graph.edges) == [("01", "02"), ("02", "03")]
    assert [file.name for file in scenario.files] == ["towns.toml", "regions.csv", "flows.csv"]
    assert repr(scenario) == "<Scenario towns.toml: 3 regions, 2 alternatives>"
    assert set(Path().iterdir()) == before


def test_runs_give_a_whole_ensemble_or_what_is_kept_of_it():
    """With no spread, each of 10 people leaves at 0.001 a day."""
    text = "runs = 400\nseed = 1\nparams = { beta = 0 }"
    scenario = mp.scenario.load(write_scenario(text, without=["method"]))
    [whole], [kept] = scenario.run().values(), scenario.run(keep=mp.Result.arrival).values()
    assert isinstance(whole[399], mp.Result)
    pd.testing.assert_frame_equal(kept.arrival(), whole.arrival())
    assert kept.arrival()["02"].notna().mean() == pytest.approx(1 - math.exp(-0.3), abs=0.07)
    with pytest.raises(mp.DataError, match="Add runs to towns.toml"):
        mp.scenario.load(write_scenario()).run(keep=len)


def test_a_fit_takes_the_files_cases_or_the_callers():
    days = pd.date_range("2024-03-01", periods=15, name="date")
    cases = pd.DataFrame({"01": [10 * 1.25**day for day in range(15)]}, days)
    cases.round(1).to_csv("cases.csv")
    scenario = mp.scenario.load(write_scenario(FIT))
    assert scenario.fit().params.at["beta", "estimate"] == pytest.approx(0.25, abs=2e-4)
    faster = scenario.fit(cases**2 / 10)
    assert faster.params.at["beta", "estimate"] == pytest.approx(1.25**2 - 1, abs=1e-3)
    with pytest.raises(mp.ModelError, match="towns.toml: SI needs a value for beta"):
        scenario.run()


def test_mistakes_name_the_file():
    with pytest.raises(mp.DataError, match="towns.toml has nothing to fit"):
        mp.scenario.load(write_scenario()).fit()
    with pytest.raises(mp.DataError, match="towns.toml: unknown key 'dais'"):
        mp.scenario.load(write_scenario("dais = 3"))
