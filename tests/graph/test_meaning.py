"""What a graph is built from is used as it was meant, or else named."""

from pathlib import Path

import pandas as pd
import pytest

from metapop import MetapopWarning, read_flows, read_graph, region_graph, scenario
from tests.cli.commands import refused, succeeds
from tests.tables.files import save

PEOPLE = {"A": 1e4, "B": 1e4, "C": 1e4}
COMMUTERS = "home,work,people\nA,B,300\nB,A,50\n"
INGEST = ["ingest", "flows", "table.csv", "--regions", "regions.csv", "--out", "graph"]


@pytest.fixture
def files(scratch):
    save(scratch, "code,population\nA,10000\nB,20000\n", "regions.csv")
    return save(scratch, COMMUTERS)


def load(keys):
    text = f'model = "SI"\ndays = 1\n[graph]\nregions = "regions.csv"\n{keys}\n'
    return scenario.load(save(Path(), text, "run.toml"))


@pytest.mark.parametrize("header", ["tile_ID", "tile", "msoa"])
@pytest.mark.parametrize("flows", [[(1, 2, 10)], None])
def test_a_column_of_ids_beside_row_numbers_is_named(header, flows):
    regions = pd.DataFrame({header: [1, 2, 3], "population": [100, 200, 300]})
    with pytest.warns(MetapopWarning, match=f"key={header!r}"):
        region_graph(regions, flows)
    assert list(region_graph(regions, flows, key=header)) == [1, 2, 3]
    assert list(region_graph(regions, flows, key="index")) == [0, 1, 2]


def test_row_numbers_that_the_flows_use_are_the_keys():
    regions = pd.DataFrame({"rank": [3, 2, 1], "population": [100, 200, 300]})
    assert list(region_graph(regions, [(0, 2, 10)]).edges) == [(0, 2)]


def test_codes_of_mixed_types_are_the_keys():
    regions = pd.DataFrame({"code": [1.0, "2A", 3.0], "population": 100})
    assert list(region_graph(regions)) == [1, "2A", 3]


@pytest.mark.parametrize("name", ["key", "population"])
def test_a_column_that_a_mapping_cannot_have_is_named(name):
    with pytest.warns(MetapopWarning, match=f"{name}= was not used"):
        region_graph(PEOPLE, **{name: "code"})


def test_a_dataframe_has_the_outflow_and_aliases_that_its_file_would():
    regions = pd.DataFrame({"population": 5000, "Outflow (thousands)": 0.5, "Alias": "x|y"}, ["A"])
    node = region_graph(regions).nodes["A"]
    assert (node["outflow"], node["aliases"]) == (500, ["x", "y"])
    with pytest.warns(MetapopWarning, match="'Inflow' is not a number.*no effect"):
        assert "inflow" not in region_graph(regions.assign(Inflow="Thames")).nodes["A"]


def test_unknown_regions_are_skipped_among_series_too():
    flows = [("A", "Z", pd.Series([7, 7], [1, 2])), ("A", "B", pd.Series([1, 2], [1, 2]))]
    with pytest.warns(MetapopWarning, match="left out 1 flow to or from.*'Z'"):
        G = region_graph(PEOPLE, flows, unreadable="skip")
    assert [(*ends, list(flow)) for *ends, flow in G.edges(data="flow")] == [("A", "B", [1, 2])]


def test_counting_trips_leaves_the_populations_alone(files):
    files.write_text("origin,destination\nA,B\nA,B\nB,A\n")
    succeeds(*INGEST, "--combine", "count")
    G = read_graph("graph")
    assert (G.nodes["B"]["population"], G.edges["A", "B"]["flow"]) == (20_000, 2)


def test_keys_for_flows_are_named_when_a_scenario_has_none(files):
    with pytest.warns(MetapopWarning, match="no flows were given, so per_days, sheet were not"):
        load('per_days = 7\nsheet = "2020"')


def test_two_headers_for_one_role_are_refused(files):
    words = ["ingest", "baidu", files, "--out", "x", "--column", "share=a", "--column", "share=b"]
    assert "several headers for 'share'" in refused(*words)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (COMMUTERS, "flows.csv"),
        ("origin,destination,flow\nA,B,300\n", "commuting_2011.csv"),
        ("home,to_school,people\nA,B,300\n", "flows.csv"),
    ],
)
def test_commuters_are_told_unless_a_coupling_is_given(text, name, tmp_path):
    for flows in (path := save(tmp_path, text, name), read_flows(path)):
        with pytest.warns(MetapopWarning, match="coupling='commuting'"):
            assert type(region_graph(PEOPLE, flows).graph["coupling"]) is str
        for coupling in ("counts", "rates", "commuting"):
            assert region_graph(PEOPLE, flows, coupling=coupling).graph["coupling"] == coupling


def test_a_series_of_commuters_is_told():
    with pytest.warns(MetapopWarning, match="coupling='commuting'"):
        region_graph(PEOPLE, pd.Series({("A", "B"): 300, ("B", "A"): 50}, name="commuters"))


def test_commands_and_scenarios_tell_of_commuters_unless_a_coupling_is_given(files):
    assert "--coupling commuting" in " ".join(succeeds(*INGEST).err.split())
    assert read_graph("graph").graph["coupling"] == "counts"
    assert succeeds(*INGEST, "--coupling", "counts").err == ""
    with pytest.warns(MetapopWarning, match='coupling = "commuting"'):
        load('flows = "table.csv"')
    assert load('flows = "table.csv"\ncoupling = "counts"').graph.graph["coupling"] == "counts"


def test_a_region_that_people_only_leave_is_named():
    days = pd.date_range("2024-03-01", periods=10)
    flows = pd.DataFrame({"date": days.repeat(2), "origin": "A", "destination": ["B", "C"] * 10})
    flows["flow"] = 200
    with pytest.warns(MetapopWarning, match="4,000 people leave 'A'.*40%.*nobody comes back"):
        region_graph(PEOPLE, flows)
    assert len(region_graph(PEOPLE, flows, coupling="counts")) == 3
    assert len(region_graph(PEOPLE | {"A": {"population": 1e4, "inflow": 400}}, flows)) == 3
