import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import metapop as mp

DAYS = pd.date_range("2020-01-01", periods=4)
EVES = DAYS - pd.Timedelta(days=1)


def towns(flow):
    flows = [("A", "B", flow), ("B", "C", 500), ("C", "A", 500)]
    return mp.region_graph({"A": 1000, "B": 1000, "C": 1000}, flows, coupling="rates")


def test_a_days_flow_carries_the_infected_of_the_day_before():
    G = towns(pd.Series([10, 0, 20, 100], DAYS))
    # The running imports are 0.1, 0.1, 0.9 and 1.9.
    table = mp.arrival_forecast(G, "A", pd.Series([10, 500, 40, 10], EVES))
    assert list(table.loc["B"][:3]) == [DAYS[3], DAYS[0], DAYS[2]]
    assert pd.isna(table.at["B", "q95"])
    assert list(table["probability"]) == approx([1, 1 - math.exp(-1.9), 0])
    assert table.loc["C"][:4].isna().all()
    assert (table.loc["A"][:4] == EVES[0]).all()


@given(st.integers(1, 200), st.floats(0.001, 0.999))
def test_steady_imports_give_the_quantiles_of_an_exponential_wait(flow, chance):
    table = mp.arrival_forecast(towns(flow), "A", pd.Series([1.0] * 7000), quantiles=[chance])
    assert table.at["B", "expected"] == math.ceil(1000 / flow)
    assert table.iloc[1, 1] == math.ceil(-math.log1p(-chance) * 1000 / flow)


def test_quantiles_are_named_by_percent():
    table = mp.arrival_forecast(towns(5), "A", pd.Series([1]), quantiles=(0.025, 0.07, 0.1, 0.975))
    assert list(table) == ["expected", "q02.5", "q07", "q10", "q97.5", "probability"]


def test_the_chance_of_arrival_is_that_of_stochastic_runs():
    G = mp.region_graph({"A": 1e6, "B": 1e6}, [("A", "B", 100)], coupling="rates")
    sim = mp.Simulator(
        G, mp.models.SI(beta=0), initial={"A": {"I": 1000}}, days=8, method="stochastic"
    )
    reached = sim.ensemble(600, seed=1, keep=mp.Result.arrival).arrival()["B"].notna().mean()
    chance = mp.arrival_forecast(G, "A", pd.Series([1000] * 8)).at["B", "probability"]
    assert reached == approx(chance, abs=3 * math.sqrt(chance * (1 - chance) / 600))


def test_days_that_the_flows_lack_are_never_skipped_in_silence():
    G, long = towns(pd.Series(10, DAYS)), pd.Series(10, pd.date_range("2019-12-20", "2020-01-20"))
    with pytest.warns(mp.MetapopWarning, match="earlier travellers are not counted"):
        mp.arrival_forecast(G, "A", long, end=DAYS[-1])
    with pytest.warns(mp.MetapopWarning, match="stops with the flows"):
        mp.arrival_forecast(G, "A", long, start=DAYS[0])
    table = mp.arrival_forecast(G, "A", long, start=DAYS[1], end=DAYS[2])
    assert table.at["B", "probability"] == approx(1 - math.exp(-0.2))
    with pytest.raises(mp.GraphError, match="no value for 2020-01-05"):
        mp.arrival_forecast(G, "A", long, start=DAYS[0], end="2020-01-09")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": "a town"}, "not in the graph"),
        ({"infected": 100}, "Give a Series"),
        ({"infected": pd.Series([1, 2], ["x", "y"])}, "distinct dates"),
        ({"infected": pd.Series([1, 2], EVES[[0, 2]])}, "missing on 2020-01-01"),
        ({"infected": pd.Series([1, np.nan, 2, 3], EVES)}, "missing on 2020-01-01"),
        ({"infected": pd.Series([1, -2, 2, 3], EVES)}, "-2 on 2020-01-01"),
        ({"infected": pd.Series(5000, EVES)}, "the 1,000 people of 'A'"),
        ({"infected": pd.Series([1, 2])}, "for the days of the flows"),
        ({"infected": pd.Series(1, DAYS + pd.Timedelta(days=9))}, "for the days of the flows"),
        ({"quantiles": (5, 95)}, "above 0 and below 1"),
        ({"start": DAYS[2], "end": DAYS[1]}, "no days from"),
        ({"end": 3}, "same kind"),
    ],
)
def test_bad_input_is_named(arguments, message):
    good = {"source": "A", "infected": pd.Series(1, EVES)}
    with pytest.raises(mp.MetapopError, match=message):
        mp.arrival_forecast(towns(pd.Series(10, DAYS)), **good | arguments)


def test_another_regions_series_is_noticed():
    G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 10)])
    infected = pd.DataFrame({"A": [100, 100], "B": [0, 1]})
    assert mp.arrival_forecast(G, "A", infected["A"]).at["B", "expected"] == 1
    with pytest.warns(mp.MetapopWarning, match="named after region 'B', but the source is 'A'"):
        mp.arrival_forecast(G, "A", infected["B"])
    with pytest.raises(mp.DataError, match=r"is a DataFrame.*\['A'\]"):
        mp.arrival_forecast(G, "A", infected)


def test_each_destination_gets_its_own_days_when_they_come_in_blocks(monkeypatch):
    monkeypatch.setattr("metapop.analysis._arrival._forecast._VALUES_AT_A_TIME", 25)
    flows = {"E": 500, "B": 10, "D": 250, "C": 200}
    G = mp.region_graph(dict.fromkeys("ABCDE", 1000), [("A", *pair) for pair in flows.items()])
    table = mp.arrival_forecast(G, "A", pd.Series(np.ones(10)))
    assert table["expected"].dropna().to_dict() == {"A": 0, "C": 5, "D": 4, "E": 2}
    assert table.loc["B", "probability"] == approx(1 - math.exp(-0.1))
