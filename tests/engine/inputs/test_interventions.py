import networkx as nx
import numpy as np
import pytest

import metapop as mp
from metapop import GraphError, Intervention, MetapopWarning, Model, ModelError, SimulationError

# With method "daily", a day's incidence of Y is that day's value of p.
METER = Model(["X -> Y: p"], params={"p": 8})


@pytest.fixture
def G():
    graph = nx.DiGraph()
    graph.add_node("Wuhan", population=1e6, outflow=1000, inflow=10_000)
    graph.add_node("Ezhou", population=1e6)
    graph.add_edge("Wuhan", "Ezhou", flow=10)
    graph.add_edge("Ezhou", "Wuhan", flow=100)
    return graph


def run(G, *interventions, method="daily"):
    return mp.simulate(
        G, METER, start="2020-01-20", days=5, interventions=interventions, method=method
    )


def test_values_are_set_and_factors_multiply_from_start_to_end_inclusive(G):
    result = run(
        G,
        Intervention("2020-01-22", "2020-01-24", scale={"p": 0.5}),
        Intervention("2020-01-23", "2020-01-23", regions=["Wuhan"], scale={"p": 0.25}),
        Intervention(4, regions="Ezhou", params={"p": 20}),
    )
    assert result["incidence(Y)"].iloc[1:].to_dict("list") == {
        "Wuhan": [8, 4, 1, 4, 8],
        "Ezhou": [8, 4, 4, 10, 20],
    }


@pytest.mark.parametrize("method", ["ode", "daily", "stochastic", "exact"])
@pytest.mark.parametrize("daily_flows", [False, True])
@pytest.mark.parametrize(
    ("direction", "net"), [("both", [0, 0]), ("out", [10_100, -100]), ("in", [-1010, 10])]
)
def test_a_cut_covers_edges_outflow_and_inflow(G, method, daily_flows, direction, net):
    if daily_flows:
        G.edges["Wuhan", "Ezhou"]["flow"] = np.full(5, 10)
    cut = Intervention("2020-01-23", "2020-01-24", regions="Wuhan", travel=0, direction=direction)
    gained = run(G, cut, method=method)["N"].diff().iloc[1:]
    usual = [9090, -90]
    np.testing.assert_allclose(gained, [usual, usual, net, net, usual], atol=1e-6)


def test_a_cut_applies_once_to_an_edge_and_overlapping_cuts_multiply(G):
    both_ends = Intervention(1, regions=["Wuhan", "Ezhou"], travel=0.5)
    gained = run(G, both_ends, Intervention(3, travel=0.2))["N"]["Ezhou"].diff().iloc[1:]
    np.testing.assert_allclose(gained, [-45, -45, -9, -9, -9])


@pytest.mark.parametrize("days", [("2020-01-26",), ("2020-01-01", "2020-01-20")])
def test_one_outside_the_run_warns_and_does_nothing(G, days):
    with pytest.warns(MetapopWarning, match="'closure' has no effect"):
        result = run(G, Intervention(*days, travel=0, params={"p": 0}, name="closure"))
    assert result["Y"].equals(run(G)["Y"])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"regions": ["Wuhn"], "travel": 0}, GraphError, "Did you mean 'Wuhan'"),
        ({"scale": {"q": 1}}, ModelError, "unknown parameter 'q'"),
        ({"end": "2020-01-21", "travel": 0}, SimulationError, "ends on 2020-01-21, before"),
        ({"end": 1, "travel": 0}, SimulationError, "ends on day 1, before"),
        ({"travel": -1}, SimulationError, "travel is -1"),
        ({"travel": 0, "direction": "outward"}, SimulationError, "Did you mean 'out'"),
        ({"travel": 0, "regions": []}, SimulationError, "lists no regions"),
        ({}, SimulationError, "changes nothing"),
    ],
)
def test_a_bad_intervention_is_refused(G, options, error, message):
    with pytest.raises(error, match=message):
        run(G, Intervention("2020-01-23", **options))


def test_a_date_needs_a_run_with_dates(G):
    with pytest.raises(SimulationError, match="the run has no dates"):
        mp.simulate(G, METER, days=3, interventions=[Intervention("2020-01-23", travel=0)])
