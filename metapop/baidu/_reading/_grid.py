"""Any table as blocks of values, each value with the date, direction and places beside it.

A fact may run down a column or along the header. That alone tells long tables, wide ones and
matrices apart, so nothing after this step knows which it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metapop._support import listing, warn
from metapop.baidu._figures import (
    FIRST_DAY,
    LAST_DAY,
    NOWHERE,
    NoFigures,
    day_numbers,
    direction_in,
    says_within_city,
)
from metapop.baidu._reading._context import Context
from metapop.baidu._reading._places import labels, labels_down, merged, resolved
from metapop.baidu._reading._roles import Roles, header_is_data, one_date_column, value_columns
from metapop.baidu._reading._units import LARGEST_INDEX
from metapop.errors import DataError
from metapop.tables import Table, place


@dataclass(frozen=True)
class Axis:
    """A place for each value, and the header above those places."""

    header: str
    places: np.ndarray


@dataclass(frozen=True)
class Grid:
    """Arrays with an entry for each value. `header` is that of a single column of values."""

    shape: str
    header: str
    value: np.ndarray
    percent_sign: np.ndarray
    row: np.ndarray
    day: np.ndarray | None
    direction: np.ndarray | None
    axes: list[Axis]


def grids(table: Table, context: Context) -> tuple[list[Grid], list[str]]:
    """Return a grid for each measure in the table, and the headers of the columns not used."""
    if header_is_data(table):
        table = table.with_header_as_row()
    roles = Roles(table)
    table = table.without_totals([*roles.places, *roles.dates])
    if roles.directions:
        table = _without_travel_within(table, roles.directions[0])
    shape, blocks = value_columns(table, roles)
    if len(roles.dates) > 1 and shape != "dates across":
        roles.dates[:] = one_date_column(table, roles.dates)
    found = [_grid(table, roles, shape, block, context) for block in blocks]
    used = {*roles.places, *roles.dates[:1], *roles.directions[:1], *sum(blocks, [])}  # noqa: RUF017
    return found, [name for i, name in enumerate(table.header) if name and i not in used]


def _without_travel_within(table: Table, column: int) -> Table:
    within = table.marked([column], says_within_city)[:, 0]
    if within.all():
        raise NoFigures(f"{table.source} holds only travel within a city, which is not used.")
    if not within.any():
        return table
    warn(f"{table.source}: left out travel within a city, in row {listing(table.rows[within], 3)}.")
    return table.take(~within)


def _grid(table: Table, roles: Roles, shape: str, block: list[int], context: Context) -> Grid:
    values = table.numbers(block, required=shape == "long" and not roles.dates)
    for row, column in np.argwhere(values < 0)[:1]:
        raise table.error(row, block[column], "is negative. Correct it.")
    for row, column in np.argwhere(values > LARGEST_INDEX)[:1]:
        problem = "is too large for an index or a share. For numbers of people, use read_flows"
        raise table.error(row, block[column], f"{problem} (metapop ingest flows).")
    if shape == "long" and len(blank := table.rows[np.isnan(values[:, 0])]) not in (0, len(table)):
        header = table.header[block[0]]
        warn(f"{table.source}: left out row {listing(blank)}, with no number under {header!r}.")
    kept, axes = ~np.isnan(values), list(_axes(table, roles, shape, block, values > 0, context))
    for axis in axes:
        kept &= axis.places != NOWHERE

    def spread(fact: np.ndarray) -> np.ndarray:
        return np.broadcast_to(fact, values.shape)[kept]

    day = _days(table, roles, block if shape == "dates across" else None, context.year)
    direction = _directions(table, roles.directions[0]) if roles.directions else None
    return Grid(
        shape,
        table.header[block[0]] if shape == "long" else "",
        values[kept],
        table.marked(block, lambda text: text.endswith(("%", "％")))[kept],
        spread(table.rows.astype(np.int32)[:, None]),
        None if day is None else spread(day),
        None if direction is None else spread(direction[:, None]),
        [Axis(axis.header, spread(axis.places)) for axis in axes],
    )


def _axes(
    table: Table, roles: Roles, shape: str, block: list[int], used: np.ndarray, context: Context
) -> Iterator[Axis]:
    for column in merged([labels_down(table, i) for i in roles.places], table.source):
        places = resolved(column, used.max(axis=1), context.level, table.where)
        yield Axis(column.header, places[:, None])
    if shape == "places across":
        across = labels("", np.arange(len(block)), [table.header[i] for i in block])
        top = place(table.sheet, table.header_row)
        yield Axis("", resolved(across, used.max(axis=0), context.level, lambda _: top)[None, :])


def _days(
    table: Table, roles: Roles, across: list[int] | None, year: int | None
) -> np.ndarray | None:
    if across:
        days = day_numbers(table.header_dates(across, year=year))[None, :]
    elif roles.dates:
        days = day_numbers(table.dates(roles.dates[0], year=year))[:, None]
    else:
        return None
    problem = "is not a date on which Baidu published figures. Correct it."
    for row, column in np.argwhere((days < FIRST_DAY) | (days > LAST_DAY))[:1]:
        if across:
            where = place(table.sheet, table.header_row)
            raise DataError(f"{where}: the header {table.header[across[column]]!r} {problem}")
        raise table.error(row, roles.dates[0], problem)
    return days


def _directions(table: Table, column: int) -> np.ndarray:
    cells = table.codes(column)
    ways = [direction_in(text) for text in cells.categories]
    if None in ways:
        row = int(np.argmax(cells.codes == ways.index(None)))
        raise table.error(row, column, "is not a direction. Write 'out' or 'in'.")
    return np.array(ways, dtype=np.int8)[cells.codes]
