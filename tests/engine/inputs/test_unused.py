"""What a graph holds for a run is used, or else named."""

import pandas as pd
import pytest

import metapop as mp
from tests.plain_cases import FIRST, SIR


def with_column(name, values):
    return mp.region_graph(pd.DataFrame({"population": [1e4, 1e4], name: values}, ["A", "B"]))


def run(G, **options):
    return mp.simulate(G, SIR, **{"initial": FIRST, "days": 3} | options)


@pytest.mark.parametrize("name", ["beta", "Beta"])
def test_a_column_named_after_a_parameter_is_named_with_advice_that_works(name):
    G = with_column(name, [0.1, 0.9])
    with pytest.warns(mp.MetapopWarning, match=rf"params=.'beta': dict\(G.nodes\(data='{name}'"):
        run(G)
    assert run(G, params={"beta": dict(G.nodes(data=name))})["beta"].loc[1].tolist() == [0.1, 0.9]


@pytest.mark.parametrize("beta", [0.7, {"A": 0.1}, pd.Series(0.3, pd.RangeIndex(1, 4, name="day"))])
def test_it_is_named_if_the_values_that_are_given_leave_some_of_it_out(beta):
    with pytest.warns(mp.MetapopWarning, match="'beta' is not used"):
        run(with_column("beta", [0.1, 0.9]), params={"beta": beta})
    doubled = run(with_column("beta", [0.1, 0.9]), params={"beta": {"A": 0.2, "B": 1.8}})
    assert doubled["beta"].loc[1].tolist() == [0.2, 1.8]


def test_reproduction_numbers_name_it_too():
    G = with_column("beta", [0.1, 0.9])
    with pytest.warns(mp.MetapopWarning, match="'beta' is not used"):
        mp.reproduction_number(G, SIR)
    by_region = {"beta": dict(G.nodes(data="beta"))}
    assert mp.reproduction_number(G, SIR, params=by_region) == pytest.approx(4.5)


def test_so_is_one_named_after_a_compartment():
    G = with_column("I", [3, 7])
    with pytest.warns(mp.MetapopWarning, match="'I' is not used as the initial size"):
        run(G)
    initial = {region: {"I": n} for region, n in G.nodes(data="I")}
    assert run(G, initial=initial)["I"].loc[0].tolist() == [3, 7]


@pytest.mark.parametrize("model", [mp.models.SI(beta=0.4), SIR(beta=0.1), "seir"])
def test_a_regions_model_is_named(model):
    G = with_column("area", [1, 2])
    G.nodes["A"]["model"] = model
    with pytest.warns(mp.MetapopWarning, match="one model, here SIR, runs in every region"):
        run(G)


@pytest.mark.parametrize(
    ("holder", "name", "value", "message"),
    [
        ("node", "parameters", {"beta": 1}, "only a region's 'params'"),
        ("node", "initial", {"I": 1}, "only a region's 'state'"),
        ("node", "Out_Flow", 5, "only a region's 'outflow'"),
        ("node", "time_away", 0.5, "only the graph's 'time_away'"),
        ("edge", "coupling", "commuting", "only the graph's 'coupling'"),
        ("graph", "Coupling", "rates", "only the graph's 'coupling'"),
        ("graph", "params", {"beta": 1}, "only a region's 'params'"),
        ("graph", "gamma", 0.5, r"G.graph\['gamma'\]"),
        ("graph", "time_away", 0.5, "the coupling is 'counts'"),
    ],
)
def test_an_attribute_that_is_misspelt_or_misplaced_is_named(holder, name, value, message):
    G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 5)])
    {"node": G.nodes["A"], "edge": G.edges["A", "B"], "graph": G.graph}[holder][name] = value
    with pytest.warns(mp.MetapopWarning, match=message):
        run(G)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("beta", [0.4, 0.4]),
        ("beta", ["high", "low"]),
        ("State", ["Ohio", "Iowa"]),
        ("model", ["SIR", "gravity"]),
        ("i", [1, 2]),
        ("I", [100, 0]),
    ],
)
def test_other_columns_change_nothing_and_get_no_remark(name, values):
    assert run(with_column(name, values))["I"].equals(run(with_column("area", [1, 2]))["I"])
