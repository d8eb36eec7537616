"""Travel, against matrix exponentials, plain SciPy and conservation."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import metapop as mp
from metapop import GraphError, MetapopWarning, Model, SimulationError, models
from tests.engine.reference import MODEL, random_world, states_of

COUPLINGS = ["counts", "rates", "commuting"]
METHODS = ["ode", "daily", "stochastic", "exact"]
SIR = models.SIR(beta=0.5, gamma=0.2)
# Nothing happens but travel, and I marks the people to follow.
STILL = models.SI(beta=0)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize(("method", "rtol"), [("ode", 1e-5), ("daily", 1e-11)])
def test_each_coupling_equals_its_formula(coupling, method, rtol):
    world = random_world(1, coupling)
    found = states_of(world.run(method=method))
    np.testing.assert_allclose(found, world.solution(method), rtol=rtol, atol=rtol)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("travel", [0.003, 0.1])
def test_a_large_dense_graph_equals_the_formula(coupling, travel):
    world = random_world(2, coupling, regions=131, days=20, density=0.9, travel=travel)
    exact = world.solution("ode")
    np.testing.assert_allclose(states_of(world.run()), exact, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(states_of(world.run(rtol=1e-10)), exact, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("speed", [1, 1e5])
def test_daily_flows_give_a_product_of_matrix_exponentials(speed):
    world = random_world(3, "rates", days=6, travel=0.5 * speed)
    world.outflow[:] = world.inflow[:] = 0
    marked = [np.eye(6)[0] * 500]
    for rates in world.flow / world.population[:, None]:
        marked.append(marked[-1] @ expm(rates - np.diag(rates.sum(axis=1))))
    result = mp.simulate(world.graph(), STILL, initial={0: {"I": 500}})
    np.testing.assert_allclose(result["I"], marked, rtol=1e-5, atol=1e-5)


@given(st.integers(0, 999), st.sampled_from(COUPLINGS), st.sampled_from(METHODS), st.integers(2, 9))
def test_people_are_conserved_and_never_negative(seed, coupling, method, regions):
    world = random_world(seed, coupling, regions, days=8)
    world.outflow[:] = world.inflow[:] = 0
    result = mp.simulate(world.graph(), SIR, initial=world.initial, method=method, seed=seed)
    states, exactly = states_of(result), 0 if method in ("stochastic", "exact") else 1e-13
    np.testing.assert_allclose(states.sum(axis=(1, 2)), world.population.sum(), rtol=exactly)
    assert states.min() >= 0


@pytest.mark.parametrize("coupling", ["counts", "rates"])
def test_people_are_conserved_on_a_large_dense_graph(coupling):
    world = random_world(4, coupling, regions=150, days=30, density=0.9, travel=0.005)
    world.outflow[:] = world.inflow[:] = 0
    states = states_of(mp.simulate(world.graph(), SIR, initial=world.initial))
    np.testing.assert_allclose(states.sum(axis=(1, 2)), world.population.sum(), rtol=1e-13)


@given(st.integers(0, 999), st.sampled_from(COUPLINGS), st.sampled_from(METHODS), st.randoms())
def test_the_order_of_nodes_and_edges_does_not_matter(seed, coupling, method, random):
    G, shuffled = random_world(seed, coupling, days=5).graph(), nx.DiGraph(coupling=coupling)
    shuffled.add_nodes_from(random.sample(list(G.nodes(data=True)), len(G)))
    shuffled.add_edges_from(random.sample(list(G.edges(data=True)), len(G.edges)))
    first, second = (
        mp.simulate(graph, MODEL, initial={0: {"I": 9.5}}, method=method, seed=seed)["I"]
        for graph in (G, shuffled)
    )
    np.testing.assert_allclose(second[first.columns], first, rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_more_leaving_than_live_there_is_an_error_about_the_sum(method):
    G = mp.region_graph({"A": 100, "B": 9, "C": 9}, [("A", "B", 60), ("A", "C", 60)])
    with pytest.raises(SimulationError, match=r"'A' on 2020-01-02: 120 .* 100 .*'rates'"):
        mp.simulate(G, STILL, start="2020-01-01", days=3, method=method)


def test_daily_refuses_a_rate_of_leaving_above_one():
    G = mp.region_graph({"A": 100, "B": 900}, [("A", "B", 120), ("B", "A", 120)], coupling="rates")
    with pytest.raises(SimulationError, match=r"more than everyone would leave region 'A'.*'ode'"):
        mp.simulate(G, STILL, days=3, method="daily")


@pytest.mark.parametrize("method", METHODS)
def test_nothing_travels_against_an_edge(method):
    G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 10)])
    result = mp.simulate(G, SIR, initial={"B": {"I": 50}}, days=30, method=method)
    assert not result["I"]["A"].any()


@pytest.mark.parametrize(
    ("method", "expected"), [("daily", [500, 500, 0]), ("ode", [606.53, 303.27, 90.20])]
)
def test_nobody_moves_twice_in_a_daily_step(method, expected):
    flows = [("A", "B", 500), ("B", "C", 500)]
    G = mp.region_graph(dict.fromkeys("ABC", 1000), flows, coupling="rates")
    result = mp.simulate(G, STILL, initial={"A": {"I": 1000}}, days=1, method=method)
    assert result["I"].loc[1].round(2).tolist() == expected


@pytest.mark.parametrize("method", METHODS)
def test_a_day_of_no_flow_keeps_the_edge(method):
    G = mp.region_graph({"A": 1000, "B": 0})
    G.add_edge("A", "B", flow=np.array([100, 0, 50]))
    result = mp.simulate(G, STILL, method=method)
    np.testing.assert_allclose(result["N"]["B"], [0, 100, 100, 150], rtol=1e-12)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("edge", [("A", "B", 0), ("A", "A", 500)])
def test_zero_flows_and_self_edges_change_nothing(coupling, edge):
    G, options = mp.region_graph({"A": 100, "B": 100}), {"initial": {"A": {"I": 1}}, "days": 20}
    isolated = mp.simulate(G, SIR, **options)["I"]
    G.graph["coupling"] = coupling
    G.add_weighted_edges_from([edge], weight="flow")
    np.testing.assert_allclose(mp.simulate(G, SIR, **options)["I"], isolated, rtol=1e-12)


def test_an_undirected_graph_with_any_keys_carries_its_flow_both_ways():
    G, keys = nx.Graph(), [(0, 1), frozenset("x")]
    G.add_nodes_from(keys, population=100)
    G.add_edge(*keys, flow=10)
    result = mp.simulate(G, STILL, initial={(0, 1): {"I": 50}}, days=1, method="daily")
    assert result["I"].loc[1].to_dict() == {keys[0]: 45, keys[1]: 5}
    assert result["N"].loc[1].tolist() == [100, 100]


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("method", METHODS)
def test_an_empty_region_gives_no_nan(coupling, method):
    G = mp.region_graph({"A": 0, "B": 100}, coupling=coupling)
    result = mp.simulate(G, SIR, initial={"B": {"I": 5}}, days=3, method=method)
    assert result["I / N"]["A"].tolist() == [0] * 4


def test_a_flow_out_of_an_empty_region_under_rates_is_told():
    G = mp.region_graph({"A": 0, "B": 100}, [("A", "B", 5)], coupling="rates")
    with pytest.warns(MetapopWarning, match="nobody travels out of 'A'"):
        assert mp.simulate(G, STILL, days=2)["N"].loc[2].tolist() == [0, 100]


@pytest.mark.parametrize("method", METHODS)
def test_outflow_takes_people_away_and_newcomers_are_susceptible(method):
    G = nx.DiGraph()
    G.add_node("A", population=1000, outflow=30, inflow=7, state={"I": 1000})
    result = mp.simulate(G, Model(["S -> I: 0"], travel=["I"]), days=10, method=method)
    assert [result[c].loc[10, "A"] for c in "SI"] == pytest.approx([70, 700], rel=1e-12)


def test_a_run_past_the_flows_names_the_first_date_that_they_lack():
    G = mp.region_graph({"A": 100, "B": 100})
    G.add_edge("A", "B", flow=pd.Series(1.0, pd.to_datetime(["2020-01-01", "2020-01-03"])))
    with pytest.raises(GraphError, match="'A' -> 'B' has no value for 2020-01-02"):
        mp.simulate(G, STILL)
    with pytest.raises(GraphError, match="no value for 2020-01-04"):
        mp.simulate(G, STILL, start="2020-01-02", days=2)


def test_commuters_cannot_be_away_more_than_all_of_the_time():
    G = mp.region_graph({"A": 100, "B": 100}, [("A", "B", 330)], coupling="commuting")
    with pytest.raises(GraphError, match="region 'A' would be away 110% of the time"):
        mp.simulate(G, SIR, days=1)


@pytest.mark.parametrize("method", ["ode", "daily"])
@pytest.mark.parametrize("coupling", ["counts", "rates"])
def test_a_python_function_travels_like_the_same_transitions(coupling, method):
    def sir(t, state, params):
        new = params["beta"] * state["S"] * state["I"] / sum(state.values())
        return {"S": -new, "I": new - 0.2 * state["I"], "R": 0.2 * state["I"]}

    G = random_world(5, coupling, days=8).graph()
    options = {"initial": {0: {"I": 20}}, "params": {"beta": {2: 0.9}}, "method": method}
    function = Model.from_function(sir, ["S", "I", "R"], params={"beta": 0.5})
    found, expected = (states_of(mp.simulate(G, model, **options)) for model in (function, SIR))
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-5)
