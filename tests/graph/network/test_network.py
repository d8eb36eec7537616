"""Graphs built by hand, as the engine sees them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop import GraphError
from metapop.graph._network._network import Network

DATES = pd.date_range("2020-01-01", periods=3)
KEYS = st.integers() | st.text(max_size=2) | st.tuples(st.integers()) | st.frozensets(st.booleans())


def pair(kind=nx.DiGraph, graph=(), **edge):
    G = kind(**dict(graph))
    G.add_nodes_from(["A", "B"], population=100)
    G.add_edge("A", "B", **edge)
    return G


def flows(G):
    network = Network(G)
    keys = network.index.keys
    ends = zip(network.origin, network.destination, network.flows().T.tolist(), strict=True)
    return {(keys[i], keys[j]): flow for i, j, flow in ends}


@given(
    st.lists(KEYS, min_size=1, max_size=6, unique=True),
    st.sampled_from([nx.DiGraph, nx.Graph]),
    st.randoms(),
)
def test_any_keys_give_the_matrix_that_networkx_gives(keys, kind, random):
    G = kind()
    G.add_nodes_from((key, {"population": i}) for i, key in enumerate(keys))
    for _ in range(10):
        G.add_edge(random.choice(keys), random.choice(keys), flow=random.randint(0, 9))
    network = Network(G)
    found = np.zeros((len(keys), len(keys)))
    np.add.at(found, (network.origin, network.destination), network.flows()[0])
    expected = nx.to_numpy_array(G, keys, weight="flow")
    np.fill_diagonal(expected, 0)
    assert found.tolist() == expected.tolist()
    assert network.population.tolist() == list(range(len(keys)))


def test_an_undirected_edge_runs_both_ways_and_a_view_is_a_graph():
    assert flows(pair(nx.Graph, flow=[1, 2])) == {("A", "B"): [1, 2], ("B", "A"): [1, 2]}
    assert flows(nx.reverse_view(pair(flow=3))) == {("B", "A"): [3]}


def test_a_self_edge_is_no_travel_even_without_a_flow():
    G = pair(flow=5)
    G.add_edge("A", "A", flow=500)
    G.add_edge("B", "B")
    assert flows(G) == {("A", "B"): [5]}
    assert not Network(G).outflow().any()


def test_a_missing_flow_is_not_read_as_one():
    with pytest.raises(GraphError, match="edge 'A' -> 'B' has no 'flow'. Set it"):
        Network(pair())
    with pytest.raises(GraphError, match="edge 'A' -> 'B' has no 'flow'. It has a 'weight'"):
        Network(pair(weight=5))


def test_a_node_that_a_misspelt_edge_made_is_named():
    G = pair(flow=1)
    G.add_edge("A", "b", flow=1)
    with pytest.raises(GraphError, match="region 'b' has no population.*spelling"):
        Network(G)


@pytest.mark.parametrize("people", [-1, np.nan, np.inf, "100", True, [100], pd.NA])
def test_an_impossible_population_is_refused(people):
    G = pair(flow=1)
    G.add_node("B", population=people, name="Birch")
    with pytest.raises(GraphError, match=r"the population of region 'B' \(Birch\) is"):
        Network(G)


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
@pytest.mark.parametrize("attribute", ["outflow", "inflow"])
def test_impossible_travel_outside_the_graph_is_refused(attribute, bad):
    G = pair(flow=1)
    G.nodes["B"][attribute] = pd.Series([1, bad, 1], DATES)
    with pytest.raises(GraphError, match=f"the {attribute} of region 'B' is {bad} on 2020-01-02"):
        getattr(Network(G), attribute)()


@pytest.mark.parametrize(
    ("G", "problem"),
    [
        (pair(nx.MultiDiGraph, flow=1), "a multigraph"),
        (nx.DiGraph(), "no regions"),
        ({"A": 1}, "expected a NetworkX graph, but got dict"),
        (pair(graph={"coupling": "count"}, flow=1), "Did you mean 'counts'"),
        (pair(graph={"time_away": 8}, flow=1), "time_away is 8"),
        (pair(graph={"dates": "2020-01-01"}, flow=[1]), "Give a list of dates"),
        (pair(graph={"dates": ["1/2/2020"]}, flow=[1]), "does not hold dates"),
        (pair(graph={"dates": DATES}, flow=[1, 2]), "has 2 values, but .* has 3 days"),
    ],
)
def test_an_impossible_graph_is_refused(G, problem):
    with pytest.raises(GraphError, match=problem):
        Network(G)


def test_dated_and_undated_flows_do_not_mix():
    G = pair(flow=pd.Series(1.0, DATES))
    G.add_edge("B", "A", flow=[1, 2, 3])
    with pytest.raises(GraphError, match="some flows are dated and others are not"):
        Network(G)
    G.graph["dates"] = DATES[::-1]
    assert flows(G) == {("A", "B"): [1, 1, 1], ("B", "A"): [3, 2, 1]}


def test_later_edits_do_not_reach_the_network_or_come_back_from_it():
    G = pair(flow=5, mode="rail")
    G.nodes["A"]["state"] = {"I": 1}
    network = Network(G)
    G.edges["A", "B"]["flow"] = G.nodes["A"]["state"]["I"] = 9
    network.to_graph().nodes["A"]["state"]["I"] = 7
    copy = network.to_graph()
    assert copy.edges["A", "B"] == {"flow": 5, "mode": "rail"}
    assert copy.nodes["A"] == {"population": 100, "state": {"I": 1}}
