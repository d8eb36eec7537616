"""Make shapes valid in their own coordinates, with all the area that they enclose.

In longitude and latitude an edge goes the short way round, so a ring may cross the 180th
meridian, or circle a pole.
"""

from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from metapop._support import warn

_ROUNDING = 1e-3  # degrees by which files miss a pole or the 180th meridian


def repaired(shapes: Any, crs: Any = None) -> np.ndarray:
    """Return valid shapes that a flat map shows rightly. A sound shape comes back as it is."""
    given, shapes = shapes, np.array(shapes, dtype=object)
    if crs is not None and crs.is_geographic:
        unit = degrees_in_unit(crs)
        degrees = shapely.transform(shapes, lambda xy: xy * unit)
        for i in np.flatnonzero(_step_round(degrees) & fit_degrees(degrees)):
            shapes[i] = shapely.transform(_the_short_way(degrees[i]), lambda xy: xy / unit)
    # The members of a valid collection may still overlap.
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    broken = shapely.is_empty(shapes) | ~(shapely.is_valid(shapes) | shapely.is_missing(shapes))
    for i in np.flatnonzero(mixed | broken):
        shapes[i] = union(shapes[[i]])
        if shapes[i].is_empty and not given[i].is_empty:  # all hole, but it still has a place
            shapes[i] = shapely.Point(shapely.get_coordinates(given[i])[0])
    return shapes


def union(shapes: Any) -> shapely.Geometry:
    """Return all that the shapes cover on a plane, whether they are valid or not."""
    parts = single_parts(np.array(shapes, dtype=object))[0]
    broken = ~shapely.is_valid(parts)
    # The default method would make a hole of wherever an outline overlaps itself.
    parts[broken] = shapely.make_valid(parts[broken], method="structure")
    parts = single_parts(parts)[0]
    if len(parts) < 2 or (shapely.get_dimensions(parts) < 2).any():
        return shapely.union_all(parts)
    # A union is slow, and most of a country's thousands of islands need none.
    meeting = _meet_another(parts)
    joined = shapely.union_all(parts[meeting])
    if meeting.all():
        return joined
    return shapely.multipolygons([*shapely.get_parts(joined), *parts[~meeting]])


def united(shapes: Any, crs: Any = None) -> shapely.Geometry:
    """Return several shapes as one."""
    return shapes[0] if len(shapes) == 1 else union(repaired(shapes, crs))


def cut(shape: shapely.Geometry, west: float = -180) -> shapely.Geometry:
    """Bring a valid shape between the longitudes `west` and `west` + 360, in pieces if need be."""
    if west <= shape.bounds[0] and shape.bounds[2] <= west + 360:
        return shape
    world, pieces = shapely.box(west, -91, west + 360, 91), []
    for part in single_parts(np.array([shape]))[0]:
        first, last = (int((x - west) // 360) for x in part.bounds[::2])
        if first == last:
            pieces.append(translate(part, -360 * first) if first else part)
            continue
        moved = repaired([translate(part, -360 * turn) for turn in range(first, last + 1)])
        inside = single_parts(shapely.intersection(moved, world))[0]
        pieces += list(inside[shapely.get_dimensions(inside) == shapely.get_dimensions(part)])
    return union(pieces)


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


def _meet_another(parts: np.ndarray) -> np.ndarray:
    pairs = shapely.STRtree(parts).query(parts)
    # Each pair once and the larger first, which is the quick way round.
    rank = np.argsort(np.argsort(shapely.get_num_coordinates(parts)))
    pairs = pairs[:, rank[pairs[0]] > rank[pairs[1]]]
    shapely.prepare(parts[pairs[0]])
    return np.isin(np.arange(len(parts)), pairs[:, shapely.intersects(*parts[pairs])])


def _step_round(shapes: np.ndarray) -> np.ndarray:
    """Tell for each shape whether it has an edge that jumps from one side of the map."""
    parts, source = single_parts(shapes)
    west, _, east, _ = shapely.bounds(parts).T
    wide = np.flatnonzero(east - west > 180)
    jumps = [i for i in wide if any(_turns(line).any() for line in _lines(parts[i]))]
    return np.isin(np.arange(len(shapes)), source[jumps])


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
        _warn_if_unclear(_lines(part)[0])
        lines = [line + np.outer(_turns(line), [360, 0]) for line in _lines(part)]
        if part.geom_type == "Polygon":
            shell, *holes = (cut(_enclosed(ring, west), west) for ring in lines)
            pieces.append(shell.difference(shapely.union_all(holes)) if holes else shell)
        else:
            pieces.append(cut(shapely.LineString(lines[0]) if part.length else part, west))
    return union(pieces)


def _warn_if_unclear(outline: np.ndarray) -> None:
    """An edge that is long either way round may be meant the other way."""
    longitudes, steps = outline[:, 0], np.abs(np.diff(outline[:, 0]))
    if not _turns(outline)[-1] and len(long := np.flatnonzero((steps > 180) & (steps < 270))):
        warn(
            f"a shape has an edge from longitude {longitudes[long[0]]:g} to "
            f"{longitudes[long[0] + 1]:g}, which was taken the short way round the globe. Add "
            "corners along it to say which way it goes."
        )


def _enclosed(ring: np.ndarray, west: float) -> shapely.Geometry:
    """Return the inside of a ring. One that ends a turn from its start holds the nearer pole."""
    gained = 360 * round((ring[-1, 0] - ring[0, 0]) / 360)
    if not gained:
        return union([shapely.polygons(np.vstack([ring[:-1], ring[[0, 0, 0]]]))])
    pole = np.copysign(90, np.trapezoid(ring[:, 1], ring[:, 0]) / gained)
    # Several turns, so that both ends lie off the map and leave no seam on it.
    coast = np.concatenate([ring[:-1] + np.array([turn * gained, 0]) for turn in range(-3, 4)])
    cap = shapely.Polygon([*coast, (coast[-1, 0], pole), (coast[0, 0], pole)])
    return union([cap]).intersection(shapely.box(west, -90, west + 360, 90))
