"""Several rows for one key: make one of them as the user asks."""

import dataclasses
from collections.abc import Callable

import numpy as np
import pandas as pd

from metapop._support import counted, listing, warn
from metapop.errors import DataError
from metapop.tables import _shapes
from metapop.tables._cells import Table, is_date, seconds_into_day
from metapop.tables._rows._differences import Repeats, check_sum, how_to_combine
from metapop.tables._rows._repeats import first_of_each, merged
from metapop.tables._shapes import Layout
from metapop.tables._vocabulary import hints

_ROWS_COMPARED = 50_000


def one_row_each(
    layout: Layout, identity: np.ndarray, values: np.ndarray, what: Callable[[int], str]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of the rows that stay, and their (rows, columns) of values."""
    table, how = layout.table, layout.table.options.combine
    repeated = pd.Index(identity).duplicated(keep=False)
    if not repeated.any():
        return np.arange(len(table)), values
    group = pd.factorize(identity)[0]
    rows = np.flatnonzero(repeated)
    rows = np.sort(rows[np.argsort(group[rows], kind="stable")[:_ROWS_COMPARED]])
    people = np.nansum(values[rows], axis=1)
    repeats = Repeats(layout, table.take(rows), group[rows], people)
    if how == "sum" and not repeats.columns:
        # Tables for all, for men and for women may stand under each other with only a title each.
        turn = pd.Series(group).groupby(group).cumcount().to_numpy()
        table = table.with_column("order", turn, [f"block {n + 1}" for n in range(turn.max() + 1)])
        repeats = Repeats(
            dataclasses.replace(layout, table=table), table.take(rows), group[rows], people
        )
    if how is None:
        return _counted_once(repeats, group, values, what)
    if how == "last":
        return merged(group, values, how, _times(table, repeats))
    check_sum(repeats)
    kept = np.flatnonzero(_without_parts(repeats, group) if how == "sum" else group >= 0)
    firsts, sums = merged(group[kept], values[kept], how)
    if short := int(
        (merged(group[kept], 1.0 * np.isnan(values[kept]), how)[1] * (sums >= 0) > 0).sum()
    ):
        warn(f"{table.source}: {counted(short, 'sum')} may be too low, since a row has no number.")
    return kept[firsts], sums


def _counted_once(
    repeats: Repeats, group: np.ndarray, values: np.ndarray, what: Callable[[int], str]
) -> tuple[np.ndarray, np.ndarray]:
    table = repeats.layout.table
    parted = any(_shapes.holds_groups(repeats.table, column) for column in repeats.columns)
    differing = [i for i in repeats.differing if not _shapes.is_row_counter(table, i)]
    unlike = listing((repr(table.name(column)) for column in differing), 5)
    try:
        # A table of other things may well give a region's population again in each row.
        strict = "key" not in repeats.layout.places and (parted or bool((values == 1).all()))
        kept = first_of_each(
            group, values, table.where, what, strict=strict, advice="", unlike=unlike
        )
    except DataError as error:
        raise how_to_combine(repeats, str(error).strip()) from None
    return np.flatnonzero(kept), values[kept]


def _without_parts(repeats: Repeats, group: np.ndarray) -> np.ndarray:
    """Where a row holds the total of others, keep it alone, or its people would count twice."""
    table, kept = repeats.layout.table, np.ones(len(group), dtype=bool)
    for column in repeats.columns:
        if (name := repeats.total_in(column)) is not None:
            total = table.marked(column, name.__eq__) & kept
            kept &= total | (np.bincount(group, total)[group] == 0)
            warn(
                f"{table.source}: {name!r} in column {table.name(column)!r} is the total of the "
                "other rows, so those were not added to it."
            )
    return kept


def _times(table: Table, repeats: Repeats) -> np.ndarray:
    """Order the rows by their time, if a column that differs among them has one."""
    for column in sorted(repeats.varying, key=lambda column: column != repeats.layout.day):
        clock = table.mostly(column, lambda text: ":" in text and seconds_into_day(text) > 0)
        if column == repeats.layout.day or (clock and not table.holds_dates(column)):
            return _seconds(table, column)
        if table.holds_dates(column):
            timed = table.marked(column, is_date)
            times, dated = np.full(len(table), -np.inf), table.take(timed)
            midnights = dated.dates(column).astype("M8[s]").astype(float)
            times[timed] = midnights + _seconds(dated, column)
            return times
        if table.holds_numbers(column) and (
            repeats.is_time(column) or hints(table.header[column], "hour")
        ):
            return np.nan_to_num(table.numbers(column), nan=-np.inf)
    return np.zeros(len(table))


def _seconds(table: Table, column: int) -> np.ndarray:
    codes, texts = table.distinct([column])
    return np.array(list(map(seconds_into_day, texts)))[codes]
