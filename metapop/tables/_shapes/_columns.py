"""Decide which column of a table holds the regions, the days and the people."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from metapop._support import counted, listing, warn
from metapop.errors import DataError
from metapop.tables._cells import Table, has_unit, is_date, is_numeric
from metapop.tables._vocabulary import (
    best_columns,
    fold,
    header_unit,
    is_no_count,
    is_total,
    named_column,
    rank,
)

T = TypeVar("T")
_UNIT_HEADERS = {"unit", "units", "单位"}


class WrongLayout(DataError):
    """The table is not of the kind that is wanted, though another sheet may be."""


def ask_for(source: str, headers: Iterable[object], what: str, argument: str) -> str:
    """Word the request to name a column."""
    return (
        f"{source}: cannot tell which column holds {what}, among "
        f"{listing(map(repr, headers), 12)}. Name it with {argument}= (--{argument})."
    )


def fitting_sheets(tables: list[Table], layout: Callable[[Table], T]) -> list[tuple[Table, T]]:
    """Return each table in which `layout` finds its columns, with what it found."""
    fitting, refusals = [], []
    for table in tables:
        try:
            fitting.append((table, layout(table)))
        except DataError as refusal:
            refusals.append((len(table), refusal))
    if not fitting:
        message = str(max(refusals, key=lambda pair: pair[0])[1])
        names = listing(repr(table.sheet.name) for table in tables)
        raise DataError(message + (f" The sheets are {names}." if len(tables) > 1 else ""))
    return fitting


def only_sheet(fitting: list[tuple[Table, T]], what: str) -> tuple[Table, T]:
    """Return the one sheet that fits, or ask which is meant."""
    if len(fitting) > 1:
        names = listing(repr(table.sheet.name) for table, _ in fitting)
        raise DataError(
            f"{fitting[0][0].sheet.path} has several sheets that could hold {what}: {names}. "
            "Name one with sheet= (--sheet)."
        )
    return fitting[0]


def given_column(table: Table, name: object) -> int | None:
    return None if name is None else named_column(table.header, name, table.source)


def other_columns(table: Table, taken: Iterable[int | None]) -> list[int]:
    return sorted(set(range(len(table.header))) - set(taken))


def is_row_counter(table: Table, column: int) -> bool:
    """Tell whether a column is the row numbers that pandas or R saved with the table."""
    if not re.fullmatch(r"|unnamed\d*|index|x|no|序号", fold(table.header[column])):
        return False
    texts = table.sheet.texts[table.cells[:5, column]].tolist()
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def likeliest_key(
    headers: Sequence[object],
    free: list[int],
    is_text: Callable[[int], bool],
    count: Callable[[int], int],
) -> int | None:
    """Prefer codes to names, but never a column that only groups the regions."""
    tiers = {}
    for column in free:
        code, name = rank(headers[column], "key"), rank(headers[column], "name")
        if code is not None:
            tiers[column] = 0
        elif is_text(column):
            tiers[column] = 1 if name is not None else 3
        elif name is not None and fold(str(headers[column])) != "area":
            tiers[column] = 2
    counts = {column: count(column) for column in tiers}
    finest = [column for column in tiers if counts[column] > max(counts.values()) / 2]
    return min(finest, key=lambda column: (tiers[column], -counts[column]), default=None)


def name_column(
    headers: Sequence[object], words: list[int], variety: Callable[[int], float], key: int | None
) -> int | None:
    """Return which column of words names the regions. `variety` is its share of distinct values."""
    if key is not None and rank(headers[key], "name") in (0, 1):
        return None
    exact = [column for column in words if rank(headers[column], "name") == 0]
    # Beside a key that is itself a name, a province or country only groups the regions.
    coded = key is None or rank(headers[key], "key") is not None
    varied = [column for column in words if coded and variety(column) > 0.8]
    varied = [i for i in varied if fold(str(headers[i])) not in {"nameen", "aliases", "alias"}]
    others = [i for i in range(len(headers)) if i not in varied]
    beside = [column for column in varied if key is not None and column == key - 1]
    known = best_columns(headers, "name", others) or best_columns(headers, "local name", others)
    return next(iter(exact or known or beside), None)


def region_column(table: Table, taken: Iterable[int | None]) -> int | None:
    """Return the column that tells the regions apart, if there is one."""
    return likeliest_key(
        table.header,
        [column for column in other_columns(table, taken) if table.cells[:, column].any()],
        lambda column: holds_words(table, column),
        lambda column: len(pd.unique(table.cells[:, column])),
    )


def holds_words(table: Table, column: int) -> bool:
    return bool(table.sample(column)) and not table.mostly(
        column, lambda text: is_date(text) or (is_numeric(text) and not re.match(r"0\d", text))
    )


def value_column(
    table: Table, role: str, taken: Iterable[int | None], *, what: str, argument: str
) -> int:
    """Return the column named like the role, or else the only column of numbers."""
    free = [i for i in other_columns(table, taken) if not is_no_count(table.header[i])]
    found = best_columns(table.header, role, other_columns(table, free))
    found = found or [
        column
        for column in free
        if table.holds_numbers(column)
        and not is_row_counter(table, column)
        and all(
            rank(table.header[column], other) is None for other in ("key", "latitude", "longitude")
        )
    ]
    if len(found) != 1:
        choices = [table.header[column] for column in found] or table.header
        raise WrongLayout(ask_for(table.source, choices, what, argument))
    return found[0]


def warn_if_guessed(table: Table, column: int, role: str, argument: str) -> None:
    """Say so if a column was chosen only because no other holds numbers."""
    header = table.header[column]
    if rank(header, role) is None and not re.fullmatch(r"(\d{4}年?|value)?", fold(header)):
        warn(
            f"{table.source}: took column {header!r} as the {role}, since no other holds numbers. "
            f"Confirm it with {argument}= (--{argument})."
        )


def stated_unit(table: Table, columns: Sequence[int]) -> float:
    """Return the multiple, such as 万, that the header, a column of units or a title states."""
    units = [header_unit(table.header[column]) for column in columns[:1]]
    for column in (i for i, name in enumerate(table.header) if fold(name) in _UNIT_HEADERS):
        found = {header_unit(f"({text})") for text in table.sample(column)}
        if len(found) > 1:
            raise DataError(
                f"{table.source}: column {table.header[column]!r} has several units: "
                f"{listing(table.sample(column))}. Give all rows one unit."
            )
        units += found
    units += map(header_unit, [*table.titles, *table.footnotes])
    return next(filter(None, units), 1.0)


def read_people(
    table: Table, columns: Sequence[int], unit: float, *, required: bool, whole: bool = False
) -> np.ndarray:
    """Return (rows, columns) of people. A cell with a unit of its own keeps that one."""
    values = table.numbers(columns, required=required, whole=whole and unit == 1, large=True)
    if unit == 1:
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.where(table.marked(columns, has_unit), values, values * unit)
        # 1.13 万 is 11,300 people, and not a hair less.
        return np.where(np.abs(values - values.round()) < 1e-14 * values, values.round(), values)


def percentages(table: Table, columns: Sequence[int]) -> np.ndarray:
    """Return a mask of the cells that have a percent sign, or stand under one."""
    headed = any(re.search("[%％]", table.header[column]) for column in columns)
    return table.marked(columns, lambda text: text.endswith(("%", "％"))) | headed


def read_head_counts(
    table: Table, columns: Sequence[int], unit: float, *, required: bool
) -> np.ndarray:
    """Return (rows, columns) of people, where a share of them cannot be meant."""
    problem = "is a share, not a number of people. Convert it."
    values = read_people(table, columns, unit, required=required, whole=True)
    refuse_cells(table, columns, percentages(table, columns) & ~np.isnan(values), problem)
    return values


def remarks(table: Table, unit: float) -> str:
    """Word what else a user should know about how a table was read."""
    notes = len(table.titles) + len(table.footnotes)
    return (f"; in units of {unit:,.0f}" if unit != 1 else "") + (
        f"; {counted(notes, 'row')} of titles and notes set aside" if notes else ""
    )


def without_total_columns(table: Table, columns: list[int]) -> list[int]:
    """Leave out, with a warning, columns headed "Total" or the like, unless that is all."""
    totals = [column for column in columns if is_total(table.header[column])]
    if not totals or totals == columns:
        return columns
    names = listing(repr(table.header[column]) for column in totals)
    warn(f"{table.source}: left out the totals in column {names}.")
    return [column for column in columns if column not in totals]


def refuse_cells(table: Table, columns: Sequence[int], bad: np.ndarray, problem: str) -> None:
    """Raise an error about the first cell that the (rows, columns) mask marks."""
    if bad.any():
        position, column = divmod(int(bad.argmax()), len(columns))
        raise table.error(position, columns[column], problem)
