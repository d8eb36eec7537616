"""Turn the cells of a table whose layout is known into flows."""

import dataclasses
import functools

import numpy as np
import pandas as pd

from metapop._support import counted, listing, warn
from metapop.errors import DataError
from metapop.tables import _shapes
from metapop.tables._cells import Table, as_code, place
from metapop.tables._flow_rows import FlowRows, shared_codes
from metapop.tables._shapes import FlowColumns, FlowLayout, corner_says, read_days

_NOBODY = {"", "-", "–", "—"}


def table_rows(
    table: Table, layout: FlowLayout, named: FlowColumns, scale: float
) -> tuple[FlowRows, str]:
    """Return the flows, and words on how the table was read."""
    table = table.without_totals([*layout.labels, *([] if layout.day is None else [layout.day])])
    values = layout.values
    if layout.kind == "matrix":
        values = _shapes.without_total_columns(table, values)
    unit = _shapes.stated_unit(table, layout.labels if layout.kind == "matrix" else values)
    flow = _people(table, values, unit, scale, required=layout.kind != "matrix")
    day = None if layout.day is None else read_days(table, layout.day)
    if layout.kind == "matrix":
        rows, reading = _matrix_rows(table, layout.labels[0], values, flow, named.rows)
    else:
        rows = _rows(table, flow, *(table.codes(end).repeat(len(values)) for end in layout.labels))
        reading = "from {!r} to {!r}".format(*(table.header[end] for end in layout.labels))
    if layout.kind == "wide table":
        day = np.tile(table.header_dates(values), len(table))
        reading += ", a column per date"
    elif day is not None and layout.day is not None:
        day = day.repeat(len(values))
        reading += f", dated by {table.header[layout.day]!r}"
    if layout.kind == "long table":
        reading += f", people in {table.header[values[0]]!r}"
        if named.flow is None and not layout.guessed:
            _shapes.warn_if_guessed(table, values[0], "flow", "flow")
    if layout.guessed:
        warn(
            f"{table.source}: took the flows to run {reading}. Confirm or change it with "
            "origin= and destination= (--origin, --destination)."
        )
    reading = f"a {layout.kind} of {counted(len(table), 'row')}, {reading}"
    return dataclasses.replace(rows, day=day), reading + _shapes.remarks(table, unit)


def _rows(table: Table, flow: np.ndarray, origin: object, destination: object) -> FlowRows:
    # Messages need only the sheet's name, so its cells are let go.
    sheet = dataclasses.replace(table.sheet, cells=np.empty((0, 0)), texts=np.empty(0))
    return FlowRows(
        *shared_codes(origin, destination),
        flow=flow.ravel(),
        day=None,
        mark=table.rows.repeat(flow.shape[1]),
        locate=functools.partial(place, sheet),
    )


def _people(
    table: Table, columns: list[int], unit: float, scale: float, *, required: bool
) -> np.ndarray:
    values = _shapes.read_people(table, columns, unit, required=required)
    percent = _shapes.percentages(table, columns)
    if scale == 1:
        problem = (
            "is a share, not people. Give the people that 100% stands for as scale= (--scale)."
        )
        _shapes.refuse_cells(table, columns, percent, problem)
    elif unit != 1:
        warn(
            f"{table.source} states a unit of {unit:,.0f}, "
            f"and scale={scale:g} multiplies that again."
        )
    _shapes.refuse_cells(table, columns, values < 0, "is negative. Give people, zero or more.")
    with np.errstate(over="ignore"):
        return np.where(percent, values / 100, values) * scale


def _matrix_rows(
    table: Table, labels: int, columns: list[int], flow: np.ndarray, rows: str | None
) -> tuple[FlowRows, str]:
    down = table.codes(labels)
    spelling = {label.casefold(): label for label in down.categories}
    headers = [as_code(table.header[column]) for column in columns]
    across = pd.Categorical(
        [
            name if name in down.categories else spelling.get(name.casefold(), name)
            for name in headers
        ]
    )
    if "" in across:
        raise DataError(
            f"{place(table.sheet, table.header_row)}: a column of the matrix has no region above "
            "it. Name it, or remove the column."
        )
    rows = rows or _direction(table, labels)
    ends = down.repeat(len(columns)), across.take(np.tile(np.arange(len(columns)), len(table)))
    found = _rows(table, flow, *(ends if rows == "origin" else ends[::-1]))
    gaps = np.isnan(flow) & (found.origin != found.destination).reshape(flow.shape)
    unknown = gaps & ~table.marked(columns, _NOBODY.__contains__)
    _shapes.refuse_cells(table, columns, unknown, "gives no number. Fill it in (0 for nobody).")
    if gaps.any():
        warn(f"{table.source}: took {gaps.sum():,} empty cells of the matrix as nobody travelling.")
    one_way = set(down.categories) ^ set(across.categories)
    if one_way and len(one_way) < len(found.labels):
        warn(
            f"{table.source}: the matrix has only a row or only a column for "
            f"{listing(map(repr, sorted(one_way)))}. Check that the file is whole."
        )
    found = dataclasses.replace(found, flow=np.where(np.isnan(found.flow), 0, found.flow))
    return found, f"which are the {rows}s"


def _direction(table: Table, labels: int) -> str:
    """Return what the rows of a matrix are, with a warning unless that is the usual reading."""
    corner = table.header[labels]
    above = table.sheet.row(table.header_row - 2) if table.titles else []
    over_columns = [text for text in above[labels + 1 :] if corner_says(text) == "origin"]
    if corner_says(corner) == "destination":
        rows, reading = "destination", f"the rows as destinations, since the corner says {corner!r}"
    elif corner_says(corner) is None and over_columns:
        rows = "destination"
        reading = f"the rows as destinations, since {over_columns[0]!r} stands over the columns"
    elif table.sheet.form == "JSON" and not corner:
        rows = "origin"
        reading = "the outer keys as origins, though pandas by default saves the columns there"
    else:
        return "origin"
    warn(f"{table.source}: took {reading}. Confirm or change it with rows= (--rows).")
    return rows
