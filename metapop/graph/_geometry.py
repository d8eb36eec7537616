"""Give regions their shapes, from boundaries or from latitude and longitude."""

import os
from typing import Any

import pandas as pd

from metapop._support import as_path, is_number, listing, warn
from metapop.errors import DataError, GraphError, MetapopError
from metapop.graph._edges import CodeMatcher
from metapop.graph._network import RegionIndex, checked_crs
from metapop.graph._nodes import Nodes
from metapop.tables import DEFAULTS, Options, best_columns, rank, read_layers

Matches = list[int | None]


def with_geometry(
    nodes: Nodes, crs: Any, geometry: Any, options: Options = DEFAULTS
) -> tuple[Nodes, Any]:
    """Return the nodes with the shapes that can be found for them, and the CRS of those."""
    if geometry is None:
        return _with_own_shapes(nodes, crs)
    error: type[MetapopError] = GraphError
    if isinstance(geometry, str | os.PathLike):
        source, error = os.fspath(geometry), DataError
        layers = list(read_layers(as_path(geometry), options).values())
    elif isinstance(geometry, pd.Series) and geometry.dtype.name == "geometry":
        source, layers = "the boundaries", [geometry.to_frame("geometry")]
    elif getattr(geometry, "active_geometry_name", None) is not None:
        source, layers = "the boundaries", [geometry]
    else:
        raise GraphError(
            f"geometry is a {type(geometry).__name__}. Give a GeoDataFrame, or the path of "
            "GeoJSON, a shapefile or a GeoPackage."
        )
    index = RegionIndex(nodes, list(nodes.values()))
    joins = [(layer, *_join(layer, index, source, error)) for layer in layers]
    layer, labels, matches = max(joins, key=lambda join: _reach(join[2]))
    if not _reach(matches):
        raise error(
            f"no column of {source} holds the keys or names of the regions, such as "
            f"{listing(map(repr, index.keys), 3)}. Its columns are "
            f"{listing(map(repr, layer.columns))}. Add one that does."
        )
    shapes = _shapes(layer, labels, matches, index, source)
    return _with_shapes(nodes, shapes), layer.crs


def _with_shapes(nodes: Nodes, shapes: dict[int, Any]) -> Nodes:
    bare = ({k: v for k, v in node.items() if k != "geometry"} for node in nodes.values())
    joined = (
        node | ({"geometry": shapes[i]} if i in shapes else {}) for i, node in enumerate(bare)
    )
    return dict(zip(nodes, joined, strict=True))


def _with_own_shapes(nodes: Nodes, crs: Any) -> tuple[Nodes, Any]:
    """Read the shapes that are given as text or bytes. With none at all, look for points."""
    if not any("geometry" in node for node in nodes.values()):
        return _with_points(nodes)
    if crs is not None:  # a GeoDataFrame's
        return nodes, crs
    from metapop.graph._shapes import read_shapes

    rows = list(nodes.values())
    shapes, crs = read_shapes(RegionIndex(nodes, rows), rows, None, needed=False)
    found = {i: shape for i, shape in enumerate(shapes) if shape is not None}
    given = {
        i: row["geometry"] for i, row in enumerate(rows) if hasattr(row.get("geometry"), "area")
    }
    nodes = _with_shapes(nodes, found | given)
    if not found and not given:
        return _with_points(nodes)
    return nodes, crs or _crs_of_points(nodes, shapes)


def _crs_of_points(nodes: Nodes, shapes: Any) -> Any:
    """Shapes are in degrees if the regions' own longitudes and latitudes lie on them."""
    import shapely

    try:
        placed, crs = _with_points(_with_shapes(nodes, {}))
    except GraphError:  # those columns are not in degrees, or not both filled
        return None
    points = [node.get("geometry") for node in placed.values()]
    return crs if shapely.dwithin(shapes, points, 1).any() else None


def _with_points(nodes: Nodes) -> tuple[Nodes, Any]:
    names = list(dict.fromkeys(name for node in nodes.values() for name in node))
    found = [best_columns(names, role) for role in ("longitude", "latitude")]
    if not all(found):
        return nodes, None
    import shapely

    placed = {}
    for key, node in nodes.items():
        x, y = (node.get(names[columns[0]]) for columns in found)
        if x is None and y is None:
            placed[key] = node
        elif is_number(x) and is_number(y) and -180 <= x <= 360 and -90 <= y <= 90:
            placed[key] = node | {"geometry": shapely.Point(x, y)}
        else:
            raise GraphError(
                f"region {key!r} has longitude {x!r} and latitude {y!r}. Give both in degrees, "
                "and check that they are not swapped."
            )
    return placed, checked_crs("EPSG:4326")


def _reach(matches: Matches) -> int:
    return len(set(matches) - {None})


def _join(
    layer: Any, index: RegionIndex, source: str, error: type[MetapopError]
) -> tuple[list[Any], Matches]:
    """Return the boundaries' labels, and the region of each by the column that finds the most."""
    columns = {
        name: column.tolist()
        for name, column in layer.items()
        if column.dtype.name != "geometry" and column.dtype.kind in "Oiuf"
    }
    if layer.index.name is not None or not pd.api.types.is_integer_dtype(layer.index):
        columns.setdefault(layer.index.name or "key", layer.index.tolist())
    elif not columns:
        columns["key"] = layer.index.tolist()
    matcher = CodeMatcher(index)
    found = {name: [_match(matcher, label) for label in labels] for name, labels in columns.items()}

    def merit(name: Any) -> tuple[int, bool, bool]:
        # Serial numbers can match numbered regions by chance, which words cannot.
        worded = not any(str(label).isdigit() or is_number(label) for label in columns[name])
        return _reach(found[name]), worded, rank(name, "key") is not None

    best, *others = sorted(found, key=merit, reverse=True)
    for other in others:
        tied = merit(other) == merit(best) and found[other] != found[best]
        numbers_against_names = merit(other)[1] and not merit(best)[1]
        if tied or (numbers_against_names and _contradicts(found[other], found[best])):
            raise error(
                f"{source}: columns {best!r} and {other!r} both match the regions, but "
                "differently. Remove the wrong one."
            )
    matches = found[best]
    for other in others:
        if rank(other, "name") in (0, 1):  # a code may have changed while the name stayed
            taken = set(matches)
            pairs = zip(matches, found[other], strict=True)
            matches = [new if old is None and new not in taken else old for old, new in pairs]
    return columns[best], matches


def _contradicts(names: Matches, numbers: Matches) -> bool:
    """Tell whether most of the names that match say that the numbers are only serial numbers."""
    pairs = [pair for pair in zip(names, numbers, strict=True) if None not in pair]
    # A name that repeats is that of a province, which may be called after one of its regions.
    distinct = _reach(names) == len(names) - names.count(None) > 1
    return distinct and sum(name != number for name, number in pairs) > len(pairs) / 2


def _match(matcher: CodeMatcher, label: object) -> int | None:
    try:
        return None if label is None else matcher.find(label)
    except GraphError:  # an ambiguous name joins nothing, and is listed as such
        return None


def _shapes(
    layer: Any, labels: list[Any], matches: Matches, index: RegionIndex, source: str
) -> dict[int, Any]:
    from metapop.graph._shapes import united

    parts: dict[int, list[Any]] = {}
    for position, shape in zip(matches, layer.geometry, strict=True):
        if position is not None and shape is not None and not shape.is_empty:
            parts.setdefault(position, []).append(shape)
    problems = {
        "regions with no boundary": [index.label(i) for i in range(len(index)) if i not in parts],
        "boundaries of no region": [
            repr(label) for label, match in zip(labels, matches, strict=True) if match is None
        ],
        "regions whose several boundaries were united": [
            index.label(i) for i, shapes in parts.items() if len(shapes) > 1
        ],
    }
    for problem, names in problems.items():
        if names:
            warn(f"{source}: {problem} ({len(names):,}): {listing(names, 30)}.")
    return {position: united(shapes, layer.crs) for position, shapes in parts.items()}
