import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from metapop import GraphError, MetapopWarning, aggregate, region_graph

GROUPS = {"A": "X", "B": "X", "C": "Y"}


@given(st.lists(st.sampled_from("XYZ"), min_size=5, max_size=5), st.integers(0, 99))
def test_flows_add_up_like_a_groupby(groups, seed):
    index = pd.MultiIndex.from_product(
        [pd.date_range("2020-01-01", periods=3), range(5), range(5)],
        names=["date", "origin", "destination"],
    )
    flows = pd.Series(np.random.default_rng(seed).integers(1, 99, 75), index, name="flow")
    G = aggregate(region_graph(dict.fromkeys(range(5), 100), flows), dict(enumerate(groups)))
    table = flows.reset_index()
    ends = [table[end].map(groups.__getitem__) for end in ("origin", "destination")]
    sums = table.groupby([*ends, "date"])["flow"].sum().unstack()
    expected = {(a, b): row.tolist() for (a, b), row in sums.iterrows() if a != b}
    assert {(a, b): flow.tolist() for a, b, flow in G.edges(data="flow")} == expected
    assert dict(G.nodes(data="population")) == {g: 100 * groups.count(g) for g in groups}


def test_states_shapes_and_parameters_are_merged():
    first = {"population": 300, "state": {"I": 1}, "params": {"beta": 0.2}, "outflow": [1, 2]}
    second = {"population": 100, "state": {"E": 2}, "params": {"beta": 0.6}, "outflow": 5}
    regions = {
        "A": first | {"geometry": box(0, 0, 1, 1), "state_label": "X"},
        "B": second | {"geometry": box(1, 0, 2, 1), "state_label": "X"},
        "C": {"population": 7, "name": "Cedar", "state_label": "C"},
    }
    G = region_graph(regions, [("B", "C", 4)], coupling="rates")
    merged = aggregate(G, "state")
    node = merged.nodes["X"]
    assert node["state"] == {"I": 1, "E": 2} and node["params"] == {"beta": pytest.approx(0.3)}
    assert node["geometry"].equals(box(0, 0, 2, 1)) and node["outflow"].tolist() == [6, 7]
    assert merged.nodes["C"]["name"] == "Cedar" and merged.graph["coupling"] == "rates"
    assert merged.edges["X", "C"]["flow"] == 4 and G.nodes["C"] == regions["C"]


@pytest.mark.parametrize(
    ("extra", "groups", "problem"),
    [
        ({}, {"A": "X", "B": "X"}, "no group: 'C'"),
        ({}, GROUPS | {"a": "Y"}, "'A' is put in both 'X' and 'Y'"),
        ({"province": "X"}, "provnce", "Did you mean 'province'"),
        ({}, 5, "Give a mapping"),
        ({"params": {"beta": 1}}, GROUPS, "not every region has a value of 'beta'"),
        ({"state": {"S": 9, "I": 1}}, GROUPS, "List the same compartments"),
    ],
)
def test_what_cannot_be_merged_is_refused(extra, groups, problem):
    with pytest.raises(GraphError, match=problem):
        aggregate(region_graph({"A": {"population": 10} | extra, "B": 10, "C": 10}), groups)


def test_text_that_a_group_shares_is_kept_for_the_next_merge():
    towns = pd.DataFrame(
        {"population": 1, "name": list("abc"), "county": list("XXY"), "country": "Z", "lat": 0},
        list("ABC"),
    ).assign(lon=[1, 2, 3], id=[7, 8, 9])
    counties = aggregate(region_graph(towns, key="index"), "county")
    assert set(counties.nodes["X"]) == {"population", "county", "country", "geometry"}
    assert dict(aggregate(counties, "country").nodes(data="population")) == {"Z": 3}


@pytest.mark.parametrize("values", [[5, 5, 5], ["urban", "rural", "rural"], [[1], [2], [3]]])
def test_attributes_that_are_left_out_are_named(values):
    G = region_graph({k: {"population": 1, "beds": v} for k, v in zip("ABC", values, strict=True)})
    with pytest.warns(MetapopWarning, match="of the regions.*: 'beds'"):
        assert "beds" not in aggregate(G, GROUPS).nodes["X"]


def test_attributes_of_edges_that_are_left_out_are_named():
    G = region_graph(dict.fromkeys("ABC", 9), [("A", "B", 1), ("B", "C", 1)])
    G.edges["A", "B"]["toll"] = G.edges["B", "C"]["km"] = 3
    with pytest.warns(MetapopWarning, match="of the edges.*: 'km'\\."):
        aggregate(G, GROUPS)


def test_regions_of_the_groups_that_the_graph_lacks_are_named():
    G = region_graph({"Alder": 1, "Birch": 2})
    with pytest.warns(MetapopWarning, match="not in the graph: 'Cedar'"):
        aggregate(G, {"Alder": 1, "Birch": 1, "Cedar": 1})
    with pytest.raises(GraphError, match="no group: 'Birch'.*'Brich'. Did you mean 'Birch'"):
        aggregate(G, {"Alder": 1, "Brich": 1})
