"""Shapes from whatever a `geometry` attribute holds."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape as from_mapping

from metapop._support import counted, warn
from metapop.errors import GraphError
from metapop.graph._network import RegionIndex, checked_crs


def read_shapes(
    index: RegionIndex, nodes: Sequence[Mapping[str, Any]], crs: Any, *, needed: bool = True
) -> tuple[np.ndarray, Any]:
    """Return each region's shape or None, and their checked CRS or None.

    What is no shape is an error if shapes are `needed`, and otherwise None, with a warning.
    """
    shapes, unreadable = np.full(len(nodes), None, dtype=object), []
    for i, node in enumerate(nodes):
        try:
            shapes[i] = _as_shape(node.get("geometry"))
        except Exception:  # Shapely raises errors of many kinds for a damaged mapping
            unreadable.append(i)
    if unreadable:
        first, *others = unreadable
        problem = (
            f"the 'geometry' of region {index.label(first)} is {nodes[first]['geometry']!r:.60}, "
            "which cannot be read as a shape"
            + (f", nor can that of {counted(len(others), 'other region')}" if others else "")
            + ". Give a Shapely shape, WKT, WKB or GeoJSON, or rename the column."
        )
        if needed:
            raise GraphError(problem)
        warn(f"{problem} It was not used.")
    shapes[shapely.is_empty(shapes)] = None
    if crs is None:
        return shapes, _stated_crs(shapes, index)
    return shapes, checked_crs(crs)


def _as_shape(value: Any) -> shapely.Geometry | None:
    if isinstance(value, str):
        return _from_text(value.strip())
    if isinstance(value, bytes | bytearray | memoryview):
        return shapely.from_wkb(bytes(value))
    if isinstance(value, shapely.Geometry):
        return value
    return None if pd.isna(value) is True else from_mapping(value)


def _from_text(text: str) -> shapely.Geometry | None:
    if text.startswith("{"):
        return from_mapping(json.loads(text))
    if match := re.fullmatch(r"(?:\\x|0x)?([0-9A-Fa-f]+)", text):
        return shapely.from_wkb(match[1])
    if match := re.match(r"(?i)SRID=(\d+);", text):
        return shapely.set_srid(shapely.from_wkt(text[match.end() :]), int(match[1]))
    return shapely.from_wkt(text or None)


def _stated_crs(shapes: np.ndarray, index: RegionIndex) -> Any:
    """PostGIS writes the code of the CRS into each shape."""
    stated = {code: i for i, code in enumerate(shapely.get_srid(shapes).tolist()) if code > 0}
    if len(stated) > 1:
        each = (f"EPSG:{code} in region {index.label(i)}" for code, i in list(stated.items())[:2])
        raise GraphError(f"the 'geometry' is in {' and '.join(each)}. Convert it to one CRS.")
    return checked_crs(f"EPSG:{min(stated)}") if stated else None
