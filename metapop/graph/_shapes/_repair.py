"""Make shapes valid in their own coordinates, with all the area that they enclose.

In longitude and latitude an edge goes the short way round, so a ring may cross the 180th
meridian, or circle a pole.
"""

from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

_ROUNDING = 1e-3  # degrees by which files miss a pole or the 180th meridian


def repaired(shapes: Any, crs: Any = None) -> np.ndarray:
    """Return valid shapes that a flat map shows rightly. A sound shape comes back as it is."""
    shapes = np.array(shapes, dtype=object)
    if crs is not None and crs.is_geographic:
        unit = degrees_in_unit(crs)
        degrees = shapely.transform(shapes, lambda xy: xy * unit)
        for i in np.flatnonzero(_step_round(degrees) & fit_degrees(degrees)):
            shapes[i] = shapely.transform(_the_short_way(degrees[i]), lambda xy: xy / unit)
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    # The default method would make a hole of wherever two parts overlap.
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    # The members of a valid collection may still overlap.
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    shapes[mixed] = shapely.union_all(shapes[mixed, None], axis=1)
    return shapes


def united(shapes: Any, crs: Any = None) -> shapely.Geometry:
    """Return several shapes as one."""
    return shapes[0] if len(shapes) == 1 else shapely.union_all(repaired(shapes, crs))


def cut(shape: shapely.Geometry, west: float = -180) -> shapely.Geometry:
    """Bring a valid shape between the longitudes `west` and `west` + 360, in pieces if need be."""
    if west <= shape.bounds[0] and shape.bounds[2] <= west + 360:
        return shape
    world, pieces = shapely.box(west, -91, west + 360, 91), []
    for part in single_parts(np.array([shape]))[0]:
        first, last = (int((x - west) // 360) for x in part.bounds[::2])
        moved = repaired([translate(part, -360 * turn) for turn in range(first, last + 1)])
        inside = single_parts(shapely.intersection(moved, world))[0]
        pieces += list(inside[shapely.get_dimensions(inside) == shapely.get_dimensions(part)])
    return shapely.union_all(pieces)


def single_parts(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Take collections apart, and tell which shape each part came from."""
    source = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, within = shapely.get_parts(shapes, return_index=True)
        source = source[within]
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    return shapes[present], source[present]


def degrees_in_unit(crs: Any) -> float:
    """Return 1 for a geographic CRS in degrees, and 0.9 for one in grads."""
    return round(float(np.degrees(crs.axis_info[0].unit_conversion_factor)), 12)


def fit_degrees(shapes: np.ndarray) -> np.ndarray:
    """Tell for each shape whether its coordinates could be longitudes and latitudes."""
    return (np.abs(shapely.bounds(shapes)) <= np.add([360, 90, 360, 90], _ROUNDING)).all(axis=-1)


def may_cross_180(shapes: np.ndarray) -> bool:
    """Tell whether shapes with no CRS look like degrees on both sides of the 180th meridian."""
    shapes = shapes[~shapely.is_missing(shapes)]
    west, _, east, _ = shapely.total_bounds(shapes)
    return bool(fit_degrees(shapes).all() and -181 < west < -150 and 150 < east < 181)


def _step_round(shapes: np.ndarray) -> np.ndarray:
    """Tell for each shape whether it has an edge that jumps from one side of the map."""
    west, _, east, _ = shapely.bounds(shapes).T
    wide = np.flatnonzero(east - west > 180)
    parts, source = single_parts(shapes[wide])
    jumps = [any(_turns(line).any() for line in _lines(part)) for part in parts]
    return np.isin(np.arange(len(shapes)), wide[source[jumps]])


def _lines(part: shapely.Geometry) -> list[np.ndarray]:
    lines = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
    return [shapely.get_coordinates(line) for line in shapely.remove_repeated_points(lines)]


def _turns(points: np.ndarray) -> np.ndarray:
    """Return the whole turns to add to each longitude, so that each edge goes the short way."""
    steps = np.diff(points[:, 0])
    # An edge from -180° to 180° that follows one along that meridian closes a band or a cap.
    along = (np.abs(steps) < _ROUNDING) & (np.diff(points[:, 1]) != 0)
    closing = (np.abs(np.abs(steps) - 360) < _ROUNDING) & np.roll(along, 1) & np.roll(along, -1)
    return np.append(0, np.cumsum(np.where(closing, 0, -np.round(steps / 360))))


def _the_short_way(shape: shapely.Geometry) -> shapely.Geometry:
    west = 0 if shape.bounds[0] >= 0 else -180  # as the shape counts its longitudes
    pieces = []
    for part in single_parts(np.array([shape]))[0]:
        lines = [line + np.outer(_turns(line), [360, 0]) for line in _lines(part)]
        if part.geom_type == "Polygon":
            shell, *holes = (cut(_enclosed(ring, west), west) for ring in lines)
            pieces.append(shell.difference(shapely.union_all(holes)) if holes else shell)
        else:
            pieces.append(cut(shapely.LineString(lines[0]) if part.length else part, west))
    return shapely.union_all(pieces)


def _enclosed(ring: np.ndarray, west: float) -> shapely.Geometry:
    """Return the inside of a ring. One that ends a turn from its start holds the nearer pole."""
    gained = 360 * round((ring[-1, 0] - ring[0, 0]) / 360)
    if not gained:
        return repaired([shapely.Polygon([*ring[:-1], ring[0], ring[0], ring[0]])])[0]
    pole = np.copysign(90, np.trapezoid(ring[:, 1], ring[:, 0]) / gained)
    # Several turns, so that both ends lie off the map and leave no seam on it.
    coast = np.concatenate([ring[:-1] + np.array([turn * gained, 0]) for turn in range(-3, 4)])
    cap = shapely.Polygon([*coast, (coast[-1, 0], pole), (coast[0, 0], pole)])
    return repaired([cap])[0].intersection(shapely.box(west, -90, west + 360, 90))
