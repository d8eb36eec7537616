"""Find the keys and the populations in a table of regions."""

import dataclasses

import numpy as np

from metapop.tables._cells import Table, is_date, period_in
from metapop.tables._shapes import _columns
from metapop.tables._shapes._keys import doubt_of_regions, named_columns, named_key, region_column
from metapop.tables._shapes._layout import Layout
from metapop.tables._shapes._values import PARTS, value_columns
from metapop.tables._vocabulary import best_columns, count_known


def region_layout(table: Table) -> Layout:
    """Return what each column holds."""
    asked = table.options
    if asked.key is None and _has_regions_across(table):
        table = _turned(table)
    table, key = named_key(table, asked.key)
    if key is None:
        people = named_columns(table, asked.population) or best_columns(table.header, "population")
        key = region_column(table, people)
    if key is None and len(table.header) > 1 and not table.header[0]:
        key = 0
    if key is None:
        columns = _columns.other_columns(table)
        raise _columns.ask_for(table, "the regions", columns, key=table.name(0))
    values, doubts = value_columns(table, "population", "population", [key], [])
    return Layout(table, {"key": key}, values, doubts=doubts + doubt_of_regions(table, key, "key"))


def _has_regions_across(table: Table) -> bool:
    """Tell a table with a row per year and a column per region."""
    rest = table.header[1:]
    if len(rest) < 3 or not all(rest) or count_known(rest) > len(rest) / 10 or len(table) > 1000:
        return False
    timed = table.mostly(0, lambda text: is_date(text) or period_in(text) is not None)
    timed = timed and not _columns.heads_places(table, 0)
    numbers = not any(_columns.holds_words(table, i + 1) for i in range(len(rest)))
    return (
        timed
        and numbers
        and not any(_columns.says(table, i + 1, "population", *PARTS) for i in range(len(rest)))
    )


def _turned(table: Table) -> Table:
    header = ("region", *table.sheet.texts[table.cells[:, 0]])
    turned = dataclasses.replace(
        table,
        header=header[1:],
        cells=table.cells[:, 1:].T,
        rows=np.full(len(table.header) - 1, table.header_row),
        stacked=(),
    ).with_column("region", np.arange(len(table.header) - 1), table.header[1:])
    return turned.pick([len(table), *range(len(table))], header)
