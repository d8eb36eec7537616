"""Whatever merges, measures or exports shapes takes them to lie on a globe."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, box

import metapop as mp
from metapop.graph import Network, region_frame, repaired
from tests.awkward_shapes import ACROSS, AWKWARD, BOW_TIE, HALVES, SPHERE, true_centre

awkward = pytest.mark.parametrize(("shape", "crs", "pieces"), AWKWARD.values(), ids=AWKWARD)


def graph(shapes, crs=4326):
    return mp.region_graph(
        gpd.GeoDataFrame({"population": [1] * len(shapes)}, geometry=shapes, crs=crs)
    )


def kilometres(shapes, crs=4326):
    return 1 / mp.gravity_flows(graph(shapes, crs), constant=1, distance_power=1)["flow"][0]


def merged(shapes, crs=4326):
    G = graph(shapes, crs)
    return mp.aggregate(G, dict.fromkeys(G, "all")).nodes["all"]["geometry"]


@awkward
def test_distances_are_from_the_centre_of_the_area(shape, crs, pieces):
    lon, lat = true_centre(pieces)
    for bearing in (60, 150):
        town = gpd.GeoSeries([Point(SPHERE.fwd(lon, lat, bearing, 300e3)[:2])], crs=4326)
        assert kilometres([shape, town.to_crs(crs)[0]], crs) == pytest.approx(300, abs=1)


def test_a_shape_across_180_is_as_near_as_its_halves():
    for shape in ACROSS, shapely.multipolygons(HALVES):
        assert kilometres([shape, box(177, -17, 178, -16)]) == pytest.approx(266.5, abs=0.1)


def test_a_line_across_180_has_its_centre_there():
    ferry = shapely.LineString([(178, 0), (179, 0), (-178, 0)])
    assert kilometres([ferry, Point(179, 0)]) == pytest.approx(111.2, abs=0.1)


def test_an_edge_that_is_long_either_way_round_is_named():
    wide = box(-100, 0, 100, 1)
    with pytest.warns(mp.MetapopWarning, match="longitude 100 to -100.*short way"):
        assert merged([wide, wide]).area == 160
    assert merged([wide.segmentize(100)] * 2).area == 200


def test_a_shape_that_is_all_hole_keeps_its_place():
    outline = box(0, 0, 0.001, 0.001).exterior
    hollow = shapely.Polygon(outline, [outline])
    assert kilometres([hollow, Point(1, 0)]) == pytest.approx(111.2, abs=0.2)


def test_a_ring_and_its_enclave_have_the_same_centre():
    city = box(10.3, -0.7, 12.1, 0.7)
    with pytest.raises(mp.GraphError, match="same centre"):
        kilometres([box(7.3, -3, 15.1, 3) - city, city])


@pytest.mark.parametrize("name", [name for name in AWKWARD if AWKWARD[name][1] == 4326])
def test_merged_and_exported_shapes_are_valid_and_keep_their_area(name):
    shape, _, pieces = AWKWARD[name]
    exported = region_frame(Network(graph([shape])), pd.DataFrame(index=[0])).geometry[0]
    for result in exported, merged([shape, shape]):
        assert result.is_valid
        assert result.area == pytest.approx(shapely.area(pieces).sum())


@awkward
def test_a_plain_graph_has_a_point_inside(shape, crs, pieces):
    node = mp.to_plain_graph(graph([shape], crs)).nodes[0]
    assert shapely.dwithin(pieces, Point(node["longitude"], node["latitude"]), 1e-6).any()


def test_boundaries_that_are_united_keep_their_area():
    shapes = gpd.GeoDataFrame({"code": ["A", "A"]}, geometry=[ACROSS, BOW_TIE], crs=4326)
    with pytest.warns(mp.MetapopWarning, match="united"):
        assert mp.region_graph({"A": 1}, geometry=shapes).nodes["A"]["geometry"].area == 4


@given(st.integers(0, 10_000))
def test_a_scribble_keeps_all_that_it_encloses(seed):
    rng = np.random.default_rng(seed)
    corners, probes = rng.random((7, 2)), rng.random((200, 2))
    seen = (corners @ [1, 1j])[:, None] - probes @ [1, 1j]
    windings = np.angle(np.roll(seen, 1, axis=0) / seen).sum(axis=0) / (2 * np.pi)
    [shape] = repaired([shapely.Polygon(corners)])
    assert shapely.contains_xy(shape, probes)[windings.round() != 0].all()


@pytest.mark.parametrize(
    ("points", "crs", "centre"),
    [
        ([(179, 0), (-179, 0)], 4326, (180, 0)),
        ([(178, 0), (-176, 0)], 4326, (-179, 0)),
        ([(178, 0), (184, 0)], 4326, (181, 0)),
        ([(357, 0), (1, 0)], 4326, (359, 0)),
        ([(0, 80), (180, 70)], 4326, (180, 85)),
        ([(199, 0), (-197, 0)], 4807, (-199, 0)),
        ([(20_000_000, 0), (-19_000_000, 0)], 3857, (-19_537_508.34, 0)),
    ],
)
def test_points_merge_into_their_centre_on_the_globe(points, crs, centre):
    assert merged(shapely.points(points), crs).coords[0] == pytest.approx(centre, abs=0.01)


@pytest.mark.parametrize("crs", [None, 4326, 27700])
def test_near_points_merge_into_their_plain_mean(crs):
    assert merged([Point(1, 50), Point(1.5, 50.5)], crs) == Point(1.25, 50.25)


def test_opposite_points_merge_into_one_of_them():
    assert abs(merged([Point(-90, 0), Point(90, 0)]).x) == pytest.approx(90)


def test_points_that_may_lie_across_180_need_a_crs():
    with pytest.warns(mp.MetapopWarning, match="no CRS.*'all'.*EPSG:4326"):
        merged([Point(179, 0), Point(-179, 0)], None)


def test_metres_that_pass_for_degrees_are_named():
    points = [Point(4e5, 2e5), Point(5e5, 2e5)]
    with pytest.raises(mp.GraphError, match=r"region 0 has the point \(400000, 200000\).*WGS 84"):
        kilometres(points)
    with pytest.warns(mp.MetapopWarning, match="does not fit its CRS"):
        assert merged(points) == Point(4.5e5, 2e5)
    with pytest.warns(mp.MetapopWarning, match="does not fit its CRS"):
        assert mp.to_plain_graph(graph(points)).nodes[0]["x"] == 4e5


def test_a_local_grid_gives_no_distances():
    grid = 'LOCAL_CS["Ward",UNIT["metre",1]]'
    with pytest.raises(mp.GraphError, match="no CRS that places it on the globe"):
        kilometres([Point(0, 0), Point(3, 4)], grid)
    assert mp.to_plain_graph(graph([Point(3, 4)], grid)).nodes[0]["y"] == 4
