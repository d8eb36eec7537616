"""Shapes in any CRS as valid shapes in longitude and latitude."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from metapop.errors import GraphError
from metapop.graph._network import checked_crs
from metapop.graph._shapes._repair import (
    cut,
    degrees_in_unit,
    fit_degrees,
    repaired,
    single_parts,
    union,
)

LONLAT = "EPSG:4326"
_CORNERS_PER_DEGREE = 4


def is_on_earth(crs: Any) -> bool:
    """Tell whether there is a CRS, and not one such as a building's own grid."""
    return crs is not None and (crs.is_geographic or crs.is_projected)


def on_globe(shapes: np.ndarray, crs: Any, label: Callable[[int], str]) -> np.ndarray:
    """Return the shapes in degrees. A part that crosses 180° is whole, and runs on past it.

    `label` names the region at a position, for the error if its shape does not fit the CRS.
    """
    _check_fit(shapes, crs, label)
    degrees = shapes = repaired(shapes, crs)
    if crs != LONLAT:
        degrees = converted(shapes, crs, LONLAT)
        # Only corners are converted, so a long straight edge needs more of them to bend.
        corners = np.maximum(1, _extent(degrees) * _CORNERS_PER_DEGREE)
        long = np.flatnonzero(corners > 1)
        denser = shapely.segmentize(shapes[long], _extent(shapes[long]) / corners[long])
        denser = converted(denser, crs, LONLAT)
        whole = fit_degrees(denser)  # an edge may cross a gap of an interrupted projection
        degrees[long[whole]] = denser[whole]
        degrees = repaired(degrees, checked_crs(LONLAT))
    for i in np.flatnonzero((np.abs(shapely.bounds(degrees)[:, ::2]) >= 180).any(axis=1)):
        degrees[i] = _joined(cut(degrees[i]))
    return degrees


def converted(shapes: np.ndarray, source: Any, target: Any) -> np.ndarray:
    """Put the corners of the shapes through a change of CRS."""
    return shapely.transform(shapes, lambda xy: _converted_points(xy, source, target))


def _converted_points(points: np.ndarray, source: Any, target: Any) -> np.ndarray:
    def convert(points: np.ndarray) -> np.ndarray:
        # Not as arrays: pyproj would take an array of one number for that number.
        return np.column_stack(_transformer(source, target).transform(*points.T.tolist()))

    found = convert(points)
    # Rounding can put a point on the rim of a world map just outside it.
    outside = np.isinf(found).any(axis=1)
    found[outside] = convert(points[outside] * (1 - 1e-8))
    return found


@functools.lru_cache(maxsize=8)
def _transformer(source: Any, target: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise GraphError(
            f"the CRS {source.name!r} cannot be converted to longitude and latitude. Correct it."
        ) from None


def _check_fit(shapes: np.ndarray, crs: Any, label: Callable[[int], str]) -> None:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    if crs.is_geographic:
        degrees = points * degrees_in_unit(crs)
    else:
        degrees = _converted_points(points, crs, LONLAT)
    for first in np.flatnonzero(~(np.abs(degrees) <= [360.001, 90.001]).all(axis=1)):
        x, y = points[first]
        raise GraphError(
            f"region {label(owner[first])} has the point ({x:g}, {y:g}), which does not fit its "
            f"CRS, {crs.name}. Check the CRS, and that longitude comes before latitude."
        )


def _extent(shapes: np.ndarray) -> np.ndarray:
    bounds = shapely.bounds(shapes)
    return (bounds[:, 2:] - bounds[:, :2]).max(axis=1)


def _joined(shape: shapely.Geometry) -> shapely.Geometry:
    """Move the western halves of parts that were cut at 180° to meet their eastern halves."""
    parts = single_parts(np.array([shape]))[0]
    west, _, east, _ = shapely.bounds(parts).T
    halves = (west == -180) & (east < 180)
    if not halves.any() or not (east == 180).any():
        return shape
    parts[halves] = [translate(part, 360) for part in parts[halves]]
    return union(parts)
