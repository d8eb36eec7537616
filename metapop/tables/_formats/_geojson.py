"""Checks on GeoJSON and TopoJSON, before and after GDAL reads them."""

import json
import re
from pathlib import Path
from typing import Any

from metapop.errors import DataError

_STRUCTURE = ("type", "features", "objects", "geometries")


def checked_geojson(text: bytes, path: Path) -> bytes:
    """Refuse what GDAL would take for another format, or follow to an address."""
    kinds = set(re.findall(rb'"type"\s*:\s*"(\w+)"', text))
    if not text.startswith(b"{") or not kinds & {b"FeatureCollection", b"Feature", b"Topology"}:
        raise DataError(f"{path} is not GeoJSON. Check that it is the right file.")
    if re.search(rb'(?i)"crs"\s*:\s*\{[^}]*"(href|url)"', text):
        raise DataError(
            f"{path} gives its CRS as a link, which is not followed. Save it again with a named "
            "CRS, such as EPSG:4326."
        )
    return text


def refuse_skipped_features(text: bytes, path: Path, read: dict[str, int]) -> None:
    """GDAL passes over a feature of unknown type in silence. `read` has each layer's length."""
    try:
        document = json.loads(text, object_hook=_structure, strict=False)
    except (ValueError, RecursionError):  # GDAL also takes some text that is not quite JSON
        return
    objects = document.get("objects")
    for name, count in read.items():
        layer = objects.get(name) if isinstance(objects, dict) else document
        listed = layer.get("features", layer.get("geometries")) if isinstance(layer, dict) else None
        if isinstance(listed, list) and count < len(listed):
            kinds = [one.get("type") if isinstance(one, dict) else None for one in listed]
            odd = next((i for i, kind in enumerate(kinds) if not _is_type(kind, objects)), None)
            which = "" if odd is None else f" Feature {odd + 1} has the type {kinds[odd]!r:.40}."
            raise DataError(
                f"{path}: only {count:,} of its {len(listed):,} features can be read.{which} "
                "Correct or remove the damaged ones."
            )


def _structure(fields: dict[str, Any]) -> dict[str, Any]:
    """Let go of coordinates and properties as they are parsed, so that memory stays small."""
    return (
        {name: fields[name] for name in _STRUCTURE if name in fields}
        if "type" in fields
        else fields
    )


def _is_type(kind: object, topology: object) -> bool:
    pattern = "(Multi)?(Point|LineString|Polygon)" if topology else "Feature"
    return re.fullmatch(pattern, str(kind)) is not None
