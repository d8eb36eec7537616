"""A grid of text cells, whichever kind of file it came from."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import length_hint
from pathlib import Path

import numpy as np
import pandas as pd

from metapop._support import is_number, is_whole
from metapop.tables._formats._bytes import check_cells

_SPACE = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
# An apostrophe before a formula or a code, and ="01001", keep a cell as text in a spreadsheet.
_KEPT_AS_TEXT = re.compile(r"""'('*\s*[-=+@].*|'*\d+)|="(\d*)\"""", re.DOTALL)


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """Row r, column c holds `texts[cells[r, c]]`, and `texts[0]` is the empty cell.

    Each distinct text is stored, and later parsed, once, however many million cells hold it.
    Only long decimals may be stored more than once.
    """

    path: Path
    cells: np.ndarray
    texts: np.ndarray
    name: str | None = None
    form: str = "text"
    delimiter: str | None = None
    # How many fields the first rows had, and the last if no line end closes it.
    widths: tuple[int, ...] = ()
    open_width: int | None = None
    # The file's name in an archive of several.
    member: str | None = None
    # A DataFrame says itself where its header ends, and what its rows are called.
    header_rows: int = 0
    row_labels: pd.Index | None = None

    @property
    def source(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}, sheet {self.name!r}"

    @property
    def choice(self) -> str | None:
        """What the argument `sheet` calls this one."""
        return self.member or self.name

    def row(self, position: int) -> list[str]:
        return self.texts[self.cells[position]].tolist()

    def filled(self, position: int) -> list[str]:
        return [text for text in self.row(position) if text]


def encode_blocks(source: object, blocks: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return the `cells` and `texts` of a sheet, given its rows as 2-D arrays of text."""
    parts: list[np.ndarray] = []
    distinct = []
    for block in blocks:
        codes, seen = pd.factorize(block.ravel())
        parts.append(codes.astype(np.int32).reshape(block.shape))
        distinct.append(seen)
    recodings, texts = pooled(distinct)
    shape = sum(map(len, parts)), max((part.shape[1] for part in parts), default=0)
    check_cells(source, *shape)
    cells, top = np.zeros(shape, dtype=np.int32, order="F"), 0
    for part, recoding in zip(parts, recodings, strict=True):
        cells[top : top + len(part), : part.shape[1]] = recoding[part]
        top += len(part)
    return cells, texts


def encode_columns(frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the `cells` and `texts` of a sheet, given its columns of text."""
    columns = [_split_column(column) for _, column in frame.items()]
    recodings, texts = pooled([seen for _, seen, _ in columns])
    cells, count = np.empty(frame.shape, dtype=np.int32, order="F"), len(texts)
    for position, (codes, _, decimals) in enumerate(columns):
        own = np.arange(count, count + len(decimals))
        cells[:, position] = np.r_[recodings[position], own, 0][codes]  # -1 is a cell past the end
        count += len(decimals)
    return cells, np.concatenate([texts, *(decimals for _, _, decimals in columns)])


def _split_column(column: pd.Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each cell's position among the distinct texts and, after those, the long decimals.

    Computed flows seldom repeat, and looking for repeats would take most of the time.
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array.codes, column.array.categories, np.empty(0, dtype=object)
    texts = column.to_numpy()
    long = np.fromiter(map(length_hint, texts), np.int32, len(texts)) > 12
    marks = "".join(texts[long].tolist()).encode().translate(None, b"0123456789e-")
    long &= marks == b"." * long.sum()
    codes = np.empty(len(texts), dtype=np.intp)
    codes[~long], seen = pd.factorize(texts[~long])
    codes[long] = len(seen) + np.arange(long.sum())
    return codes, seen, texts[long]


def pooled(groups: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Return where each group's texts stand among the distinct texts of all, and those."""
    cleaned = ["", *(_clean(text) for group in groups for text in group.tolist())]
    codes, texts = pd.factorize(np.array(cleaned, dtype=object))
    ends = np.cumsum([1, *map(len, groups)])
    return np.split(codes.astype(np.int32), ends)[1:-1], texts


def padded(source: object, rows: Sequence[Sequence[str]]) -> np.ndarray:
    """Return rows of any lengths as one block."""
    width = max(map(len, rows), default=0)
    check_cells(source, len(rows), width)
    block = np.full((len(rows), width), "", dtype=object)
    for position, row in enumerate(rows):
        block[position, : len(row)] = row
    return block


def cell_text(value: object) -> str:
    """Write a typed cell as text that can be read in one way only."""
    if isinstance(value, bytes):  # text as SAS and HDF5 keep it, unless it is a shape or the like
        text = value.decode(errors="replace")
        return text if text.isprintable() else ""
    if not isinstance(value, str | float | int | np.integer) and is_number(value):
        if is_whole(value) and value == int(value):
            return str(int(value))
        if isinstance(value, Decimal) and abs(value) >= 1000:  # the census tract 1001.10
            return str(value)
        value = float(value)
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        text = repr(float(value))
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # not thousands
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _clean(text: str) -> str:
    text = text.strip(_SPACE)
    if text.startswith(("'", "=")) and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1] or kept[2]
    return text
