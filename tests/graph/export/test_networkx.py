"""NetworkX's own operations leave a graph that runs as it did."""

import copy
import pickle

import networkx as nx
import pandas as pd
import pytest

import metapop as mp

OPERATIONS = {
    "copy": nx.DiGraph.copy,
    "view": lambda G: G.subgraph("AB"),
    "relabel": lambda G: nx.relabel_nodes(G, str.lower),
    "reverse": nx.DiGraph.reverse,
    "undirected": nx.DiGraph.to_undirected,
    "pickle": lambda G: pickle.loads(pickle.dumps(G)),
    "deepcopy": copy.deepcopy,
}


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_a_run_carries_on_after(operation):
    flow = pd.Series(range(10, 90, 10), pd.date_range("2024-03-01", periods=8))
    towns = pd.DataFrame({"population": [900, 500], "lat": 0, "lon": [0, 1]}, ["A", "B"])
    G = mp.region_graph(towns, [("A", "B", flow), ("B", "A", flow)])
    model = mp.models.SIR(beta=0.4, gamma=0.2)
    whole = mp.simulate(G, model, initial={"A": {"I": 9}})
    rest = mp.simulate(operation(whole.to_graph("2024-03-04")), model)["I"].rename(
        columns=str.upper
    )
    pd.testing.assert_frame_equal(rest, whole["I"].loc["2024-03-04":], rtol=1e-4, check_freq=False)
