"""The container of a saved result: NetCDF-4, with a group that only `load_result` needs.

The root holds the compartments, for any NetCDF tool. The group holds a JSON manifest and plain
arrays of numbers, so that opening a file never runs anything.

A last line, past the end of what NetCDF reads, seals the file with its version and a checksum.
HDF5 has none for its own indexes, and can crash on a damaged one or return zeros.
"""

import hashlib
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metapop import __version__
from metapop._support import (
    check_memory,
    check_version,
    damage_reported,
    shortage_reported,
    size_text,
)
from metapop.engine._inputs import MAX_VALUES
from metapop.errors import DataError
from metapop.tables import BLOCK, reading

VERSION = 1
GROUP = "metapop"
_SEAL = re.compile(rb"\nmetapop result, format (\d{1,9}), sha256 (\w{64})\n\Z")
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_TAKEN = frozenset({"date", "day", "region", "name", GROUP})
_AGAIN = "Copy it again, or save the result again."
_IN_PARTS = "Read parts of it with xarray.open_dataset."
_SMALLER = "Let go of other results first, or run fewer days or regions."
_BYTES_AT_A_TIME = 2**23


def variable_names(compartments: Sequence[str]) -> list[str]:
    """Name each compartment's variable: as itself, unless the file's own layout has that name."""
    names: list[str] = []
    for compartment in compartments:
        name = compartment
        while name in _TAKEN or name in names or (name != compartment and name in compartments):
            name += "_"
        names.append(name)
    return names


@shortage_reported("saving the result", _SMALLER, DataError)
def file_content(
    rows: pd.Index,
    labels: Mapping[str, Sequence[object]],
    people: Mapping[str, np.ndarray],
    about: Mapping[str, str],
    manifest: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray],
) -> memoryview:
    """Return a whole file. It is made in memory, as HDF5 does not recover from a full disk."""
    import h5netcdf
    import h5py

    content, axes = io.BytesIO(), (str(rows.name), "region")
    with h5netcdf.File(content, "w") as file:
        file.attrs["metapop_result_format"] = np.int32(VERSION)
        for name, text in {"source": f"metapop {__version__}", **about}.items():
            file.attrs[name] = _storable(text)
        file.dimensions = {rows.name: len(rows), "region": len(labels["region"])}
        days = file.create_variable(rows.name, axes[:1], data=np.arange(len(rows), dtype=np.int32))
        if isinstance(rows, pd.DatetimeIndex):
            days.attrs["units"] = f"days since {rows[0].date().isoformat()}"
            days.attrs["calendar"] = "proleptic_gregorian"
        for name, texts in labels.items():
            column = np.array([_storable(text) for text in texts], dtype=object)
            file.create_variable(name, axes[1:], h5py.string_dtype(), data=column)
        for name, values in people.items():
            _add(file, name, axes, values, content).attrs.update(units="people", coordinates="name")
        group = file.create_group(GROUP)
        encoded = np.frombuffer(json.dumps(manifest).encode("ascii"), np.uint8)
        for name, values in {"manifest": encoded, **arrays}.items():
            sizes = {f"{name}_{axis}": size for axis, size in enumerate(values.shape)}
            for dimension, size in sizes.items():
                group.dimensions[dimension] = size
            _add(group, name, tuple(sizes), values, content)
    content.seek(0, io.SEEK_END)
    content.write(seal(content.getbuffer()))
    return content.getbuffer()


def seal(content: bytes | memoryview) -> bytes:
    """Return the last line for a file that has this content before it."""
    digest = hashlib.sha256(content).hexdigest()
    return f"\nmetapop result, format {VERSION}, sha256 {digest}\n".encode("ascii")


def _add(
    group: Any, name: str, axes: tuple[str, ...], values: np.ndarray, content: io.BytesIO
) -> Any:
    packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    if values.nbytes <= _BYTES_AT_A_TIME // 8:
        return group.create_variable(name, axes, data=values, **packing)
    variable = group.create_variable(name, axes, values.dtype, **packing)
    rows = variable.chunks[0] * max(1, _BYTES_AT_A_TIME // values[: variable.chunks[0]].nbytes)
    for first in range(0, len(values), rows):
        part = values[first : first + rows]
        # HDF5 can crash when memory runs out. It copies and packs, and `content` grows by eighths.
        needed = 2 * part.nbytes + content.getbuffer().nbytes / 8 + 2 * _BYTES_AT_A_TIME
        check_memory(needed, "saving the rest of the result", _SMALLER, DataError)
        variable[first : first + len(part)] = part
    return variable


def _storable(text: object) -> str:
    return str(text).replace("\0", "").encode("utf-8", "replace").decode("utf-8")


class SavedFile:
    """Reads arrays, within the limit on a result's size."""

    def __init__(self, file: Any, path: Path) -> None:
        self._file, self._path = file, path
        self._bytes = self._people_bytes = 0

    def manifest(self) -> dict[str, Any]:
        return json.loads(self.array("manifest", np.uint8).tobytes())

    def array(self, name: str, kind: type = np.float64, group: str = GROUP) -> np.ndarray:
        dataset = self._file[f"{group}/{name}"]
        elsewhere = dataset.external or dataset.is_virtual or dataset.file != self._file
        if elsewhere or dataset.dtype.newbyteorder("=") != kind:
            raise ValueError(f"{name} is not stored as it should be")
        self._make_room(dataset.nbytes)
        self._people_bytes += 0 if group else dataset.nbytes
        return np.asarray(dataset[()], kind)

    def _make_room(self, size: int) -> None:
        """Packed zeros take almost no room, so a file's own size says little."""
        self._bytes += size
        # Beside a result's own numbers there are its flows, which have the same limit.
        limit = 2 * 8 * MAX_VALUES
        if self._bytes > limit:
            raise DataError(
                f"{self._path} unpacks to at least {self._bytes / 1e9:,.1f} GB. The limit is "
                f"{limit / 1e9:,.0f} GB. {_IN_PARTS}"
            )
        # The array is copied once more, when it is joined to the compartments that were read.
        what = f"{self._path} unpacks to at least {size_text(self._bytes)}. Opening the rest"
        check_memory(2 * size + self._people_bytes, what, _IN_PARTS, DataError)


@contextmanager
def opened(path: Path) -> Iterator[SavedFile]:
    """Yield the file, and report whatever goes wrong in the block as damage to it."""
    import h5py

    def damaged(error: Exception) -> str:
        return f"{path} is damaged ({type(error).__name__}: {error!s:.140}). {_AGAIN}"

    shortage = shortage_reported(str(path), _IN_PARTS, DataError)
    with shortage, reading(path), path.open("rb") as stream, damage_reported(damaged):
        _check_seal(stream, path)
        with h5py.File(stream, "r") as file:
            yield SavedFile(file, path)


def _check_seal(stream: io.BufferedReader, path: Path) -> None:
    if stream.read(len(_SIGNATURE)) != _SIGNATURE:
        raise DataError(
            f"{path} is empty, or is not a saved result. Give a file that Result.save wrote."
        )
    size = stream.seek(0, io.SEEK_END)
    stream.seek(max(0, size - 200))
    found = _SEAL.search(stream.read())
    if found is None:
        raise DataError(
            f"{path} is cut short, or another program wrote or changed it. {_AGAIN} "
            "Other NetCDF files open with xarray."
        )
    check_version(path, int(found[1]), VERSION)
    digest, end = hashlib.sha256(), size - len(found[0])
    stream.seek(0)
    for start in range(0, end, BLOCK):
        digest.update(stream.read(min(BLOCK, end - start)))
    if digest.hexdigest().encode("ascii") != found[2]:
        raise DataError(f"{path} is damaged, or was changed after it was saved. {_AGAIN}")
