"""Cells as numbers of people, in the unit that the table states."""

import re
from collections.abc import Sequence

import numpy as np

from metapop._support import Refusal, counted, listing, warn
from metapop.tables._cells import Table, has_unit
from metapop.tables._rows._totals import total_among
from metapop.tables._shapes import refuse_cells
from metapop.tables._vocabulary import fold, header_unit, is_total

_UNIT_HEADERS = {"unit", "units", "单位"}
_ROWS_COMPARED = 1000


def stated_unit(table: Table, columns: Sequence[int]) -> float:
    """Return the multiple, such as 万, that the header, a column of units or a title states."""
    units = [header_unit(table.header[column]) for column in columns[:1]]
    for column in (i for i in columns[:1] if i < len(table.stacked)):
        units += (header_unit(part) or header_unit(f"({part})") for part in table.stacked[column])
    for column in (i for i, name in enumerate(table.header) if fold(name) in _UNIT_HEADERS):
        found = {header_unit(f"({text})") for text in table.sample(column)}
        if len(found) > 1:
            raise Refusal(
                f"{table.source}: column {table.header[column]!r} has several units: "
                f"{listing(table.sample(column))}. Choose one, such as",
                where={table.name(column): table.sample(column)[0]},
            )
        units += found
    units += map(header_unit, [*table.titles, *table.footnotes])
    return next(filter(None, units), 1.0)


def read_people(
    table: Table, columns: Sequence[int], unit: float, *, required: bool, whole: bool = False
) -> np.ndarray:
    """Return (rows, columns) of people. A cell with a unit of its own keeps that one."""
    if not columns:  # each row is one person
        return np.ones((len(table), 1))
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
    if columns:
        refuse_cells(table, columns, percentages(table, columns) & ~np.isnan(values), problem)
    return values


def added_up(table: Table, columns: Sequence[int], values: np.ndarray) -> np.ndarray:
    """Return (rows, 1) of the columns' sums, with a warning if one column holds the others."""
    if len(columns) > 1:
        row, column = np.indices(values[:_ROWS_COMPARED].shape).reshape(2, -1)
        total = total_among(column, row, values[:_ROWS_COMPARED].ravel())
        named = (i for i, one in enumerate(columns) if is_total(table.header[one]))
        if (total := next(named, None) if total is None else total) is not None:
            warn(
                f"{table.source}: column {table.name(columns[total])!r} seems to be the total of "
                "the others that were named, and was added to them. Name only it, or only them."
            )
    return values.sum(axis=1, keepdims=True)


def remarks(table: Table, unit: float) -> str:
    """Word what else a user should know about how a table was read."""
    notes = len(table.titles) + len(table.footnotes)
    return f"; unit: {f'{unit:,.0f} ' * (unit != 1)}people" + (
        f"; {counted(notes, 'row')} of titles and notes set aside" if notes else ""
    )
