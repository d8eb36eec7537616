import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from scipy.spatial import procrustes

import metapop as mp
from metapop import plot
from tests import awkward_shapes
from tests.awkward_shapes import AWKWARD
from tests.plot import cases
from tests.plot.reading import atlas_of, colours_at, hexed, keys, readings, texts


def frame(shapes, crs=4326):
    return gpd.GeoDataFrame({"value": range(len(shapes))}, geometry=list(shapes), crs=crs)


def grid(west, south, columns, rows, step):
    corners = [(west + i * step, south + j * step) for j in range(rows) for i in range(columns)]
    return [shapely.box(x, y, x + step, y + step) for x, y in corners]


def true_area(shape):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(shape, 0.05))[0])


@given(st.floats(-180, 140), st.floats(-85, 60), st.floats(0.01, 10))
def test_areas_are_true_anywhere_on_earth(west, south, step):
    shapes = grid(west, south, 4, 2, step)
    areas = shapely.area(atlas_of(frame(shapes)).shapes)
    np.testing.assert_allclose(areas, [true_area(shape) for shape in shapes], rtol=1e-3)


def test_a_long_straight_border_meets_its_short_neighbours():
    shapes = atlas_of(frame([shapely.box(-120, 49, -90, 55), *grid(-120, 43, 5, 1, 6)])).shapes
    assert shapely.intersection(shapes[0], shapes[3]).area < 1e-3 * shapes[3].area
    assert shapes[0].distance(shapes[3]) < 500  # metres


@pytest.mark.parametrize("style", ["0 to 360", "steps over", "cut in two", "Fiji's own grid"])
def test_a_country_across_180_stays_in_one_piece(style):
    shapes = grid(177, -18, 3, 1, 2)
    regions = frame(shapes)
    if style == "Fiji's own grid":
        regions = regions.to_crs(3460)
    elif style != "0 to 360":
        regions.geometry = shapely.transform(shapes, lambda xy: np.where(xy > 180, xy - 360, xy))
    if style == "cut in two":
        halves = shapely.box([179, -180], -18, [180, -179], -16)
        regions.loc[1, "geometry"] = shapely.multipolygons(halves)
    atlas = atlas_of(regions)
    assert (np.diff(atlas.spots[:, 0]) > 0).all()
    assert atlas.bounds[2] - atlas.bounds[0] < 750e3
    np.testing.assert_allclose(shapely.area(atlas.shapes), true_area(shapes[0]), rtol=1e-3)


def test_on_a_world_map_a_shape_across_180_is_no_band():
    across = shapely.Polygon([(175, 0), (-175, 0), (-175, 10), (175, 10)])
    atlas = atlas_of(frame([across, *(shapely.box(x, 0, x + 10, 10) for x in (-90, 0, 90))]))
    np.testing.assert_allclose(shapely.area(atlas.shapes[0]), atlas.shapes[2].area, rtol=1e-3)


@pytest.mark.parametrize("world", [False, True])
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_shape_keeps_its_area_on_any_map(name, world):
    shape, crs, pieces = AWKWARD[name]
    far = gpd.GeoSeries(shapely.points([(-100, 40), (30, -30), (110, 10)]), crs=4326).to_crs(crs)
    drawn = atlas_of(frame([shape, *(far if world and crs == 4326 else [])], crs)).shapes[0]
    assert drawn.is_valid
    assert drawn.area == pytest.approx(awkward_shapes.true_area(pieces), rel=1e-3)


@pytest.mark.parametrize("name", ["across 180", "in halves", *(n for n in AWKWARD if "cap" in n)])
def test_the_180th_meridian_leaves_no_seam(name):
    shape, crs, _ = AWKWARD[name]
    atlas = atlas_of(frame([shape], crs))
    assert atlas.shapes[0].length == pytest.approx(atlas.shapes[0].convex_hull.length, rel=1e-3)
    assert atlas.shapes[0].centroid.distance(shapely.Point(atlas.spots[0])) < 100


def test_a_pole_keeps_its_area_beside_a_far_country():
    cap = shapely.box(-180, -90, 180, -70)
    drawn = atlas_of(frame([cap, shapely.box(-70, -50, -60, -28)])).shapes[0]
    assert drawn.area == pytest.approx(awkward_shapes.true_area(awkward_shapes.SOUTH), rel=1e-3)
    assert drawn.length == pytest.approx(drawn.convex_hull.length, rel=1e-3)


def test_a_map_of_the_pacific_has_it_in_the_middle():
    perth, fiji, lima = atlas_of(frame(shapely.points([(115, -32), (178, -18), (-77, -12)]))).spots
    assert perth[0] < fiji[0] < lima[0]


def test_far_off_parts_go_in_insets_that_state_their_scale():
    alaska, hawaii = shapely.box(-168, 58, -141, 71), shapely.box(-160, 19, -155, 22)
    regions = frame([*grid(-124, 26, 9, 4, 6), alaska, hawaii])

    def mainland_share(atlas):
        return shapely.area(atlas.shapes[:36]).sum() / shapely.box(*atlas.bounds).area

    atlas, plain = atlas_of(regions), atlas_of(regions, inset=False)
    assert (len(atlas.insets), len(plain.insets)) == (2, 0)
    assert mainland_share(atlas) > 1.5 * mainland_share(plain)
    assert shapely.union_all(atlas.shapes[:36]).disjoint(shapely.union_all(atlas.shapes[36:]))
    zoom = np.sqrt(atlas.shapes[36].area / true_area(alaska))
    assert f"×{zoom:.2g}" in texts(plot.choropleth(regions, "value").figure)


def test_a_bow_tie_keeps_both_lobes():
    regions = frame([shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])], crs=None)
    ax = plot.choropleth(regions, "value", labels=False)
    left, right, between = map(hexed, colours_at(ax, [(0.3, 1), (1.7, 1), (1, 1.7)]))
    assert left == right != between == "#ffffff"


def test_a_lake_stays_open_and_an_enclave_shows():
    outer, lake = shapely.box(0, 0, 9, 9), shapely.box(1, 1, 3, 3)
    ring = shapely.Polygon(outer.exterior, [lake.exterior])  # both wound the same way
    ax = plot.choropleth(frame([shapely.box(5, 5, 7, 7), ring], crs=None), "value", labels=False)
    water, enclave, land = map(hexed, colours_at(ax, [(2, 2), (6, 6), (8, 2)]))
    assert water == "#ffffff"
    assert len({water, enclave, land}) == 3


def test_a_region_with_no_geometry_is_named():
    G = cases.chain()
    del G.nodes["C"]["geometry"]
    with pytest.warns(mp.MetapopWarning, match="no geometry.*'C'"):
        ax = plot.choropleth(G, "population")
    assert {"A", "B", "C", "D"} & set(texts(ax.figure)) == {"A", "B", "D"}


def test_points_are_dots_that_grow_with_population():
    towns = frame(shapely.points([(0, 51), (1, 52), (2, 51)])).assign(population=[1e4, 1e5, 1e6])
    ax = plot.choropleth(towns, "value", labels=False)
    np.testing.assert_allclose(readings(ax, towns), [0, 1, 2], atol=0.04)
    assert atlas_of(towns).radii.argsort().tolist() == [0, 1, 2]
    assert list(keys(ax)) == ["Larger dot, more people"]


def test_a_graph_with_no_geometry_is_a_network_with_any_keys():
    G = nx.DiGraph()
    G.add_edges_from([((0, 1), 2), (2, "three"), ("three", 4.5)], flow=10)
    G.add_node("alone")
    ax = plot.arrival_map(G, dict(zip(G, range(5), strict=True)), labels=False)
    np.testing.assert_allclose(readings(ax, G), range(5), atol=0.08)
    assert atlas_of(G).links.tolist() == [[0, 1], [1, 2], [2, 3]]


@given(st.integers(1, 14), st.floats(0, 1), st.integers(0, 99))
def test_no_dot_of_a_network_hides_another(count, density, seed):
    atlas = atlas_of(nx.gnp_random_graph(count, density, seed))
    apart = np.linalg.norm(atlas.spots[:, None] - atlas.spots, axis=2) + 1e9 * np.eye(count)
    assert (apart > atlas.radii).all()


def test_coordinates_that_are_not_degrees_are_refused():
    with pytest.raises(mp.GraphError, match="longitude comes before latitude"):
        plot.choropleth(frame([shapely.Point(30.6, 114.3)]), "value")


def test_degrees_with_no_crs_get_a_warning():
    with pytest.warns(mp.MetapopWarning, match="no CRS"):
        plot.choropleth(frame(grid(0, 50, 2, 1, 1), crs=None), "value")


def test_a_shape_that_may_cross_180_with_no_crs_gets_a_warning():
    with pytest.warns(mp.MetapopWarning, match="no CRS"):
        atlas_of(frame([shapely.box(179, 0, -179, 1)], crs=None))


def test_a_large_lattice_is_laid_out_flat():
    G = nx.grid_2d_graph(30, 20)
    assert procrustes(np.array(list(G)), atlas_of(G).spots)[2] < 0.2
