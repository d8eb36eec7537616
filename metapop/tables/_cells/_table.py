"""A header and the rows under it, read as codes, numbers or dates."""

import dataclasses
import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from metapop._support import listing, warn
from metapop.errors import DataError
from metapop.tables._cells import _numbers
from metapop.tables._cells._dates import is_date, parse_dates
from metapop.tables._cells._numbers import BadValue
from metapop.tables._formats import Options, Sheet
from metapop.tables._vocabulary import is_total

_SAMPLE = 200
_WHOLE = re.compile(r"(\d+)(?:[.,]0{1,2})?")


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Columns are positions in `header`. `rows` has each row's number in a spreadsheet."""

    sheet: Sheet
    options: Options
    header: tuple[str, ...]
    header_row: int
    cells: np.ndarray
    rows: np.ndarray
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Table of {self.source}: {len(self):,} rows of {listing(self.header)}>"

    @property
    def source(self) -> str:
        return self.sheet.source

    def where(self, position: int) -> str:
        """Name a row for a message: "flows.csv, row 12"."""
        return place(self.sheet, int(self.rows[position]))

    def error(self, position: int, column: int, problem: str) -> DataError:
        """Describe a cell by file, row, value and column. `problem` continues the sentence."""
        text = self.sheet.texts[self.cells[position, column]]
        value = repr(text[:60]) if text else "the cell"
        name = repr(self.header[column][:60]) if self.header[column] else column + 1
        return DataError(f"{self.where(position)}: {value} in column {name} {problem}")

    def take(self, rows: np.ndarray) -> Self:
        """Keep the rows that a mask or positions choose."""
        return dataclasses.replace(self, cells=self.cells[rows], rows=self.rows[rows])

    def with_header_as_row(self) -> Self:
        """Return the table of a file that turns out to have no header."""
        row = self.sheet.cells[self.header_row - 1]
        code_of = dict(zip(self.sheet.texts[row], row, strict=True)) | {"": 0}
        first = [code_of[name] for name in self.header]
        return dataclasses.replace(
            self,
            header=("",) * len(self.header),
            cells=np.vstack([first, self.cells]),
            rows=np.r_[self.header_row, self.rows],
        )

    def without_totals(self, columns: Sequence[int]) -> Self:
        """Leave out, with a warning, rows that say "Total" or the like in one of the columns."""
        total = np.zeros(len(self), dtype=bool)
        for column in columns:
            codes, texts = self._distinct([column])
            total |= np.array([is_total(text) for text in texts], dtype=bool)[codes]
        if not total.any():
            return self
        warn(f"{self.source}: left out the totals in row {listing(self.rows[total])}.")
        if total.all():
            raise DataError(f"{self.source} holds nothing but totals. Check the file.")
        return self.take(~total)

    def sample(self, column: int) -> list[str]:
        """Return some distinct values from all over the column, without the missing ones."""
        cells = self.cells[:, column]
        cells = pd.unique(cells[:: max(len(cells) // 5000, 1)])
        texts = self.sheet.texts[cells[:: max(len(cells) // _SAMPLE, 1)]]
        return [text for text in texts if not _numbers.is_missing(text)]

    def mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        """Tell what a column holds, in spite of a few bad cells that are reported later."""
        texts = self.sample(column)
        return bool(texts) and sum(map(test, texts)) >= len(texts) / 2

    def holds_numbers(self, column: int) -> bool:
        return self.mostly(column, _numbers.is_numeric)

    def holds_dates(self, column: int) -> bool:
        return self.mostly(column, is_date)

    def codes(self, column: int, *, required: bool = True) -> pd.Categorical:
        """Return text such as "01001" and "NA" as it stands, and "420100.0" as "420100"."""
        codes, texts = self._distinct([column])
        if required and "" in texts:
            position = int((codes == texts.index("")).argmax())
            raise self.error(position, column, "is empty. Fill it in, or remove the row.")
        merged, labels = pd.factorize(np.array([as_code(text) for text in texts], dtype=object))
        return pd.Categorical.from_codes(merged[codes], pd.Index(labels))

    def numbers(
        self,
        columns: int | Sequence[int],
        *,
        required: bool = False,
        whole: bool = False,
        large: bool = False,
    ) -> np.ndarray:
        """Return (rows,) or (rows, columns) of floats, with NaN for missing values.

        "13.8%" is 13.8 and "1.2万" is 12,000. `whole` says that fractions would be odd here,
        and `large` that thousands would not.
        """
        chosen = np.atleast_1d(columns).tolist()
        codes, texts = self._distinct(chosen)
        try:
            values = _numbers.parse_numbers(texts, self._decimal(texts, whole, large))
            if required and np.isnan(values).any():
                problem = "gives no number. Fill it in (0 for nobody), or remove the row."
                raise BadValue(int(np.isnan(values).argmax()), problem)
        except BadValue as bad:
            raise self._located(bad, codes, chosen) from None
        return values[codes].reshape(len(self), *np.shape(columns))

    def marked(self, columns: int | Sequence[int], test: Callable[[str], bool]) -> np.ndarray:
        """Return a mask of the cells whose text passes the test, shaped like `numbers`."""
        codes, texts = self._distinct(np.atleast_1d(columns).tolist())
        passed = np.array([test(text) for text in texts], dtype=bool)
        return passed[codes].reshape(len(self), *np.shape(columns))

    def dates(self, column: int, *, year: int | None = None) -> np.ndarray:
        """Return datetime64 days. `year` completes dates such as 1月22日."""
        codes, texts = self._distinct([column])
        try:
            return parse_dates(texts, dayfirst=self.options.dayfirst, year=year)[codes]
        except BadValue as bad:
            raise self._located(bad, codes, [column]) from None

    def header_dates(self, columns: Sequence[int], *, year: int | None = None) -> np.ndarray:
        """Return the headers of the columns as datetime64 days."""
        texts = [self.header[column] for column in columns]
        try:
            return parse_dates(texts, dayfirst=self.options.dayfirst, year=year)
        except BadValue as bad:
            where = place(self.sheet, self.header_row)
            raise DataError(f"{where}: the header {texts[bad.position]!r} {bad}") from None

    def _distinct(self, columns: list[int]) -> tuple[np.ndarray, list[str]]:
        codes, used = pd.factorize(self.cells[:, columns].ravel())
        return codes, self.sheet.texts[used].tolist()

    def _located(self, bad: BadValue, codes: np.ndarray, columns: list[int]) -> DataError:
        position, column = divmod(int((codes == bad.position).argmax()), len(columns))
        return self.error(position, columns[column], str(bad))

    def _decimal(self, texts: list[str], whole: bool, large: bool) -> str:
        shown = self.options.decimal or _numbers.decimal_shown(texts)
        if shown or _numbers.first_ambiguous(texts, ".,") is None:
            return shown or "."
        others = (self.sample(i) for i in range(len(self.header)) if self.holds_numbers(i))
        if shown := _numbers.decimal_shown(itertools.chain.from_iterable(others)):
            return shown
        if self.sheet.delimiter == ";":  # a sign of decimal commas
            doubtful = ".,"
        elif whole:
            doubtful = "."
        elif self.sheet.delimiter == ",":  # a sign of decimal points
            doubtful = ""
        else:
            doubtful = ".," if large else ","
        position = _numbers.first_ambiguous(texts, doubtful)
        if position is None:
            return "."
        point, comma = (_numbers.parse_number(texts[position], mark) for mark in ".,")
        raise BadValue(
            position,
            f"could be {point:g} or {comma:g}, and no other number settles it. "
            "Give the decimal mark: decimal='.' or decimal=',' (--decimal).",
        )


def place(sheet: Sheet, row: int) -> str:
    """Name a row of a sheet. Where there are no rows, records are counted."""
    unit = {"JSON": "record", "boundaries": "feature"}.get(sheet.form)
    return f"{sheet.source}, " + (f"{unit} {row - 1}" if unit and row > 1 else f"row {row}")


def as_code(text: str) -> str:
    """Undo what a spreadsheet, a web page or an input method did to a code or name."""
    if whole := _WHOLE.fullmatch(text if text.isascii() else unicodedata.normalize("NFKC", text)):
        return whole[1]
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")
