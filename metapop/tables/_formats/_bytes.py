"""A file's bytes, unpacked, within limits that are far above real use."""

import gzip
import io
import zlib
from pathlib import Path

from metapop.errors import DataError
from metapop.tables._formats._paths import reading

MAX_BYTES = 2**30
MAX_CELLS = 200_000_000
BLOCK = 2**23
_GZIP = b"\x1f\x8b"


def read_bytes(path: Path) -> bytes:
    """Return the content, which gzip may have packed whatever the file is called."""
    with reading(path):
        if path.is_dir():
            raise DataError(f"{path} is a folder. Name one file in it.")
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else _read_stream(path, file)
    if data.startswith(_GZIP):
        data = _gunzip(path, data)
    if not data or data.isspace():
        raise DataError(f"{path} is empty. Save or download it again.")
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


def _gunzip(path: Path, packed: bytes) -> bytes:
    # The trailer gives the size of the last member only, so it bounds what is kept in memory
    # until the true size has been counted.
    claimed = int.from_bytes(packed[-4:], "little")
    keep = claimed if claimed <= MAX_BYTES else 0
    content, size = io.BytesIO(), 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            while block := file.read(BLOCK):
                size += len(block)
                check_size(path, size)
                if size <= keep:
                    content.write(block)
        return content.getvalue() if size <= keep else gzip.decompress(packed)
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(
            f"{path} is a gzip file that is cut short or damaged ({error}). "
            "Copy or download it again."
        ) from error
