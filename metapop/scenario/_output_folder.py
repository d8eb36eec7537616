"""A command's output folder, and the record in it of how its files were made."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from metapop import __version__
from metapop._support import as_path, finish_writes, relative_path, staged_folder
from metapop.graph import MANIFEST
from metapop.scenario._scenario import Scenario
from metapop.tables import reading

# Returns all that the command has warned of so far, for the report and the record.
Warned = Callable[[], list[str]]
RECORD = "run.json"
_LIBRARIES = ("numpy", "scipy", "pandas", "numba")
# What only some runs write. Left by an earlier run, these would pass for this one's.
_OCCASIONAL = ("alternatives.csv", "chance.png", "result.nc", "fit.csv", "fit.png")
# SQLite would apply the journal of an old GeoPackage, which QGIS can leave, to the new one.
_JOURNALS = ("arrival.gpkg-wal", "arrival.gpkg-shm")


class Stage(NamedTuple):
    """Files go to `path`, on their way to `out`."""

    path: Path
    out: Path
    warned: Warned


@contextmanager
def output_folder(given: Path, inputs: list[Path], warned: Warned) -> Iterator[Stage]:
    """Yield a scratch folder, whose files all replace the last run's if the block succeeds."""
    out = as_path(given)  # the shells of Windows leave ~ to the program
    records = RECORD, MANIFEST  # the demo writes a graph too
    with staged_folder(out, inputs=inputs, outdated=_outdated(out), records=records) as stage:
        yield Stage(stage, given, warned)


def _outdated(out: Path) -> Iterator[str]:
    """It looks only when the files are about to move, as another run may end before this one."""
    # Only what the last run says that it wrote may be removed: the rest is the user's.
    last = last_record(out, "outputs", list)
    yield from (name for name in _OCCASIONAL if name in last)
    yield from _JOURNALS


def checksums(inputs: list[Path], folder: Path) -> dict[str, str]:
    """Return each file's SHA-256, under its path from `folder`."""
    sums = {}
    for path in inputs:
        with reading(path), path.open("rb") as file:
            sums[relative_path(path, folder)] = hashlib.file_digest(file, "sha256").hexdigest()
    return sums


def write_record(
    stage: Path, scenario: Scenario, sums: Mapping[str, str], facts: Mapping[str, Any]
) -> list[str]:
    """Write what it takes to repeat the run, and return the names of all the files."""
    names = [path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file()]
    names = sorted([*names, RECORD], key=lambda name: ("/" in name, name))
    record = {
        "metapop": __version__,
        "python": platform.python_version(),
        "libraries": {name: metadata.version(name) for name in _LIBRARIES},
        "seed": scenario.settings.get("seed"),
        "inputs": sums,
        "settings": scenario.settings,
        **facts,
        "outputs": names,
    }
    # JSON has no NaN, which a fit's figures can be.
    plain = json.loads(json.dumps(record, default=str), parse_constant=lambda _: None)
    text = json.dumps(plain, ensure_ascii=False, indent=2) + "\n"
    (stage / RECORD).write_bytes(text.encode("utf-8", "backslashreplace"))
    return names


def last_record(out: Path, key: str, kind: type = dict) -> Any:
    """Return an entry of the folder's record, which is empty if there is none."""
    finish_writes(out)
    try:
        return kind(json.loads((out / RECORD).read_bytes())[key])
    except (OSError, ValueError, TypeError, KeyError):
        return kind()
