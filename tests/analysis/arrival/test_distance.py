import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import metapop as mp
from tests.benchmarks.workloads import make_workload
from tests.real_graphs import city_graph


def towns(flows):
    return mp.region_graph(dict.fromkeys("ABCD", 1000), flows)


def test_distance_takes_the_likeliest_path_and_follows_direction():
    G = towns([("A", "B", 79), ("A", "C", 1), ("B", "C", 5), ("D", "A", 5), ("A", "D", 0)])
    G.nodes["A"]["outflow"] = 20
    G.add_edge("A", "A", flow=500)
    to_b = 1 - math.log(0.79)
    assert list(mp.effective_distance(G, "A")) == approx([0, to_b, to_b + 1, math.inf])


def test_flows_are_added_up_over_the_days_asked_for():
    days = pd.date_range("2020-01-01", periods=3)
    G = towns([("A", "B", pd.Series([0, 30, 60], days)), ("A", "C", 10)])
    assert mp.effective_distance(G, "A")["C"] == approx(1 + math.log(4))
    assert mp.effective_distance(G, "A", start=days[2])["C"] == approx(1 + math.log(7))
    assert mp.effective_distance(G, "A", end=days[0])["B"] == math.inf
    with pytest.raises(mp.GraphError, match="no value for 2020-01-04"):
        mp.effective_distance(G, "A", end="2020-01-04")


def test_a_region_with_no_edges_is_at_no_distance_from_itself_alone():
    assert list(mp.effective_distance(towns(None), "B")) == [math.inf, 0, math.inf, math.inf]


@given(st.integers(0, 1000))
def test_each_candidates_score_is_the_correlation_with_its_own_distances(seed):
    rng, G = np.random.default_rng(seed), nx.gnp_random_graph(6, 0.4, seed, directed=True)
    nx.add_cycle(G, range(6))
    nx.set_node_attributes(G, 1000, "population")
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 50) for edge in G.edges}, "flow")
    arrival = pd.Series(rng.permutation(6), dtype=float).mask(lambda day: day == 2)
    table = mp.locate_source(G, arrival)
    expected = {i: mp.effective_distance(G, i).corr(arrival) for i in G}
    assert table["correlation"].to_dict() == approx(expected)
    assert table["correlation"].round(9).is_monotonic_decreasing


@pytest.mark.parametrize("source", [0, 17, 39])
@pytest.mark.parametrize("start", [None, "2020-01-01"])
def test_a_simulated_outbreak_is_traced_to_its_source(source, start):
    G = make_workload(40, 90, 1e6, degree=10).graph()
    model, initial = mp.models.SIR(beta=0.4, gamma=0.2), {source: {"I": 1}}
    arrival = mp.simulate(G, model, initial=initial, start=start, days=40).arrival()
    assert mp.locate_source(G, arrival).index[0] == source


def test_a_candidate_that_cannot_reach_an_arrival_ranks_below_one_that_can():
    G = towns([("A", "B", 1), ("B", "C", 1), ("C", "D", 1)])
    table = mp.locate_source(G, {"A": 5, "B": 1, "C": 2, "D": 3})
    assert list(table.index) == list("ABCD")
    assert list(table["unreachable"]) == [0, 1, 2, 3]
    assert table.at["B", "correlation"] == approx(1)
    G.remove_edge("A", "B")
    with pytest.warns(mp.MetapopWarning, match="several sources"):
        assert mp.locate_source(G, {"A": 5, "B": 1, "C": 2, "D": 3}).index[0] == "B"


def test_candidates_that_the_graph_cannot_tell_apart_share_a_rank():
    G = towns([("A", "B", 1), ("B", "C", 1), ("C", "D", 1)])
    assert list(mp.locate_source(G, {"B": 1, "C": 2, "D": 4})["rank"]) == [1, 1, 3, 4]


@pytest.mark.parametrize(
    ("arrival", "message"),
    [
        ([1, 2, 3], "Series or mapping"),
        ({"A": 1, "B": 2, "C": None}, "has 2 regions"),
        ({"A": 1, "B": 1, "C": 1}, "on 1 different days"),
        ({"A": 1, "B": "2020-01-02", "C": 3}, "mixes dates"),
        ({"A": 1, "B": "soon", "C": 3}, "the arrival in 'B'"),
        ({"A": 1, "B": 2, "Z": 3}, "'Z' is not in the graph"),
        ({"A": 1, "B": 2, "C": 3}, "none can be ranked"),
    ],
)
def test_bad_arrivals_are_named(arrival, message):
    with pytest.raises(mp.MetapopError, match=message):
        mp.locate_source(towns(None), arrival)


def test_an_outbreak_on_the_real_flows_is_traced_to_wuhan(reference_data):
    G = city_graph(reference_data)
    arrival = mp.simulate(G, mp.models.SI(beta=0.4), initial={"Wuhan": {"I": 10}}).arrival()
    assert mp.locate_source(G, arrival).index[0] == "420100"


def test_a_day_is_checked_even_where_flows_are_constant():
    with pytest.raises(mp.GraphError, match="start is 'soon'"):
        mp.effective_distance(mp.region_graph({"A": 10}), "A", start="soon")


@pytest.mark.parametrize("at_a_time", [1, 100, 10_000])
def test_correlations_are_numpys_however_many_distances_are_held(monkeypatch, at_a_time):
    monkeypatch.setattr("metapop.analysis._arrival._distance._DISTANCES_AT_A_TIME", at_a_time)
    rng, G = np.random.default_rng(3), nx.gnm_random_graph(30, 45, seed=3, directed=True)
    G.add_edges_from((0, other) for other in range(1, 30))
    nx.set_node_attributes(G, 1000, "population")
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 50) for edge in G.edges}, "flow")
    days = rng.integers(0, 40, 30)
    table = mp.locate_source(G, pd.Series(pd.Timestamp("2020") + pd.to_timedelta(days, "D")))
    assert table["unreachable"].nunique() > 3
    for region, row in table.iterrows():
        distance = mp.effective_distance(G, region).to_numpy()
        used = np.isfinite(distance)
        expected = np.corrcoef(distance[used], days[used])[0, 1] if used.sum() > 2 else np.nan
        assert row["correlation"] == approx(expected, abs=1e-12, nan_ok=True)
        assert row["unreachable"] == (~used).sum()
