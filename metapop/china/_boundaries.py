"""Boundaries, simplified once as a whole so that neighbours still meet, and cached."""

import functools
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import cnmaps_data
import shapely

from metapop._support import cache_folder, progress, staged_file
from metapop.china._divisions import broken_install, cities_of, codes_at, divisions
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


def read_shape(path: Path) -> shapely.Geometry:
    """Read one GeoJSON file of cnmaps-data."""
    try:
        return shapely.from_geojson(path.read_bytes())
    except (OSError, shapely.errors.GEOSException) as error:
        raise broken_install(path) from error


@functools.cache
def _city_shapes() -> dict[str, shapely.Geometry]:
    path = cache_folder() / f"china-cities-{cnmaps_data.__version__}-{_TOLERANCE_DEGREES}.zip"
    # Whatever is wrong with the cache, the cure is the same. The archive's checksums find damage.
    with suppress(Exception), zipfile.ZipFile(path) as cache:
        return {code: shapely.from_wkb(cache.read(code)) for code in codes_at("city")}
    shapes = _simplify()
    with suppress(DataError), staged_file(path) as scratch, zipfile.ZipFile(scratch, "w") as cache:
        for code, shape in shapes.items():
            cache.writestr(code, shape.wkb)
    return shapes


def _simplify() -> dict[str, shapely.Geometry]:
    codes, shapes = codes_at("city"), []
    with progress("Preparing China's boundaries (once)", len(codes) + 1) as advance:
        for code in codes:
            shapes.append(read_shape(divisions()[code].boundary_file))
            advance()
        return dict(zip(codes, shapely.coverage_simplify(shapes, _TOLERANCE_DEGREES), strict=True))
