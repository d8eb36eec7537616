"""`to_plain_graph`, through NetworkX's own writers and readers."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import metapop as mp

DAYS = pd.date_range("2024-03-01", periods=3)


def awkward():
    G = nx.DiGraph(dates=DAYS, crs="EPSG:3857", coupling="rates", id=3)
    square = shapely.box(111_309.49, -10, 111_329.49, 10)  # one degree east, on the equator
    G.add_node("01", population=np.int64(900), name="武汉\x01", aliases=["a", "b"], geometry=square)
    G.add_node((1, 2), population=500.5, outflow=np.array([1, 2, 6]), start=DAYS[0], code=7)
    G.add_node(3, population=10, code="x7", note=None, size=np.nan, pid=1, _hidden=print)
    G.nodes["01"].update(population_estimated=True, params={"beta": 0.3})
    G.add_edge("01", (1, 2), flow=np.array([10, 20, 60]), type="rail")
    G.add_edge((1, 2), 3, flow=pd.Series([4.0, 8.0], DAYS[1:]))
    G.add_edge(3, "01", flow=5)
    return G


@pytest.mark.parametrize(
    ("write", "read"), [(nx.write_graphml, nx.read_graphml), (nx.write_gexf, nx.read_gexf)]
)
@pytest.mark.parametrize(
    ("date", "flows", "outflow"), [(None, [30, 6, 5], 3), ("2024-03-03", [60, 8, 5], 6)]
)
def test_it_comes_back_from_a_file(write, read, date, flows, outflow, tmp_path):
    write(mp.to_plain_graph(G := awkward(), date), tmp_path / "graph")
    back = read(tmp_path / "graph")
    assert back.is_directed()
    for name in ("flow", "weight"):
        assert [value for *_, value in back.edges(data=name)] == flows
    assert back.edges["01", "(1, 2)"]["type_"] == "rail"
    assert back.nodes["01"] == {
        **{"label": "武汉\ufffd", "name": "武汉\ufffd", "aliases": "a|b", "params_beta": 0.3},
        **{"population": 900, "population_estimated": 1},
        **{"longitude": pytest.approx(1), "latitude": pytest.approx(0)},
    }
    assert back.nodes["(1, 2)"] == {
        **{"label": "(1, 2)", "population": 500.5},
        **{"outflow": outflow, "start_": "2024-03-01", "code": "7"},
    }
    assert back.nodes["3"] == {"label": "3", "population": 10, "code": "x7", "pid_": 1}
    assert G.edges["01", (1, 2)]["flow"].tolist() == [10, 20, 60]


def test_a_result_gives_its_state(tmp_path):
    G = mp.region_graph({"A": 1000})
    result = mp.simulate(G, mp.models.SI(beta=0), initial={"A": {"I": 9}}, start=DAYS[0], days=2)
    nx.write_graphml(mp.to_plain_graph(result.to_graph()), tmp_path / "graph")
    back = nx.read_graphml(tmp_path / "graph")
    assert (back.nodes["A"]["state_I"], back.graph["date"]) == (9, "2024-03-03")


def test_nothing_is_lost_in_silence():
    G = awkward()
    G.nodes[3]["params"] = {"beta": pd.Series(0.1, DAYS)}
    with pytest.warns(mp.MetapopWarning, match="left out: 'params_beta'"):
        mp.to_plain_graph(G)
    with pytest.raises(mp.GraphError, match="no value for 2024-03-01"):
        mp.to_plain_graph(G, DAYS[0])
    with pytest.raises(mp.GraphError, match="day 2;.*Give a day of that kind"):
        mp.to_plain_graph(G, 2)
    G.add_node("3", population=1)
    with pytest.raises(mp.GraphError, match="two regions have the key '3'"):
        mp.to_plain_graph(G)


def test_gml_and_json_hold_it_too():
    plain = mp.to_plain_graph(awkward())
    gml = nx.parse_gml(nx.generate_gml(plain))
    linked = json.loads(json.dumps(nx.adjacency_data(plain), allow_nan=False))
    for back in gml, nx.adjacency_graph(linked):
        assert [flow for *_, flow in back.edges(data="flow")] == [30, 6, 5]
        assert back.nodes["01"]["params_beta"] == 0.3


def test_own_attributes_give_way_neither_to_the_format_nor_to_the_shape():
    G = awkward()
    G.nodes["01"].update(longitude=1.5, latitude=0.25)
    G.edges[3, "01"].update(source="survey", weight="heavy")
    plain = mp.to_plain_graph(G)
    assert plain.edges[3, "01"] == {"flow": 5, "weight": 5, "weight_": "heavy", "source_": "survey"}
    assert (plain.nodes["01"]["longitude"], plain.nodes["01"]["latitude"]) == (1.5, 0.25)
