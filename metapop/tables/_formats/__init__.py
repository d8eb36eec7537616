"""Bytes to a grid of cells: text, workbooks, JSON and boundaries."""

from ._any_file import read_sheets
from ._boundaries import companions, holds_boundaries, read_layers
from ._bytes import BLOCK, MAX_BYTES, MAX_CELLS, check_cells, read_bytes
from ._delimited import read_delimited
from ._encodings import to_utf8
from ._json import parse_json
from ._options import DEFAULTS, Options
from ._paths import apart_from, expand_paths, missing_file, reading
from ._sheet import Sheet, cell_text, encode_blocks, padded
