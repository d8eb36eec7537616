"""Find and read the column of dates or day numbers."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from metapop.errors import DataError
from metapop.tables._cells import FIRST_YEAR, IN_YEARS, LAST_YEAR, Table, is_date
from metapop.tables._shapes._columns import WrongLayout, ask_for, other_columns, refuse_cells
from metapop.tables._vocabulary import best_columns, fold, rank

_DAY_NUMBER_HEADERS = {"day", "t", "step", "天"}
_DATE_PARTS = ({"year", "年", "年份"}, {"month", "月", "月份"}, {"day", "日"})


def day_column(table: Table, taken: Iterable[int | None]) -> int | None:
    """Return the column of dates or day numbers, if there is one."""
    free = other_columns(table, taken)
    ranks = {column: rank(table.header[column], "date") for column in free}
    found = [
        column
        for column in free
        if ranks[column] == 0
        or (ranks[column] is not None and _holds_days(table, column))
        or (table.holds_dates(column) and not _heads_regions(table.header[column]))
    ]
    if any(map(table.holds_dates, found)):  # so a column headed T is a region, not the time
        found = [column for column in found if fold(table.header[column]) != "t"] or found
    named = best_columns(table.header, "date", other_columns(table, found)) or found
    if len(named) > 1:
        choices = [table.header[column] for column in named]
        raise WrongLayout(ask_for(table.source, choices, "the dates", "date"))
    return named[0] if named else None


def date_parts(table: Table) -> list[int]:
    """Return the columns of year, month and day, of those that the table has."""
    words = [fold(name) for name in table.header]
    return [words.index(min(part & set(words))) for part in _DATE_PARTS if part & set(words)]


def read_days(table: Table, column: int) -> np.ndarray:
    """Return dates as datetime64, or day numbers as integers."""
    if not _holds_day_numbers(table, column):
        return table.dates(column)
    parts = date_parts(table)
    if len(parts) > 1 and column in parts:
        return _joined_dates(table, parts)
    days = table.numbers(column, required=True)
    if (odd := (days != np.round(days)) | (np.abs(days) > 1e6)).any():
        raise table.error(int(odd.argmax()), column, "is not a whole day number. Correct it.")
    return days.astype(np.int64)


def _heads_regions(header: str) -> bool:
    return rank(header, "key") is not None or rank(header, "name") is not None


def _holds_days(table: Table, column: int) -> bool:
    dated = table.mostly(column, lambda text: is_date(text, serials=True))
    return dated or _holds_day_numbers(table, column)


def _holds_day_numbers(table: Table, column: int) -> bool:
    return fold(table.header[column]) in _DAY_NUMBER_HEADERS | _DATE_PARTS[2] and table.mostly(
        column, lambda text: re.fullmatch(r"-?\d{1,4}(\.0)?", text) is not None
    )


def _joined_dates(table: Table, parts: list[int]) -> np.ndarray:
    if len(parts) < 3:
        raise DataError(
            f"{table.source} gives only a part of each date. Add a column of full dates."
        )
    numbers = table.numbers(parts, required=True).clip(0, 9999)
    fields = pd.DataFrame(numbers, columns=["year", "month", "day"]).astype(int)
    dates = pd.to_datetime(fields, errors="coerce")
    bad = ~(dates.dt.year.between(FIRST_YEAR, LAST_YEAR) & (dates.dt.day == numbers[:, 2]))
    refuse_cells(
        table, parts[2:], bad.to_numpy(), f"is not a day of that month, {IN_YEARS}. Correct it."
    )
    return dates.to_numpy("datetime64[ns]")
