"""Tell a table's header from the titles above it and from the data below."""

import re

import numpy as np

from metapop.tables._cells import is_date, is_missing, is_numeric
from metapop.tables._formats import Sheet
from metapop.tables._vocabulary import count_known

NOTE = re.compile(
    r"[#*†©]|//|\(?\d\)\s|\[\d\]|(foot)?notes?\b|(data )?sources?\b|注[\d:： ]|备注|说明"
    r"|(数据|资料)来源|[^\d:：]{2,30}(：|:\s|:$)",
    re.IGNORECASE,
)


def is_value(text: str) -> bool:
    return is_numeric(text) or is_date(text) or is_missing(text)


def find_header(sheet: Sheet, head: list[int]) -> int:
    """Return which of the first rows that are not empty is the header."""
    widths = {row: len(sheet.filled(row)) for row in head}
    widest = max(widths.values())
    # A header with no name for its first column still counts as two cells.
    least = max(min(2, widest), widest / 2)
    wide = [row for row in head if widths[row] + _has_empty_corner(sheet, row) >= least]
    wide = [row for row in wide if not _is_remark(sheet.filled(row), widest)] or wide
    # A title can be as wide as a narrow table. It gives way to a row more like a header.
    top, past_values = wide[0], False
    for row in wide[1:20]:
        better = _ends_preamble(sheet, top, row, max(widths[i] for i in wide if i < row))
        better = better or (not past_values and _is_better(sheet, top, row))
        top = row if better else top
        past_values = not better and (past_values or any(map(is_value, sheet.filled(row))))
    return top


def _is_better(sheet: Sheet, top: int, row: int) -> bool:
    upper, cells = sheet.filled(top), sheet.filled(row)
    named, known = count_known(upper), count_known(cells)
    words_only = not any(map(is_value, cells))
    fits_under = _is_headed_by(sheet, row, top)
    # One known word among numbers may be the name of a region.
    if known > named and (words_only or known > 1 or not fits_under):
        return True
    if len(cells) > len(upper) + 1 and not fits_under:
        return not named or (words_only and named < 2)
    return len(cells) > len(upper) and named < 2 and words_only and _has_empty_corner(sheet, row)


def _ends_preamble(sheet: Sheet, top: int, row: int, widest_above: int) -> bool:
    """Rows such as "Updated, 2020-03-01" may be titles, but they may as well be data."""
    cells, named = sheet.filled(row), count_known(sheet.filled(top))
    known, corner = count_known(cells), _has_empty_corner(sheet, row)
    wider = len(cells) + corner > widest_above
    if known > max(named, 1):
        return wider or not any(map(is_value, cells))
    after_pairs = widest_above == 2 and named < 2 and not _is_headed_by(sheet, row, top)
    return wider and after_pairs and (known > 0 or corner)


def _is_headed_by(sheet: Sheet, row: int, top: int) -> bool:
    """Tell whether `top` names every column of the row, but for its first few of labels."""
    above, own = np.flatnonzero(sheet.cells[top]), np.flatnonzero(sheet.cells[row])
    return len(above) > 1 and above[-1] >= own[-1] and len(above) == above[-1] - above[0] + 1


def _has_empty_corner(sheet: Sheet, row: int) -> bool:
    below = np.flatnonzero(sheet.cells[row + 1 : row + 2].any(axis=0))
    return bool(len(below)) and not sheet.cells[row, below[0]]


def _is_remark(cells: list[str], widest: int) -> bool:
    """A bare "source" in a row as wide as the table is the corner of a matrix."""
    if cells[0].isalpha() and len(cells) >= widest - 1 and count_known(cells[:1]):
        return False
    return NOTE.match(cells[0]) is not None and count_known(cells) < 2 and len(cells[0]) > 1
