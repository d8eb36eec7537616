"""Bytes to a grid of cells: text, workbooks, JSON, Parquet, archives and boundaries."""

from ._any_file import read_sheets, sheets_in
from ._archive import contents
from ._boundaries import companions, holds_boundaries, read_layers
from ._bytes import BLOCK, MAX_BYTES, MAX_CELLS, check_cells, read_bytes
from ._delimited import read_delimited
from ._encodings import to_utf8
from ._frame import frame_sheet
from ._json import parse_json
from ._labels import read_labels
from ._options import DEFAULTS, Columns, Options, warn_of_unused
from ._paths import apart_from, expand_paths, missing_file, reading
from ._sheet import Sheet, cell_text
