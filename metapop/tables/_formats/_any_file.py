"""The one way from a file to its cells."""

import dataclasses
import re
from pathlib import Path

from metapop._support import PathLike, as_path, did_you_mean, listing
from metapop.errors import DataError
from metapop.tables._formats._archive import contents
from metapop.tables._formats._delimited import read_delimited
from metapop.tables._formats._encodings import to_utf8
from metapop.tables._formats._frame import PARQUET, read_parquet
from metapop.tables._formats._json import is_json, read_json
from metapop.tables._formats._options import DEFAULTS, Options, warn_of_unused
from metapop.tables._formats._sheet import Sheet
from metapop.tables._formats._workbook import is_workbook, read_workbook


def read_sheets(path: PathLike, options: Options = DEFAULTS) -> list[Sheet]:
    """Return the file's grids of cells. Its content, not its name, decides how it is read."""
    path = as_path(path)
    files = contents(path, options.sheet)
    if len(files) > 1 and options.sheet is not None:
        raise DataError(
            f"{path} has no file {options.sheet!r}.{did_you_mean(options.sheet, files)} "
            f"It holds {listing(map(repr, files))}."
        )
    sheets: list[Sheet] = []
    for member in list(files):
        found = sheets_in(files.pop(member), path / (member or ""), options)
        if member is not None and (files or sheets):  # the files of an archive are its sheets
            found = [dataclasses.replace(sheet, member=member) for sheet in found]
        sheets += found
    return sheets


def sheets_in(data: bytes, path: Path, options: Options) -> list[Sheet]:
    """Return the grids in the content of one file."""
    itself = options.sheet is not None and path.as_posix().endswith(f"/{options.sheet}")
    wanted = None if itself else options.sheet
    if is_workbook(data):
        return read_workbook(data, path, wanted)
    if data.startswith(PARQUET) and b"\0" in data:
        warn_of_unused(f"{path} is one table", sheet=wanted)
        return [read_parquet(data, path)]
    data, encoding = to_utf8(data, path, options.encoding)
    if re.match(rb"(?i)\s*<(!doctype|html|\?xml|table)|%PDF|version https://git-lfs", data):
        raise DataError(
            f"{path} is a web page, a document or a placeholder, not a table: it begins with "
            f"{data[:30].decode(errors='ignore')!r}. Download the data itself, as CSV or Excel."
        )
    if is_json(data):
        return read_json(data, path, wanted)
    warn_of_unused(f"{path} is one table", sheet=wanted)
    return [read_delimited(data, path, encoding)]
