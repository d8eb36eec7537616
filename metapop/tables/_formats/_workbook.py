"""The sheets of an Excel workbook."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from metapop._support import Refusal, did_you_mean, listing
from metapop.errors import DataError, MetapopError
from metapop.tables._formats import _calamine
from metapop.tables._formats._archive import ZIP
from metapop.tables._formats._bytes import BLOCK, check_cells, check_size
from metapop.tables._formats._sheet import Sheet, cell_text, encode_blocks, padded

MAX_SHEET_CELLS = 30_000_000
MAX_XLS_SECONDS = 60
_OLE = b"\xd0\xcf\x11\xe0"
_OPEN_DOCUMENT = b"opendocument.spreadsheet"
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ROW_BEFORE_BARE_CELL = re.compile(rb'<row\s[^<>]*?\br="(\d+)"[^<>]*>\s*<c(?![^<>]*\br=)')
_STRING_COUNT = re.compile(rb'uniqueCount="(\d+)"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


def read_workbook(data: bytes, path: Path, wanted: str | None) -> list[Sheet]:
    """Return the wanted sheet, or else every visible one."""
    with _damage_reported(path):
        if data.startswith(ZIP) and _OPEN_DOCUMENT not in data[:200]:
            names, grids = _calamine.read_grids(_checked_archive(data, path), wanted)
        else:
            names, grids = _read_apart(data, wanted)
    if wanted is not None and not grids:
        raise DataError(
            f"{path} has no sheet {wanted!r}.{did_you_mean(wanted, names)} "
            f"Its sheets are {listing(map(repr, names))}."
        )
    hidden = [name for name in names if name not in grids and wanted is None]
    if hidden and all(len(rows) < 2 for rows in grids.values()):
        raise Refusal(
            f"{path} has tables only in hidden sheets: {listing(map(repr, hidden))}. Name one with",
            sheet=hidden[0],
        )
    return [_as_sheet(rows, name, path) for name, rows in grids.items()]


def _read_apart(data: bytes, wanted: str | None) -> _calamine.Grids:
    """One wrong byte of xls, or a cell that ods repeats endlessly, can end calamine's process."""
    run = subprocess.run(
        [sys.executable, "-P", _calamine.__file__],
        input=pickle.dumps((data, wanted)),
        capture_output=True,
        timeout=MAX_XLS_SECONDS,
        check=False,
    )
    if run.returncode:
        last_words = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(last_words.partition(": ")[2] if run.returncode == 1 else "it is damaged")
    return pickle.loads(run.stdout)


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except (MetapopError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise DataError(
            f"{path} cannot be opened as an Excel workbook ({error!s:.100}). It may be cut short "
            "or locked by a password. Save it again as xlsx or CSV."
        ) from error


def _as_sheet(rows: list[list[object]], name: str, path: Path) -> Sheet:
    block = padded(path, [[cell_text(value) for value in row] for row in rows])
    return Sheet(path, *encode_blocks(path, [block]), name=name, form="Excel")


def _checked_archive(data: bytes, path: Path) -> bytes:
    """Refuse what would exhaust memory, which in calamine ends the process outright."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
            raise DataError(
                f"{path} is a document or an archive inside another, not an xlsx workbook. "
                "Unpack it, or save it as xlsx or CSV."
            )
        check_size(path, sum(member.file_size for member in members))
        failed = [_scan_member(archive, member, path) for member in members]
        return _with_errors_as_text(archive) if any(failed) else data


def _scan_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bool:
    """Check how far the cells reach, and tell whether a formula among them has failed."""
    rows = columns = 0
    tail, failed = b"", False
    with archive.open(member) as file:
        while block := file.read(BLOCK):
            block = tail + block
            if found := _ADDRESS.findall(block):
                letters, digits = map(set, zip(*found, strict=True))
                rows = max(rows, *map(int, digits))
                columns = max(columns, *map(_column_number, letters))
            if found := _ROW_BEFORE_BARE_CELL.findall(block):  # such cells follow one another
                rows = max(rows, *map(int, found))
                columns = max(columns, *(row.count(b"<c") for row in block.split(b"</row>")))
            check_cells(path, rows, columns, MAX_SHEET_CELLS)
            if any(int(count) > MAX_SHEET_CELLS for count in _STRING_COUNT.findall(block)):
                raise ValueError("it claims too many texts")
            failed = failed or b' t="e"' in block
            tail = block[-300:]
    return failed


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    # calamine gives #REF! and its like as empty cells, which a matrix would count as zero.
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, archive.read(name).replace(b' t="e"', b' t="str"'))
    return content.getvalue()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))
