"""Turn the cells of a table whose layout is known into flows."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, counted, is_number, listing, warn
from metapop.errors import DataError
from metapop.tables import _rows, _shapes
from metapop.tables._cells import Unreadable, as_code, code_number, near_name, place
from metapop.tables._flow_rows import POPULATION, FlowRows, shared_codes
from metapop.tables._formats import cell_text
from metapop.tables._shapes import Layout
from metapop.tables._vocabulary import ENDS

_KINDS = {None: "long table", "dates": "wide table", "places": "matrix"}


def table_rows(layout: Layout) -> tuple[FlowRows, str]:
    """Return the flows, and words on how the table was read."""
    is_matrix, table = layout.across == "places", layout.table.without_totals(layout.keys)
    values = _shapes.without_total_columns(table, layout.values) if is_matrix else layout.values
    layout = dataclasses.replace(layout, table=table, values=values)
    layout, skipped = _rows.readable(layout, blank="nobody" if is_matrix else "unreadable")
    table, values = layout.table, layout.values
    unit = _rows.stated_unit(table, list(layout.places.values()) if is_matrix else values)
    flow = _people(layout, unit, skipped)
    day = None if layout.day is None else _shapes.read_days(table, layout.day)
    ends = {role: table.codes(column) for role, column in layout.places.items()}
    identity = np.zeros(len(table), dtype=np.int64)
    for codes in [end.codes for end in ends.values()] + (
        [] if day is None else [pd.factorize(day)[0]]
    ):
        identity = identity * (int(codes.max()) + 1) + codes
    found = _spread(layout, ends, day, flow)
    width = flow.shape[1]
    kept, flow = _rows.one_row_each(layout, identity, flow, found.describe)
    if len(kept) < len(table):
        found = found.take((kept[:, None] * width + np.arange(width)).ravel())
    found = dataclasses.replace(found, flow=flow.ravel()).take(~np.isnan(flow.ravel()))
    if not len(found):
        raise DataError(f"{table.source} has no flow that can be read. Check its columns.")
    _rows.check_periods(layout)
    return found, _reading(layout, len(table) - len(kept)) + _rows.remarks(table, unit)


def scaled(rows: FlowRows, scale: Any) -> FlowRows:
    """Multiply the flows by one number, or by the people of each one's origin."""
    if is_number(scale):
        if scale == 1:
            rows.warn_of_shares()
            return rows
        with np.errstate(over="ignore"):
            return dataclasses.replace(rows, flow=rows.flow * scale).checked()
    whole = _rows.share_total(rows.origin, rows.destination, rows.day, rows.flow)
    by_text = {as_code(cell_text(key)): people for key, people in scale.items()}
    people = np.zeros(len(rows.labels))
    for origin in np.unique(rows.origin):
        people[origin] = _people_of(rows.labels[origin], scale, by_text)
    if whole != 100 and rows.flow.max() > 1:
        raise DataError(
            f"{rows.where(int(rows.flow.argmax()))}: {rows.flow.max():g} is no fraction, and the "
            f"flows do not add up as percents do. Leave out {arguments(scale=...)}."
        )
    return dataclasses.replace(rows, flow=rows.flow * people[rows.origin] / (whole or 1)).checked()


def _people_of(label: Any, scale: Mapping[Any, Any], by_text: dict[str, Any]) -> float:
    try:
        people = by_text[label] if label in by_text else scale[label]
    except KeyError:
        same = [text for text in by_text if code_number(text) == (code_number(label) or "")]
        if len(same) != 1:
            hint = near_name(label, by_text)
            raise DataError(f"scale has no people for the origin {label!r}.{hint}") from None
        people = by_text[same[0]]
    if not is_number(people):
        raise DataError(f"scale is {people!r:.60} for the origin {label!r}. Give a number.")
    return people


def _spread(
    layout: Layout, ends: dict[str, Any], day: np.ndarray | None, flow: np.ndarray
) -> FlowRows:
    """Return a flow for each cell, row by row."""
    table, width = layout.table, flow.shape[1]
    ends = {role: codes.repeat(width) for role, codes in ends.items()}
    day = None if day is None else day.repeat(width)
    if layout.across == "dates":
        day = np.tile(_shapes.header_days(table, layout.values), len(table))
    elif layout.across == "places":
        across = pd.Categorical([table.header[column] for column in layout.values])
        across = across.take(np.tile(np.arange(width), len(table)))
        ends = dict.fromkeys(ENDS, across) | ends
    # Messages need only the sheet's name, so its cells are let go.
    sheet = dataclasses.replace(table.sheet, cells=np.empty((0, 0)), texts=np.empty(0))
    return FlowRows(
        *shared_codes(*(ends[role] for role in ENDS)),
        flow=flow.ravel(),
        day=day,
        mark=table.rows.repeat(width),
        locate=functools.partial(place, sheet),
        commuting=_rows.commuting_headers(layout),
    )


def _people(layout: Layout, unit: float, skipped: np.ndarray | None) -> np.ndarray:
    """Return (rows, columns) of people, with NaN for what was skipped."""
    table, columns, scale = layout.table, layout.values, layout.table.options.scale
    required = layout.across != "places" and skipped is None
    values = _rows.read_people(table, columns, unit, required=required)
    if not columns:
        return values
    percent, unscaled = _rows.percentages(table, columns), is_number(scale) and scale == 1
    if unscaled and percent.any():
        position, column = divmod(int(percent.argmax()), len(columns))
        raise Refusal(
            f"{table.cell(position, columns[column])} is a share, not people. Give the people that "
            "100% stands for: one number, or for each origin",
            scale=POPULATION,
        )
    if unit != 1 and not unscaled:
        warn(f"{table.source} states a unit of {unit:,.0f}, and scale multiplies that again.")
    _shapes.refuse_cells(
        table, columns, values < 0, "is negative. Give people, zero or more.", Unreadable
    )
    values = np.where(percent, values / 100, values)
    if layout.across == "places":
        return _with_gaps_as_nobody(layout, values, skipped)
    return values if layout.across else _rows.added_up(table, columns, values)


def _with_gaps_as_nobody(
    layout: Layout, flow: np.ndarray, skipped: np.ndarray | None
) -> np.ndarray:
    table, columns = layout.table, layout.values
    down = table.codes(layout.keys[0])
    across = [table.header[column] for column in columns]
    if "" in across:
        raise DataError(
            f"{place(table.sheet, table.header_row)}: a column of the matrix has no region above "
            "it. Name it, or remove the column."
        )
    empty = np.isnan(flow) if skipped is None else np.isnan(flow) & ~skipped
    gaps = empty & (down.codes[:, None] != down.categories.get_indexer(pd.Index(across)))
    unknown = gaps & ~table.marked(columns, _rows.NOBODY.__contains__)
    problem = "gives no number. Fill it in (0 for nobody)."
    _shapes.refuse_cells(table, columns, unknown, problem, Unreadable)
    if gaps.any():
        warn(f"{table.source}: took {gaps.sum():,} empty cells of the matrix as nobody travelling.")
    one_way = set(down.categories) ^ set(across)
    if one_way and len(one_way) < len({*down.categories, *across}):
        warn(
            f"{table.source}: the matrix has only a row or only a column for "
            f"{listing(map(repr, sorted(one_way)))}. Check that the file is whole."
        )
    return np.where(empty, 0, flow)


def _reading(layout: Layout, fewer: int) -> str:
    table = layout.table
    names = {role: repr(table.name(column)) for role, column in layout.places.items()}
    words = [f"a {_KINDS[layout.across]} of {counted(len(table), 'row')}"]
    if layout.across == "places":
        words.append(f"which are the {next(iter(names))}s")
    else:
        words.append("from {origin} to {destination}".format(**names))
    if layout.day is not None:
        words.append(f"dated by {table.name(layout.day)!r}")
    if layout.across == "dates":
        words.append("a column per date")
    elif layout.across is None:
        people = " + ".join(repr(table.name(column)) for column in layout.values)
        words.append(f"people in {people}" if people else "one person a row")
    if fewer:
        words.append(f"combined into {counted(len(table) - fewer, 'row')}")
    return ", ".join(words)
