"""Shapes that a flat map gets wrong, each beside the sound pieces that cover the same ground."""

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from shapely import GeometryCollection, MultiPolygon, Polygon, box

SPHERE = pyproj.Geod(a=6371008.8, f=0)
LOBES = [Polygon([(0, 0), (1, 1), (0, 2)]), Polygon([(2, 0), (2, 2), (1, 1)])]
BOW_TIE = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
HALVES = [box(179, -17, 180, -16), box(-180, -17, -179, -16)]
ACROSS = Polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)])
NORTH = [box(x, 80, x + 90, 90) for x in range(-180, 180, 90)]
SOUTH = [box(x, -90, x + 90, -70) for x in range(-180, 180, 90)]


def ring(latitude, longitudes):
    return [(longitude, latitude) for longitude in longitudes]


def in_crs(shape, crs):
    return gpd.GeoSeries([shapely.segmentize(shape, 0.25)], crs=4326).to_crs(crs)[0], crs


# By name: the shape, its CRS, and the pieces in degrees.
AWKWARD = {
    "bow tie": (BOW_TIE, 4326, LOBES),
    "bow tie in metres": (shapely.transform(BOW_TIE, lambda xy: xy * 111_319.49), 4087, LOBES),
    "overlapping parts": (
        MultiPolygon([box(0, 0, 3, 1), box(2, 0, 4, 1)]),
        4326,
        [box(0, 0, 4, 1)],
    ),
    "collection": (
        GeometryCollection([box(0, 0, 3, 1), MultiPolygon([box(2, 0, 4, 1)]), shapely.Point(1, 2)]),
        4326,
        [box(0, 0, 4, 1)],
    ),
    "hole through the coast": (
        Polygon(box(0, 0, 4, 1).exterior, [box(3, -1, 5, 2).exterior]),
        4326,
        [box(0, 0, 3, 1)],
    ),
    "across 180": (ACROSS, 4326, HALVES),
    "across 180, with heights": (shapely.force_3d(ACROSS, 5), 4326, HALVES),
    "across 180, with corners on it": (
        Polygon(ring(-17, [179, 180, -180, -179]) + ring(-16, [-179, -180, 180, 179])),
        4326,
        HALVES,
    ),
    "across 180, with a hole": (
        Polygon(box(177, 0, -177, 3).exterior, [box(-179, 1, 179, 2).exterior]),
        4326,
        [
            box(177, 0, 180, 3) - box(179, 1, 180, 2),
            box(-180, 0, -177, 3) - box(-180, 1, -179, 2),
        ],
    ),
    "bow tie across 180": (
        Polygon([(179, 0), (-179, 2), (-179, 0), (179, 2)]),
        4326,
        [Polygon([(179, 0), (180, 1), (179, 2)]), Polygon([(-179, 0), (-179, 2), (-180, 1)])],
    ),
    "in halves": (MultiPolygon(HALVES), 4326, HALVES),
    "0 to 360": (box(179, -17, 181, -16), 4326, HALVES),
    "0 to 360, across 0": (box(359, 50, 1, 51), 4326, [box(-1, 50, 1, 51)]),
    "across 180 in metres": (*in_crs(box(179, -17, 181, -16), 3460), HALVES),
    "halves in Mercator": (*in_crs(MultiPolygon(HALVES), 3857), HALVES),
    "halves in Mollweide": (*in_crs(MultiPolygon(HALVES), "ESRI:54009"), HALVES),
    "tall in Mercator": (*in_crs(box(10, 20, 20, 75), 3857), [box(10, 20, 20, 75)]),
    "feet": (*in_crs(box(-74, 40, -73, 41), 2263), [box(-74, 40, -73, 41)]),
    "grads": (box(0, 50, 3, 53), 4807, [box(2.33722917, 45, 5.03722917, 47.7)]),
    "wedge at a pole": (box(0, 88.2, 18, 90), 4326, [box(0, 88.2, 18, 90)]),
    "cap as a box": (box(-180, -90, 180, -70), 4326, SOUTH),
    "cap as a box, 0 to 360": (box(0, 80, 360, 90), 4326, NORTH),
    "cap as a ring": (Polygon(ring(80, range(-175, 180, 10))), 4326, NORTH),
    "cap as a ring, westwards": (Polygon(ring(-70, range(180, -181, -10))), 4326, SOUTH),
    "cap in polar metres": (
        Polygon(gpd.points_from_xy(range(360), [-70] * 360, crs=4326).to_crs(3031)),
        3031,
        SOUTH,
    ),
}


def true_area(pieces):
    """Return square metres on the ellipsoid."""
    measure = pyproj.Geod(ellps="WGS84").geometry_area_perimeter
    return sum(abs(measure(piece)[0]) for piece in shapely.segmentize(pieces, 0.05))


def true_centre(pieces):
    """Return the longitude and latitude of the mean of a fine grid of points."""
    total, steps = np.zeros(3), np.arange(0.5, 120) / 120
    for piece in pieces:
        west, south, east, north = piece.bounds
        x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
        lon, lat = np.radians([x, y])[:, shapely.intersects_xy(piece, x, y)]
        vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        total += vectors @ np.cos(lat) * piece.area / len(lat)
    return np.degrees([np.arctan2(total[1], total[0]), np.arctan2(total[2], np.hypot(*total[:2]))])
