"""A file's bytes, unpacked, within limits that are far above real use."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from metapop.errors import DataError
from metapop.tables._formats._paths import reading

MAX_BYTES = 2**30
MAX_CELLS = 200_000_000
BLOCK = 2**23
_PACKINGS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_NOT_READ = {
    "tar": rb"(?s).{257}ustar *\0",
    "7z": rb"7z\xbc\xaf",
    "RAR": rb"Rar!\x1a",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
}


def read_bytes(path: Path) -> bytes:
    """Return the content, which gzip, bzip2 or xz may have packed whatever the file is called."""
    with reading(path):
        if path.is_dir():
            raise DataError(f"{path} is a folder. Name one file in it.")
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else _read_stream(path, file)
    data = unpacked(path, data)
    if not data or data.isspace():
        raise DataError(f"{path} is empty. Save or download it again.")
    return data


def unpacked(path: Path, data: bytes) -> bytes:
    """Undo gzip, bzip2 or xz, and name the kinds of archive that are not read."""
    for packing, (mark, _) in _PACKINGS.items():
        if re.match(mark, data):
            data = _decompressed(path, data, packing)
            break
    for kind, mark in _NOT_READ.items():
        if re.match(mark, data):
            raise DataError(f"{path} is a {kind} archive, which is not read. Unpack it first.")
    return data


def check_size(path: Path, size: int) -> None:
    """Refuse a file that unpacks to more than the limit."""
    if size > MAX_BYTES:
        raise DataError(
            f"{path} holds more than {MAX_BYTES / 2**20:,.0f} MiB when unpacked, which is the "
            "limit for one file. Split it into several files."
        )


def check_cells(source: object, rows: int, columns: int, limit: int = MAX_CELLS) -> None:
    """Refuse a grid that would not fit in memory, before it is made."""
    if rows * columns > limit:
        raise DataError(
            f"{source} spans {rows:,} rows and {columns:,} columns, and the limit is {limit:,} "
            "cells. Delete stray cells far from the table, or split it into several files."
        )


def _read_stream(path: Path, file: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while block := file.read(BLOCK):
        content.write(block)
        check_size(path, content.tell())
    return content.getvalue()


def _decompressed(path: Path, packed: bytes, packing: str) -> bytes:
    # Until the true size has been counted, only as much is kept as gzip's trailer claims.
    claimed = int.from_bytes(packed[-4:], "little") if packing == "gzip" else BLOCK
    keep = claimed if claimed <= MAX_BYTES else 0
    content, size, opened = io.BytesIO(), 0, _PACKINGS[packing][1]
    try:
        with opened(io.BytesIO(packed)) as file:
            while block := file.read(BLOCK):
                size += len(block)
                check_size(path, size)
                if size <= keep:
                    content.write(block)
        return content.getvalue() if size <= keep else opened(io.BytesIO(packed)).read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise DataError(
            f"{path} is a {packing} file that is cut short or damaged ({error}). "
            "Copy or download it again."
        ) from error
