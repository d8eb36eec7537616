"""The centres of shapes on the globe."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from metapop.graph._shapes._globe import LONLAT, converted, on_globe
from metapop.graph._shapes._repair import degrees_in_unit, single_parts

_FLAT_ENOUGH = 2  # degrees: the flat centre of a piece this wide is about 1 km from its true one


def on_sphere(points: np.ndarray) -> np.ndarray:
    """Return longitudes and latitudes as unit vectors."""
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def centres(shapes: np.ndarray) -> np.ndarray:
    """Return as unit vectors the centres of the areas of shapes that `on_globe` gave.

    A shape with no area has the centre of its lines, or else of its points.
    """
    pieces, owner = _small_pieces(shapes)
    points = shapely.get_coordinates(shapely.centroid(pieces))
    weights = np.ones(len(pieces))
    for size in shapely.length(pieces), shapely.area(pieces) * np.cos(np.radians(points[:, 1])):
        weights = np.where(np.bincount(owner, size)[owner] > 0, size, weights)
    vectors, sums = on_sphere(points), np.zeros((len(shapes), 3))
    np.add.at(sums, owner, vectors * (weights / np.bincount(owner, weights)[owner])[:, None])
    # Opposite points, or a band round the equator, have no centre: any place in them will do.
    even = np.linalg.norm(sums, axis=1) < 1e-9
    sums[even] = vectors[np.unique(owner, return_index=True)[1][even]]
    return sums / np.linalg.norm(sums, axis=1, keepdims=True)


def middle_points(groups: np.ndarray, crs: Any, label: Callable[[int], str]) -> np.ndarray:
    """Return the centre of each MultiPoint, in its own CRS and its own range of longitudes."""
    degrees, flat = on_globe(groups, crs, label), shapely.centroid(groups)
    x, y, z = (true := centres(degrees)).T
    points = shapely.points(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T)
    own = shapely.get_coordinates(converted(points, LONLAT, crs))
    if crs.is_geographic:
        turn = 360 / degrees_in_unit(crs)
        own[shapely.bounds(groups)[:, 2] > turn / 2, 0] %= turn
    # The plain mean has no rounding errors, so it stays wherever it is as good.
    first = on_sphere(shapely.get_coordinates(shapely.get_geometry(degrees, 0)))
    mean = on_sphere(shapely.get_coordinates(converted(flat, crs, LONLAT)))
    near = np.linalg.norm(mean - true, axis=1) <= 0.01 * np.linalg.norm(first - true, axis=1)
    return np.where(near, flat, shapely.points(own))


def _small_pieces(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Halve the parts until each is nearly flat, and tell which shape each piece came from."""
    pieces, owner = single_parts(shapes)
    while True:
        bounds = shapely.bounds(pieces)
        sides = bounds[:, 2:] - bounds[:, :2]
        # Near a pole, a piece narrows fast from one side to the other.
        taper = np.abs(np.tan(np.radians(bounds[:, 1] + sides[:, 1] / 2)))
        spans = sides * np.sqrt(np.maximum(1, np.outer(taper, [0, 0.7])))
        large = np.flatnonzero(spans.max(axis=1) > _FLAT_ENOUGH)
        if not len(large):
            return pieces, owner
        axis, rows = spans[large].argmax(axis=1), np.arange(len(large))
        lower, upper = (bounds[large] + [-1, -1, 1, 1] for _ in range(2))
        lower[rows, axis + 2] = upper[rows, axis] = bounds[large, axis] + sides[large, axis] / 2
        boxes = shapely.box(*np.concatenate([lower, upper]).T)
        halves, source = single_parts(shapely.intersection(np.tile(pieces[large], 2), boxes))
        pieces = np.append(np.delete(pieces, large), halves)
        owner = np.append(np.delete(owner, large), np.tile(owner[large], 2)[source])
