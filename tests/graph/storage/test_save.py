import errno
import json
import shutil
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, Polygon, box

from metapop import (
    DataError,
    GraphError,
    MetapopWarning,
    load_result,
    models,
    read_graph,
    region_graph,
    simulate,
    write_graph,
)
from metapop.engine import record_of
from metapop.graph._storage import _write_folder as _save

pytestmark = pytest.mark.usefixtures("both_parsers")

SAMPLE = Path(__file__).parents[2] / "samples" / "graph-v1"
DATES = pd.date_range("2020-01-22", periods=3)


def made_up_graph():
    """What the sample folder holds: one of everything that format version 1 can keep."""
    G = nx.DiGraph(coupling="commuting", time_away=0.25, crs="EPSG:27700", dates=DATES)
    G.graph.update(date=pd.Timestamp("2020-01-21"), elapsed=4)
    G.add_node("01001", population=1000, name="甲市", name_en="Alder", aliases=["甲", "A|B"])
    G.nodes["01001"].update(geometry=box(0, 0, 1 / 3, 1000), outflow=np.array([1, 0, 2.5]))
    G.add_node(7, population=500.125, name="=1+1", state={"I": 0.1 + 0.2}, inflow=3)
    G.nodes[7].update(params={"beta": pd.Series([0.3, 0.2, 0.1], DATES)}, geometry=Point(5, 6))
    G.add_node(("NA", 2), population=0, province="Total")
    G.add_edge("01001", 7, flow=np.array([100, 0, 1.234]), mode="rail")
    G.add_edge(7, "01001", flow=20.5)
    G.add_edge(7, ("NA", 2), flow=pd.Series([4.0, 5.0], DATES[1:]))
    return G


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, pd.Series):
        return "series", list(value.items())
    return (type(value) is np.ndarray, list(value)) if np.ndim(value) == 1 else value


def assert_same(found, expected):
    assert list(found) == list(expected)
    assert plain(dict(found.nodes(data=True))) == plain(dict(expected.nodes(data=True)))
    assert plain(nx.to_dict_of_dicts(found)) == plain(nx.to_dict_of_dicts(expected))
    assert plain(found.graph) == plain({"coupling": "counts"} | expected.graph)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_sample_of_version_1_opens_whole():
    assert_same(read_graph(SAMPLE), made_up_graph())


def test_everything_comes_back(tmp_path):
    write_graph(made_up_graph(), tmp_path)
    assert_same(read_graph(tmp_path), made_up_graph())


@pytest.mark.parametrize(
    "flows",
    [
        None,
        [("A", "B", 0)],
        [("A", "B", [1, 2]), ("B", "A", 3)],
        [("A", "B", pd.Series([1, 2], DATES[:2])), ("B", "A", pd.Series([1, 2], DATES[1:]))],
        pd.DataFrame({"day": [0, 1], "origin": "A", "destination": "B", "flow": [1, 2]}),
    ],
)
def test_each_kind_of_flow_comes_back(tmp_path, flows):
    G = region_graph({"A": 5, "B": 6}, flows)
    write_graph(G, tmp_path)
    assert_same(read_graph(tmp_path), G)


AWKWARD = [
    "Total",
    "Note: x",
    "# 1",
    "region",
    "1",
    "1.0",
    " a",
    "",
    "'=x",
    "a\nb",
    "NA",
    "１",
    "a;b",
]
KEYS = (
    st.sampled_from(AWKWARD) | st.text(max_size=4) | st.integers(-2, 2) | st.tuples(st.integers())
)


@given(st.lists(KEYS, min_size=2, max_size=8, unique=True), st.floats(0, 1e12))
def test_any_keys_names_and_numbers_come_back(tmp_path, keys, number):
    G = nx.DiGraph()
    G.add_nodes_from((key, {"population": number, "name": str(key)}) for key in keys)
    nx.add_path(G, keys, flow=number)
    write_graph(G, tmp_path)
    assert_same(read_graph(tmp_path), G)


def test_other_programs_can_read_the_files():
    assert list(pd.read_csv(SAMPLE / "regions.csv")) == ["region", "name", "name_en", "population"]
    assert list(pd.read_csv(SAMPLE / "flows.csv")) == ["date", "origin", "destination", "flow"]
    assert geopandas.read_file(SAMPLE / "boundaries.geojson").crs == "EPSG:27700"


def test_an_undirected_edge_is_saved_both_ways(tmp_path):
    G = region_graph({"A": 5, "B": 6}, [("A", "B", 2)]).to_undirected()
    write_graph(G, tmp_path)
    assert list(read_graph(tmp_path).edges(data="flow")) == [("A", "B", 2), ("B", "A", 2)]


def test_what_cannot_be_saved_is_named(tmp_path):
    G = region_graph({"A": {"population": 5, "rule": len, "_cache": len}})
    with pytest.warns(MetapopWarning, match=r"left out: 'rule' \(builtin_function_or_method\)\.$"):
        write_graph(G, tmp_path)
    assert read_graph(tmp_path).nodes["A"] == {"population": 5}
    with pytest.raises(GraphError, match="keys of type object cannot be saved"):
        write_graph(region_graph({object(): 5}), tmp_path)


def test_a_new_graph_leaves_no_old_boundaries(tmp_path):
    write_graph(made_up_graph(), tmp_path)
    write_graph(region_graph({"A": 5}), tmp_path)
    assert sorted(contents(tmp_path)) == ["flows.csv", "graph.json", "regions.csv"]


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_graph_whole(tmp_path, monkeypatch, failure):
    write_graph(made_up_graph(), tmp_path)
    before, write_csv = contents(tmp_path), _save.write_csv

    def fail_on_flows(frame, path):
        write_csv(frame, path)
        if path.name == "flows.csv":
            raise failure

    monkeypatch.setattr(_save, "write_csv", fail_on_flows)
    with pytest.raises(DataError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_graph(region_graph({"A": 5}), tmp_path)
    assert contents(tmp_path) == before


def test_a_users_own_tables_are_not_overwritten(tmp_path):
    (tmp_path / "regions.csv").write_bytes(b"mine")
    with pytest.raises(DataError, match="its regions.csv would be overwritten"):
        write_graph(region_graph({"A": 5}), tmp_path)
    assert contents(tmp_path) == {"regions.csv": b"mine"}


@pytest.mark.parametrize(
    ("name", "old", "new", "problem"),
    [
        ("graph.json", '"version": 1', '"version": 2', "format version 2.*Upgrade metapop"),
        ("graph.json", "metapop-graph", "other", "not written by metapop"),
        ("graph.json", '"keys"', '"keys', "graph.json is damaged"),
        ("graph.json", '"coupling": "commuting",', "", "damaged.*coupling"),
        ("graph.json", "commuting", "walking", "unknown coupling 'walking'"),
        ("flows.csv", "20.5", "lots", "flows.csv, row 5: 'lots'"),
        ("flows.csv", "20.5", "20,5", "flows.csv, row 5: '5' in column 5 has no header"),
        ("flows.csv", ",7,01001", ",8,01001", "row 5: '8' .* is not in regions.csv"),
        ("flows.csv", "2020-01-23,01001", "2020-01-22,01001", "row 3: .* a second flow"),
        ("flows.csv", ",7,01001,20.5\n", "", "has 5 rows, but was written with 6"),
        ("flows.csv", "5.0\n", "5", "cut short"),
        ("regions.csv", "1000.0", "-1", "row 2: '-1' .* is negative"),
        ("graph.json", '"inflow": 3', '"inflow": -3', "the inflow of region 7 .* is -3"),
        ("boundaries.geojson", "[5.0,", "[Infinity,", "a coordinate is not a number"),
        ("boundaries.geojson", "\n]}\n", "", "boundaries.geojson is damaged"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, old, new, problem):
    path = shutil.copytree(SAMPLE, tmp_path / "graph") / name
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(DataError, match=problem):
        read_graph(path.parent)


@pytest.mark.parametrize(
    "name", ["graph.json", *json.loads((SAMPLE / "graph.json").read_bytes())["rows"]]
)
def test_a_missing_file_is_named(tmp_path, name):
    folder = shutil.copytree(SAMPLE, tmp_path / "graph")
    (folder / name).unlink()
    with pytest.raises(DataError, match=name):
        read_graph(folder)


def test_tables_saved_again_by_a_spreadsheet_still_open(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "graph")
    for path in folder.glob("*.csv"):
        header, rest = path.read_text(encoding="utf-8-sig").split("\n", 1)
        path.write_bytes(f"{header.upper()}\n{rest}".replace("\n", "\r\n").encode("utf-16"))
    assert_same(read_graph(folder), made_up_graph())


def test_day_numbers_in_a_parameter_stay_day_numbers(tmp_path):
    beta = pd.Series([0.3, 0.2], pd.Index([1, 2], name="day"))
    write_graph(region_graph({1: {"population": 5, "params": {"beta": beta}}}), tmp_path)
    pd.testing.assert_series_equal(read_graph(tmp_path).nodes[1]["params"]["beta"], beta)


def test_a_graph_too_large_to_read_back_is_not_written(tmp_path, monkeypatch):
    write_graph(region_graph({"A": 1, "B": 2}), tmp_path)
    monkeypatch.setattr("metapop.graph._storage._write_folder.MAX_BYTES", 1000)
    with pytest.raises(GraphError, match="too large to save.*flows.csv"):
        write_graph(region_graph({"A": 3, "B": 4}, [("A", "B", [1] * 200)]), tmp_path)
    assert read_graph(tmp_path).nodes["A"]["population"] == 1


def test_a_saved_result_holds_the_same_graph_as_a_folder(tmp_path):
    G = made_up_graph()
    result = simulate(G, models.SI(beta=0.1), start=DATES[0], days=1, params={"beta": 0.1})
    result.save(tmp_path / "run.nc")
    assert_same(record_of(load_result(tmp_path / "run.nc")).network.to_graph(), G)


@given(st.lists(st.floats(-1e7, 1e7), min_size=3, max_size=3))
def test_shapes_come_back_to_the_last_digit_in_a_crs_with_no_code(tmp_path, numbers):
    crs = "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +datum=WGS84"
    shapes = {"A": Point(*numbers), "B": Point(0.1 + 0.2, 1e-20), "C": Polygon()}
    G = region_graph({key: {"population": 1, "geometry": shape} for key, shape in shapes.items()})
    G.graph["crs"] = crs
    write_graph(G, tmp_path)
    assert dict(read_graph(tmp_path).nodes(data="geometry")) == shapes
    assert geopandas.read_file(tmp_path / "boundaries.geojson").crs.is_projected
