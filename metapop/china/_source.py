"""All that is known here of the inside of the cnmaps-data package, which may change."""

import re
import sqlite3
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import cnmaps_data

from metapop._support import damage_reported

if TYPE_CHECKING:
    import shapely

_KNOWN_VERSION = "1.1.2"
_LEVELS = {"省": "province", "市": "city"}
_PROVINCES = 34


class Entry(NamedTuple):
    code: str
    name: str
    level: str
    boundary_file: Path


def version() -> str:
    return str(getattr(cnmaps_data, "__version__", "(of unknown version)"))


def entries() -> list[Entry]:
    """Return the provinces and cities of the package's index."""
    query = "SELECT coalesce(city, province), level, path FROM ADMINISTRATIVE WHERE level IN (?, ?)"
    with _understood("the index"):
        index, root = _places()
        # Read-only, since an installed package may not be writable.
        with closing(sqlite3.connect(f"{index.as_uri()}?immutable=1", uri=True)) as database:
            rows = database.execute(query, list(_LEVELS)).fetchall()
        found = [Entry(Path(p).stem, name, _LEVELS[at], root.parent / p) for name, at, p in rows]
        _check(found)
    return found


def read_shape(path: Path) -> "shapely.Geometry":
    """Read one GeoJSON file of the package."""
    import shapely

    with _understood(str(path)):
        shape = shapely.from_geojson(path.read_bytes())
        if shape.geom_type == "GeometryCollection":  # as a list of features is read
            shape = shapely.union_all(shape.geoms)
        if shape.is_empty or not shapely.box(70, 0, 140, 56).contains(shape.envelope):
            raise ValueError("it is not a longitude and latitude in China")
    return shape


def maritime_file() -> Path:
    with _understood("the folders"):
        return _places()[1] / "amap" / "maritime" / "100000.geojson"


def _places() -> tuple[Path, Path]:
    """Return the index, and the folder of boundaries."""
    from cnmaps_data.provider import get_provider

    provider = get_provider()
    return Path(provider.get_index_db()), Path(provider.get_dataset_root("administrative"))


def _check(found: list[Entry]) -> None:
    """A query can succeed on columns whose meaning has changed."""
    for entry in found:
        if not re.fullmatch(r"\d{6}", entry.code) or not re.fullmatch(r"[一-鿿]+", entry.name):
            raise ValueError(f"{entry.code!r} and {entry.name!r} are not an adcode and its name")
    if len({(entry.code, entry.level) for entry in found}) < len(found):
        raise ValueError("it lists a region twice")
    for level in _LEVELS.values():
        count = len({entry.code[:2] for entry in found if entry.level == level})
        if count != _PROVINCES:
            raise ValueError(f"at {level} level it covers {count} provinces, not {_PROVINCES}")


def _understood(what: str) -> AbstractContextManager[None]:
    return damage_reported(
        lambda error: (
            f"cannot read {what} of the package cnmaps-data {version()} ({error!s:.200}). It is "
            "damaged, or laid out in a way that this metapop does not know. Run: pip install "
            f"--force-reinstall cnmaps-data=={_KNOWN_VERSION}"
        )
    )
