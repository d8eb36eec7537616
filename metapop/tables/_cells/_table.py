"""A header and the rows under it, read as codes, numbers or dates."""

import dataclasses
import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, listing, warn
from metapop.errors import DataError
from metapop.tables._cells import _numbers
from metapop.tables._cells._codes import as_code
from metapop.tables._cells._dates import is_date, parse_dates
from metapop.tables._cells._decimal_mark import decimal_mark
from metapop.tables._cells._numbers import BadValue
from metapop.tables._formats import Options, Sheet, cell_text
from metapop.tables._vocabulary import is_total, named_column

Test = Callable[[str], bool]
_SAMPLE = 200


class Unreadable(DataError):
    """A cell gives no number, date or region. Its row could be left out."""

    def __init__(self, message: str, column: int | None = None) -> None:
        super().__init__(message)
        self.column = column


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Columns are positions in `header`. `rows` has each row's number in a spreadsheet.

    `header_row` is 0 if there is none. `above` has the cells of the few rows over it. Under a
    header of several rows, `stacked` has each column's upper and lower words. Blank cells of the
    `repeated` columns were given the label above them. Those in `numbering` count the file's rows.
    """

    sheet: Sheet
    options: Options
    header: tuple[str, ...]
    header_row: int
    cells: np.ndarray
    rows: np.ndarray
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    stacked: tuple[tuple[str, str], ...] = ()
    above: Any = ()
    repeated: tuple[int, ...] = ()
    numbering: tuple[int, ...] = ()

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

    def cell(self, position: int, column: int) -> str:
        """Describe a cell by file, row, value and column, to begin a sentence."""
        text = self.sheet.texts[self.cells[position, column]]
        value = repr(text[:60]) if text else "the cell"
        name = repr(self.header[column][:60]) if self.header[column] else column + 1
        return f"{self.where(position)}: {value} in column {name}"

    def error(self, position: int, column: int, problem: str) -> DataError:
        return DataError(f"{self.cell(position, column)} {problem}")

    def full_name(self, column: int) -> str:
        """Return both rows of a column's header."""
        parts = self.stacked[column] if column < len(self.stacked) else self.header[column:][:1]
        return " ".join(dict.fromkeys(filter(None, parts)))

    def name(self, column: int) -> str:
        """Return what an argument must call the column."""
        header = self.header[column]
        return header if header and self.header.count(header) == 1 else f"column {column + 1}"

    def column(self, wanted: object) -> int:
        """Return the column that the user named: by its header, either row of it, or its number."""
        wanted, width = cell_text(wanted), len(self.header)
        if self.header.count(wanted) == 1:
            return self.header.index(wanted)
        numbered = re.fullmatch(r"(?i)column (\d{1,6})", wanted)
        if numbered and 1 <= int(numbered[1]) <= width:
            return int(numbered[1]) - 1
        for names in (map(self.full_name, range(width)), *zip(*self.stacked, strict=True)):
            found = [i for i, name in enumerate(names) if name.casefold() == wanted.casefold()]
            if len(found) == 1:
                return found[0]
        try:
            return named_column(self.header, wanted, self.source)
        except DataError as error:
            holding = next((i for i in range(min(width, 10)) if wanted in self.sample(i)), None)
            if holding is None:
                raise
            rows = arguments(where={self.name(holding): wanted})
            raise DataError(
                f"{error} To keep the rows of that, give {rows} in its place."
            ) from None

    def take(self, rows: np.ndarray | slice) -> Self:
        """Keep the rows that a mask or positions choose."""
        return dataclasses.replace(self, cells=self.cells[rows], rows=self.rows[rows])

    def pick(self, columns: Sequence[int], header: Sequence[str] | None = None) -> Self:
        """Keep some columns, perhaps under other headers."""
        return dataclasses.replace(
            self,
            header=tuple(header or (self.header[i] for i in columns)),
            cells=self.cells[:, columns],
            stacked=(),
            repeated=(),
            numbering=(),
        )

    def with_column(self, header: str, codes: np.ndarray, texts: Sequence[str]) -> Self:
        """Add a last column, whose cells are `texts[codes]`."""
        merged, new = pd.factorize(np.array(["", *texts], dtype=object))
        cells = np.where(merged[1:] > 0, merged[1:] - 1 + len(self.sheet.texts), 0)[codes]
        return dataclasses.replace(
            self,
            sheet=dataclasses.replace(self.sheet, texts=np.r_[self.sheet.texts, new[1:]]),
            header=(*self.header, header),
            cells=np.c_[self.cells, cells.astype(np.int32)],
        )

    def with_header_as_row(self) -> Self:
        """Return the table of a file that turns out to have no header."""
        if not self.header_row:
            return self
        row = self.sheet.cells[self.header_row - 1]
        code_of = dict(zip(self.sheet.texts[row], row, strict=True))
        first = [code_of.get(name, 0) for name in self.header]
        return dataclasses.replace(
            self,
            header=("",) * len(self.header),
            header_row=0,
            cells=np.vstack([first, self.cells]),
            rows=np.r_[self.header_row, self.rows],
            stacked=(),
        )

    def groups(self, columns: Sequence[int]) -> np.ndarray:
        """Number the rows from 0, alike where they agree in all the columns."""
        group = np.zeros(len(self), dtype=np.int64)
        for column in columns:
            group = pd.factorize(group * len(self.sheet.texts) + self.cells[:, column])[0]
        return group

    def combinations(self, columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's group, and the texts that each group has in the columns."""
        group = self.groups(columns)
        firsts = np.unique(group, return_index=True)[1]
        return group, self.sheet.texts[self.cells[firsts][:, columns]]

    def count(self, *columns: int) -> int:
        """Count the distinct values of a column, or of several together."""
        return int(self.groups(columns).max(initial=-1)) + 1

    def without_totals(self, columns: Sequence[int]) -> Self:
        """Leave out, with a warning, rows that say "Total" or the like in one of the columns."""
        total = np.zeros(len(self), dtype=bool)
        for column in columns:
            codes, texts = self.distinct([column])
            total |= np.array([is_total(text) for text in texts], dtype=bool)[codes]
        if not total.any():
            return self
        warn(f"{self.source}: left out the totals in row {listing(self.rows[total])}.")
        if total.all():
            raise DataError(f"{self.source} holds nothing but totals. Check the file.")
        return self.take(~total)

    def sample(self, column: int) -> list[str]:
        """Return some distinct values from all over the column, without the missing ones."""
        if column not in self._samples:
            cells = self.cells[:, column]
            cells = pd.unique(cells[:: max(len(cells) // 5000, 1)])
            texts = self.sheet.texts[cells[:: max(len(cells) // _SAMPLE, 1)]]
            self._samples[column] = [text for text in texts if not _numbers.is_missing(text)]
        return self._samples[column]

    @functools.cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    def mostly(self, column: int, test: Test) -> bool:
        """Tell what a column holds, in spite of a few bad cells that are reported later."""
        texts, passed, failed = self.sample(column), 0, 0
        for text in texts:
            passed, failed = (passed + 1, failed) if test(text) else (passed, failed + 1)
            if passed >= len(texts) / 2 or failed > len(texts) / 2:
                break
        return passed >= max(len(texts) / 2, 1)

    def holds_numbers(self, column: int) -> bool:
        return self.mostly(column, _numbers.is_numeric)

    def holds_dates(self, column: int) -> bool:
        return self.mostly(column, is_date)

    def codes(self, column: int, *, required: bool = True) -> pd.Categorical:
        """Return text such as "01001" and "NA" as it stands, and "420100.0" as "420100"."""
        codes, texts = self.distinct([column])
        if required and "" in texts:
            position = int((codes == texts.index("")).argmax())
            raise Unreadable(f"{self.cell(position, column)} is empty. Fill it in.", column)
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
        codes, texts = self.distinct(chosen)
        try:
            values = _numbers.parse_numbers(texts, self._decimal(texts, whole, large))
            if required and np.isnan(values).any():
                problem = "gives no number. Fill it in (0 for nobody)."
                raise BadValue(int(np.isnan(values).argmax()), problem)
        except BadValue as bad:
            raise self._located(bad, codes, chosen) from None
        return values[codes].reshape(len(self), *np.shape(columns))

    def marked(self, columns: int | Sequence[int], test: Test) -> np.ndarray:
        """Return a mask of the cells whose text passes the test, shaped like `numbers`."""
        codes, texts = self.distinct(np.atleast_1d(columns).tolist())
        passed = np.array([test(text) for text in texts], dtype=bool)
        return passed[codes].reshape(len(self), *np.shape(columns))

    def parsed(self, column: int, parse: Callable[[list[str]], Any]) -> tuple[Any, np.ndarray]:
        """Parse the column's distinct texts. Return the result, and each row's place in it."""
        codes, texts = self.distinct([column])
        try:
            return parse(texts), codes
        except BadValue as bad:
            raise self._located(bad, codes, [column]) from None

    def parsed_headers(self, columns: Sequence[int], parse: Callable[[list[str]], Any]) -> Any:
        texts = [self.header[column] for column in columns]
        try:
            return parse(texts)
        except BadValue as bad:
            where = place(self.sheet, self.header_row)
            raise _refusal(f"{where}: the header {texts[bad.position]!r} {bad}", bad) from None

    def dates(self, column: int) -> np.ndarray:
        """Return datetime64 days."""
        days, codes = self.parsed(column, self._parse_dates)
        return days[codes]

    def header_dates(self, columns: Sequence[int]) -> np.ndarray:
        """Return the headers of the columns as datetime64 days."""
        return self.parsed_headers(columns, self._parse_dates)

    def distinct(self, columns: Sequence[int]) -> tuple[np.ndarray, list[str]]:
        """Return each cell's position among the distinct texts of the columns, and those."""
        codes, used = pd.factorize(self.cells[:, columns].ravel())
        return codes, self.sheet.texts[used].tolist()

    def _parse_dates(self, texts: list[str]) -> np.ndarray:
        try:
            return parse_dates(texts, dayfirst=self.options.dayfirst, year=self.options.year)
        except BadValue as bad:
            if "year" not in bad.advice or (year := self.year()) is None:
                raise
        return parse_dates(texts, dayfirst=self.options.dayfirst, year=year)

    def year(self) -> int | None:
        """Return the year that the user gave, or with a warning the one in a title or a name."""
        if self.options.year is not None:
            return self.options.year
        around = " ".join([*self.titles, self.sheet.name or "", self.sheet.path.name])
        years = set(re.findall(r"(?<!\d)((?:19|20)\d\d)(?![-/._年]?\d)", around))
        if len(years) != 1:
            return None
        year = int(years.pop())
        warn(
            f"{self.source}: its dates have no year, so that of its name or title was taken. "
            f"Confirm it with {arguments(year=year)}."
        )
        return year

    def _decimal(self, texts: list[str], whole: bool, large: bool) -> str:
        marked = (text for text in texts if "." in text or "," in text)
        typed = self.options.decimal == "," and self.sheet.delimiter is None
        if typed and all(_numbers.parse_number(text, ",") is None for text in marked):
            return "."  # the mark was meant for a file of text, and these cells are numbers
        columns = (i for i in range(len(self.header)) if self.holds_numbers(i))
        others = (text for column in columns for text in self.sample(column))
        words = "".join([*self.header, *self.sheet.texts[self.cells[:1].ravel()]])
        return self.options.decimal or decimal_mark(
            texts, others, words, self.sheet.delimiter, whole=whole, large=large
        )

    def _located(self, bad: BadValue, codes: np.ndarray, columns: list[int]) -> DataError:
        position, column = divmod(int((codes == bad.position).argmax()), len(columns))
        return _refusal(f"{self.cell(position, columns[column])} {bad}", bad)


def _refusal(message: str, bad: BadValue) -> DataError:
    if not bad.advice:
        return Unreadable(message)
    refusal = Refusal(message)
    refusal.advice = bad.advice
    return refusal


def place(sheet: Sheet, row: int) -> str:
    """Name a row of a sheet. Where there are no rows, records are counted."""
    if sheet.row_labels is not None and row > sheet.header_rows:
        return f"{sheet.source}, row {sheet.row_labels[row - sheet.header_rows - 1]}"
    unit = {"JSON": "record", "boundaries": "feature"}.get(sheet.form)
    return f"{sheet.source}, " + (f"{unit} {row - 1}" if unit and row > 1 else f"row {row}")
