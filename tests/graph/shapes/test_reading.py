"""Shapes as databases and CSV files hold them."""

import networkx as nx
import pandas as pd
import pytest
import shapely
from shapely import Point, box

import metapop as mp
from tests.plot.reading import atlas_of

SHAPES = [box(0, 0, 1, 1), box(1, 0, 2, 1)]
BOTH = {"A": "X", "B": "X"}
FORMS = {
    "WKT": shapely.to_wkt,
    "WKB": shapely.to_wkb,
    "WKB from a driver": lambda shape: memoryview(shape.wkb),
    "hex WKB": lambda shape: shape.wkb_hex,
    "bytea": lambda shape: "\\x" + shape.wkb_hex.lower(),
    "GeoJSON": shapely.to_geojson,
    "mapping": shapely.geometry.mapping,
    "feature": lambda shape: {"type": "Feature", "geometry": shape.__geo_interface__},
}
forms = pytest.mark.parametrize("written", FORMS.values(), ids=FORMS)


def table(values, **columns):
    return pd.DataFrame({"code": ["A", "B"], "population": 9, "geometry": list(values), **columns})


def by_hand(values, **about):
    G = nx.DiGraph(**about)
    for key, value in zip("AB", values, strict=True):
        G.add_node(key, population=9, geometry=value)
    return G


@forms
def test_a_column_of_shapes_is_read_and_saved(written, tmp_path):
    mp.write_graph(mp.region_graph(table(map(written, SHAPES))), tmp_path)
    assert dict(mp.read_graph(tmp_path).nodes(data="geometry", default=None)) == {
        "A": SHAPES[0],
        "B": SHAPES[1],
    }


@forms
def test_a_graph_made_by_hand_is_merged_measured_drawn_and_exported(written):
    G, plain = (by_hand(each, crs=4326) for each in (map(written, SHAPES), SHAPES))
    assert mp.aggregate(G, BOTH).nodes["X"]["geometry"].equals(box(0, 0, 2, 1))
    assert mp.gravity_flows(G, constant=1).equals(mp.gravity_flows(plain, constant=1))
    assert list(atlas_of(G).shapes) == list(atlas_of(plain).shapes)
    assert mp.to_plain_graph(G).nodes["B"]["longitude"] == 1.5
    result = mp.simulate(G, mp.models.SI(beta=0.1), initial={"A": {"I": 1}}, days=1)
    assert list(result.to_geodataframe().geometry) == SHAPES


def test_the_crs_is_taken_from_postgis_or_from_the_points_beside_the_shapes():
    binary = shapely.to_wkb(shapely.set_srid(SHAPES, 27700), hex=True, include_srid=True)
    texts = [f"SRID=27700;{shape}" for shape in SHAPES]
    for values in binary, texts:
        assert mp.region_graph(table(values)).graph["crs"] == "EPSG:27700"
        assert mp.aggregate(by_hand(values), BOTH).graph["crs"] == "EPSG:27700"
    with pytest.raises(mp.GraphError, match="27700 in region 'A' and EPSG:4326 in region 'B'"):
        mp.region_graph(table([texts[0], "SRID=4326;POINT (1 1)"]))
    plain = shapely.to_wkt(SHAPES)
    assert mp.region_graph(table(plain, lat=0.5, lon=[0.5, 1.5])).graph["crs"] == "EPSG:4326"
    assert "crs" not in mp.region_graph(table(plain, lat=50, lon=[8, 9])).graph
    with pytest.raises(mp.GraphError, match="'geometry' has no CRS"):
        mp.radiation_flows(table(plain), share=0.1)


@pytest.mark.parametrize("blank", [None, float("nan"), pd.NA, " ", "POLYGON EMPTY"])
def test_a_blank_is_no_shape(blank):
    for G in by_hand([SHAPES[0].wkt, blank]), mp.region_graph(table([SHAPES[0].wkt, blank])):
        assert mp.aggregate(G, BOTH).nodes["X"]["geometry"] == SHAPES[0]


@pytest.mark.parametrize(
    "bad", ["POLYGON ((0 0, 1", "round", "12", b"\x01\x03", {"type": "Pont"}, "{", 5, (1, 2)]
)
def test_what_is_no_shape_is_named(bad):
    G, named = by_hand([SHAPES[0], bad], crs=4326), "the 'geometry' of region 'B' is"
    for use in lambda G: mp.aggregate(G, BOTH), lambda G: mp.gravity_flows(G, share=1), atlas_of:
        with pytest.raises(mp.GraphError, match=named):
            use(G)
    with pytest.warns(mp.MetapopWarning, match=named):
        assert "longitude" not in mp.to_plain_graph(G).nodes["B"]
    with pytest.warns(mp.MetapopWarning, match=named):
        assert "geometry" not in mp.region_graph(table([SHAPES[0], bad])).nodes["B"]


def test_a_column_of_words_leaves_the_places_to_the_points():
    with pytest.warns(mp.MetapopWarning, match="region 'A' is 'round'.*1 other region"):
        node = mp.region_graph(table(["round", "flat"], lat=5, lon=[8, 9])).nodes["B"]
    assert node["geometry"] == Point(9, 5)


@pytest.mark.parametrize("form", ["WKT", "hex WKB", "GeoJSON"])
def test_a_csv_file_gives_its_shapes(form, tmp_path):
    table(map(FORMS[form], SHAPES)).to_csv(tmp_path / "regions.csv", index=False)
    G = mp.region_graph(tmp_path / "regions.csv")
    assert mp.aggregate(G, BOTH).nodes["X"]["geometry"].equals(box(0, 0, 2, 1))


def test_shapes_are_never_the_keys():
    assert list(mp.region_graph(table(shapely.to_wkt(SHAPES)).drop(columns="code"))) == [0, 1]


@forms
def test_a_graph_made_by_hand_is_saved_with_its_shapes(written, tmp_path):
    G = by_hand(map(written, SHAPES))
    mp.write_graph(G, tmp_path)
    mp.simulate(G, mp.models.SI(beta=0), initial={"A": {"I": 1}}, days=1).save(tmp_path / "run.nc")
    for back in mp.read_graph(tmp_path), mp.load_result(tmp_path / "run.nc").to_graph():
        assert [shape for _, shape in back.nodes(data="geometry")] == SHAPES
