"""Boundaries, simplified once as a whole so that neighbours still meet, and cached."""

import functools
import hashlib
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import shapely

from metapop._support import cache_folder, progress, staged_file
from metapop.china._divisions import cities_of, codes_at, divisions
from metapop.china._source import read_shape, version
from metapop.errors import DataError

# The coordinates are GCJ-02, within 1 km of WGS 84: less than the simplification moves them.
CRS = "EPSG:4326"
_TOLERANCE_DEGREES = 0.01


def boundaries(codes: Sequence[str]) -> list[shapely.Geometry]:
    """Return each division's shape. A province loses those of its cities that are in `codes`."""
    cities, listed = _city_shapes(), set(codes)
    parts = ([c for c in cities_of(code) if c == code or c not in listed] for code in codes)
    return [
        cities[part[0]] if len(part) == 1 else shapely.coverage_union_all([cities[c] for c in part])
        for part in parts
    ]


@functools.cache
def _city_shapes() -> dict[str, shapely.Geometry]:
    path = cache_folder() / f"china-cities-{_fingerprint()}.zip"
    # Whatever is wrong with the cache, the cure is the same. The archive's checksums find damage.
    with suppress(Exception), zipfile.ZipFile(path) as cache:
        return {code: shapely.from_wkb(cache.read(code)) for code in codes_at("city")}
    shapes = _simplify()
    with suppress(DataError), staged_file(path) as scratch, zipfile.ZipFile(scratch, "w") as cache:
        for code, shape in shapes.items():
            cache.writestr(code, shape.wkb)
    return shapes


def _fingerprint() -> str:
    """Name all that the simplified shapes depend on: the data, our code, and GEOS."""
    digest = hashlib.sha256(f"{version()} {shapely.geos_version} {_TOLERANCE_DEGREES}".encode())
    for name in ("_boundaries", "_divisions", "_source"):
        digest.update(Path(__file__).with_stem(name).read_bytes())
    for code in codes_at("city"):
        with suppress(OSError):  # reading the file will say what is wrong with it
            digest.update(f"{code} {divisions()[code].boundary_file.stat().st_size}".encode())
    return digest.hexdigest()[:16]


def _simplify() -> dict[str, shapely.Geometry]:
    codes, shapes = codes_at("city"), []
    with progress("Preparing China's boundaries (once)", len(codes) + 1) as advance:
        for code in codes:
            shapes.append(read_shape(divisions()[code].boundary_file))
            advance()
        return dict(zip(codes, shapely.coverage_simplify(shapes, _TOLERANCE_DEGREES), strict=True))
