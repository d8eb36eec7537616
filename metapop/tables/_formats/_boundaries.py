"""Read GeoJSON, shapefiles and GeoPackages."""

import json
import re
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np

from metapop._support import damage_reported, did_you_mean, listing
from metapop.errors import DataError
from metapop.tables._formats._archive import read_member
from metapop.tables._formats._bytes import check_size, read_bytes
from metapop.tables._formats._encodings import text_encoding, to_utf8
from metapop.tables._formats._options import DEFAULTS, Options, warn_of_unused
from metapop.tables._formats._paths import is_wanted, missing_file, plain_suffix, reading

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_JSON = {".geojson", ".json", ".topojson"}
# GDAL goes by content, and some of its other formats point to other files or to addresses.
_BINARY = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3", ".zip": b"PK", ".fgb": b"fgb"}
# An archive that has several kinds has, as a rule, the same boundaries in each.
_IN_A_ZIP = (".shp", ".gpkg", ".fgb", ".geojson", ".topojson", ".json")
_FOUND_BY_GDAL = {".gdbtable", ".tab", ".mif", ".kml", ".gml"}
_STRUCTURE = ("type", "features", "objects", "geometries")

Source = tuple[Path | str | bytes, str | None]
Layer = tuple[str, int, str]  # its file in a zip, its number in that file, and its name


def holds_boundaries(path: Path) -> bool:
    if plain_suffix(path) == ".zip" and zipfile.is_zipfile(path):
        with damage_reported(lambda e: _torn(path, e)), zipfile.ZipFile(path) as archive:
            inside = {
                plain_suffix(Path(name)) for name in archive.namelist() if is_wanted(Path(name))
            }
        return bool(inside & {".shp", ".gpkg", ".geojson", ".fgb"})
    if plain_suffix(path) != ".json":
        return plain_suffix(path) in {*_JSON, *_BINARY}
    content = read_bytes(path).replace(b"\0", b"")  # UTF-16 too
    return re.search(rb'"type"\s*:\s*"(FeatureCollection|Topology)"', content) is not None


def read_layers(path: Path, options: Options = DEFAULTS) -> dict[str | None, "GeoDataFrame"]:
    """Return the layers that have shapes, by name. A lone layer's name is None."""
    sources = _prepared(path, options)
    import geopandas
    import pyogrio

    advice = "It may be cut short. A shapefile needs its .shx and .dbf beside it."
    with (
        damage_reported(lambda e: f"{path} cannot be read as boundaries ({e!s:.200}). {advice}"),
        # GDAL remarks on what it repairs, such as repeated feature numbers.
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        # Layers are opened by number: GeoJSON in memory gets a new name at each opening.
        listed = [
            (member, number, name)
            for member, (source, _) in sources.items()
            for number, (name, shape) in enumerate(pyogrio.list_layers(source))
            if shape is not None
        ]
        layers: dict[str | None, GeoDataFrame] = {}
        for label, (member, number, name) in _chosen(listed, options.sheet, path).items():
            source, encoding = sources[member]
            layer = geopandas.read_file(source, layer=number, encoding=encoding, engine="pyogrio")
            if isinstance(source, bytes):
                _refuse_skipped_features(source, path, name, len(layer))
            layers |= {label: layer} if len(layer) else {}
    for layer in layers.values():
        _check_degrees(layer, path)
    if not layers:
        raise DataError(f"{path} holds no boundaries. Check that it is the right file.")
    return layers


def _chosen(listed: list[Layer], wanted: str | None, path: Path) -> dict[str | None, Layer]:
    """Name each layer, with its folder in a zip if it has a namesake, and keep the `wanted`."""
    names = [name for _, _, name in listed]
    named: dict[str | None, Layer] = {
        name if names.count(name) == 1 else member: (member, number, name)
        for member, number, name in listed
    }
    asked = [one for one in listed if wanted in (one[0], PurePosixPath(one[0]).name, one[2])]
    if wanted is not None and not asked and len(named) > 1:
        hint = did_you_mean(wanted, named)
        raise DataError(f"{path} has no layer {wanted!r}.{hint} Its layers are {listing(named)}.")
    if not asked and wanted != path.stem:
        warn_of_unused(f"{path} has no layer {wanted!r}", sheet=wanted)
    named = {name: one for name, one in named.items() if one in asked} or named
    return named if len(named) > 1 else dict(zip([None], named.values(), strict=False))


def _check_degrees(layer: "GeoDataFrame", path: Path) -> None:
    """GeoJSON that names no CRS counts as longitude and latitude, whatever its numbers are."""
    in_degrees = layer.crs is not None and layer.crs.is_geographic
    if in_degrees and (np.abs(layer.geometry.bounds.to_numpy()) > [361, 91, 361, 91]).any():
        west, south, east, north = layer.total_bounds
        raise DataError(
            f"{path} should be in longitude and latitude, but runs from ({west:g}, {south:g}) to "
            f"({east:g}, {north:g}). Save it with its true CRS, and with longitude first."
        )


def companions(path: Path) -> list[Path]:
    """Return a file with those that belong to it, as a shapefile's .dbf does."""
    return [other for other in path.parent.iterdir() if other.stem == path.stem]


def _prepared(path: Path, options: Options) -> dict[str, Source]:
    """Return what GDAL is to open, and its encoding: the file, or by name those in a zip."""
    if plain_suffix(path) in _JSON:
        return {"": (_checked_geojson(read_bytes(path), path, options), None)}
    if plain_suffix(path) not in _BINARY:
        raise DataError(
            f"{path} is not a file of boundaries. Give GeoJSON, a shapefile (.shp or .zip) or "
            "a GeoPackage."
        )
    with reading(path):
        if not path.is_file():
            raise missing_file(path)
        check_size(path, path.stat().st_size)
    if path.suffix.lower() == ".zip":
        with damage_reported(lambda e: _torn(path, e)), zipfile.ZipFile(path) as archive:
            return _zipped(path, archive, options)
    parts = _loose_parts(path)
    return {"": (path.resolve(), options.encoding or _undeclared_encoding(parts, path))}


def _loose_parts(path: Path) -> dict[str, bytes]:
    with reading(path), path.open("rb") as file:
        _check_start(file.read(16), path)
    if path.suffix.lower() != ".shp":
        return {}
    wanted = [part for part in companions(path) if part.suffix.lower() in (".dbf", ".cpg")]
    return {part.suffix.lower(): read_bytes(part) for part in wanted if part.stat().st_size}


def _undeclared_encoding(parts: dict[str, bytes], path: Path) -> str | None:
    """A shapefile with no .cpg is read as Latin-1, which garbles Chinese names."""
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    table = parts[".dbf"]
    start = int.from_bytes(table[8:10], "little")
    fields = [table[at : at + 11] for at in range(32, start - 1, 32)]
    text = re.sub(rb"[\0\x1a ]+", b"\n", b"\n".join([*fields, table[start:]]))
    return None if text.isascii() else text_encoding(text, path)


def _zipped(path: Path, archive: zipfile.ZipFile, options: Options) -> dict[str, Source]:
    """By itself, GDAL finds a shapefile only at the top of an archive."""
    check_size(path, sum(member.file_size for member in archive.infolist()))
    members = {PurePosixPath(one.filename): one for one in archive.infolist() if not one.is_dir()}
    kinds = [name.suffix.lower() for name in members if is_wanted(name)]
    kind = next((kind for kind in _IN_A_ZIP if kind in kinds), None)
    if kind is None:
        if _FOUND_BY_GDAL & set(kinds):
            return {"": (path.resolve(), options.encoding)}
        raise DataError(
            f"{path} holds no shapefile, GeoPackage or GeoJSON, only "
            f"{listing(members, 5) or 'nothing'}. Check that it is the right file."
        )
    sources: dict[str, Source] = {}
    for name in sorted(name for name in members if name.suffix.lower() == kind and is_wanted(name)):
        inner = path / name
        parts = {
            other.suffix.lower(): read_member(path, archive, member)
            for other, member in members.items()
            if other.with_name(other.stem) == name.with_name(name.stem)
            and other.suffix.lower() in (kind, ".dbf", ".cpg")
        }
        if kind in _JSON:
            sources[str(name)] = _checked_geojson(parts[kind], inner, options), None
        else:
            _check_start(parts[kind], inner)
            encoding = options.encoding or _undeclared_encoding(parts, inner)
            sources[str(name)] = f"/vsizip/{path.resolve().as_posix()}/{name}", encoding
    return sources


def _check_start(start: bytes, path: Path) -> None:
    if not start.startswith(_BINARY[plain_suffix(path)]):
        raise DataError(f"{path} cannot be read: it is not what its name says. Check it.")


def _torn(path: Path, error: Exception) -> str:
    return f"{path} is not a whole zip archive ({error}). Copy it again."


def _checked_geojson(data: bytes, path: Path, options: Options) -> bytes:
    """Refuse what GDAL would take for another format, or follow to an address."""
    text = to_utf8(data, path, options.encoding)[0].strip()
    kinds = set(re.findall(rb'"type"\s*:\s*"(\w+)"', text))
    if not text.startswith(b"{") or not kinds & {b"FeatureCollection", b"Feature", b"Topology"}:
        raise DataError(f"{path} is not GeoJSON. Check that it is the right file.")
    if re.search(rb'(?i)"crs"\s*:\s*\{[^}]*"(href|url)"', text):
        raise DataError(
            f"{path} gives its CRS as a link, which is not followed. Save it again with a named "
            "CRS, such as EPSG:4326."
        )
    return text


def _refuse_skipped_features(text: bytes, path: Path, name: str, count: int) -> None:
    """GDAL passes over a feature of unknown type in silence. `count` were read of this layer."""
    try:
        document = json.loads(text, object_hook=_structure, strict=False)
    except (ValueError, RecursionError):  # GDAL also takes some text that is not quite JSON
        return
    objects = document.get("objects")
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
