"""The files inside a zip archive."""

import io
import zipfile
from pathlib import Path, PurePosixPath

from metapop._support import damage_reported, listing, warn
from metapop.errors import DataError
from metapop.tables._formats._bytes import check_size, read_bytes, unpacked
from metapop.tables._formats._paths import is_named_like_table, is_wanted

ZIP = b"PK\x03\x04"
MAX_MEMBERS = 100_000
_FIRST_NAME = 30  # where a zip has the name of its first file
_OF_A_WORKBOOK = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "[content_types].xml"}


def contents(path: Path, wanted: str | None = None) -> dict[str | None, bytes]:
    """Return an archive's tables by name, or the `wanted` one. Any other file goes by None."""
    data = read_bytes(path)
    if not data.startswith(ZIP) or data.startswith(b"[Content_Types].xml", _FIRST_NAME):
        return {None: data}
    with (
        damage_reported(
            lambda error: (
                f"{path} cannot be opened as an Excel workbook or a zip archive "
                f"({error!s:.100}). It may be cut short or damaged. Copy it again."
            )
        ),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        members = [member for member in archive.infolist() if not member.is_dir()]
        if _OF_A_WORKBOOK & {member.filename.lower() for member in members}:
            return {None: data}
        chosen = _tables_among(path, members, wanted)
        # Reading stops at the size that a member declares, so that size cannot lie.
        check_size(path, sum(member.file_size for member in chosen))
        files: dict[str | None, bytes] = {}
        size = 0
        for member in chosen:
            content = unpacked(path / member.filename, read_member(path, archive, member))
            files[member.filename], size = content, size + len(content)
            check_size(path, size)
        return files


def read_member(path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Return one file of an archive, and no more of it than it declares."""
    if member.flag_bits & 1:
        raise DataError(f"{path} is locked by a password. Unpack it first.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DataError(
            f"{path} is packed by a method other than Deflate, whose size cannot be limited. "
            "Unpack it first."
        )
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _tables_among(
    path: Path, members: list[zipfile.ZipInfo], wanted: str | None
) -> list[zipfile.ZipInfo]:
    if len(members) > MAX_MEMBERS:
        raise DataError(f"{path} holds more than {MAX_MEMBERS:,} files. Unpack it, or split it.")
    named = {PurePosixPath(member.filename): member for member in members}
    if asked := [member for name, member in named.items() if wanted in (str(name), name.name)]:
        return asked
    files = {name: member for name, member in named.items() if is_wanted(name)}
    tables = [name for name in sorted(files) if is_named_like_table(name) or len(files) == 1]
    if not tables:
        raise DataError(
            f"{path} is a zip archive with no table in it, only {listing(named, 5) or 'nothing'}. "
            "Check that it is the right file."
        )
    if others := sorted(name.name for name in files.keys() - tables):
        warn(f"{path}: left out files that are not named like tables: {listing(others)}.")
    return [files[name] for name in tables]
