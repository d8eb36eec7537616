"""The one way from a file to its cells."""

import re

from metapop._support import PathLike, as_path
from metapop.errors import DataError
from metapop.tables._formats._bytes import read_bytes
from metapop.tables._formats._delimited import read_delimited
from metapop.tables._formats._encodings import to_utf8
from metapop.tables._formats._json import is_json, read_json
from metapop.tables._formats._options import DEFAULTS, Options
from metapop.tables._formats._sheet import Sheet
from metapop.tables._formats._workbook import is_workbook, read_workbook


def read_sheets(path: PathLike, options: Options = DEFAULTS) -> list[Sheet]:
    """Return the file's grids of cells. Its content, not its name, decides how it is read."""
    path = as_path(path)
    data = read_bytes(path)
    if is_workbook(data):
        return read_workbook(data, path, options.sheet)
    data, encoding = to_utf8(data, path, options.encoding)
    if re.match(rb"(?i)\s*<(!doctype|html|\?xml|table)|%PDF|version https://git-lfs", data):
        raise DataError(
            f"{path} is a web page, a document or a placeholder, not a table: it begins with "
            f"{data[:30].decode(errors='ignore')!r}. Download the data itself, as CSV or Excel."
        )
    if not is_json(data):
        return [read_delimited(data, path, encoding)]
    sheets = read_json(data, path)
    return [sheet for sheet in sheets if sheet.name == options.sheet] or sheets
