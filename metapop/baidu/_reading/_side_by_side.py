"""Take apart lists that stand side by side in one table, as they do on Baidu's page."""

import dataclasses

import numpy as np

from metapop.baidu._figures import direction_in, says_index, says_share
from metapop.baidu._reading._places import labels_down, merged
from metapop.baidu._reading._roles import Roles, is_bookkeeping
from metapop.errors import DataError
from metapop.tables import Table, fold


def single_lists(table: Table) -> list[Table]:
    """Return a table for each run of places and then numbers, or else the table itself.

    The rows of such lists have nothing to do with each other: read as one, they would be trips.
    """
    roles = Roles(table)
    numbers = [i for i in roles.numbers if not is_bookkeeping(table, i)]
    runs = _runs(roles.places, numbers)
    if len(runs) < 2 or not _are_alike([table.header[run[-1]] for run in runs]):
        return [table]
    area, lists, after = _area_column(table, runs[0], roles), [], -1
    for run in runs:
        own, span = [i for i in run if i not in area], range(after + 1, run[-1])
        facts = [i for some in (roles.dates, roles.directions) for i in _one_of(table, some, span)]
        columns = sorted([*area, *facts, *own])
        filled = table.take(np.flatnonzero(table.marked(own, bool).any(axis=1)))
        if len(filled):
            header = tuple(table.header[i] for i in columns)
            lists.append(dataclasses.replace(filled, header=header, cells=filled.cells[:, columns]))
        after = run[-1]
    return lists


def _one_of(table: Table, columns: list[int], span: range) -> list[int]:
    """Return the only column of dates or directions, or else the one that a list has in front."""
    own = columns if len(columns) < 2 else [i for i in columns if i in span]
    if columns and len(own) != 1:
        raise _unclear(table, "date or direction")
    return own


def _unclear(table: Table, what: str) -> DataError:
    return DataError(
        f"{table.source} has lists side by side, and does not show which {what} belongs to each. "
        "Put them one under the other."
    )


def _runs(places: list[int], numbers: list[int]) -> list[list[int]]:
    """Cut the columns wherever a place follows a number. Every run must hold both."""
    runs: list[list[int]] = [[]]
    for column in sorted([*places, *numbers]):
        if column in places and runs[-1] and runs[-1][-1] in numbers:
            runs.append([])
        runs[-1].append(column)
    return runs if all(run and run[0] in places and run[-1] in numbers for run in runs) else []


def _are_alike(headers: list[str]) -> bool:
    """Tell these from a long table that has an area's index or size before its list."""
    return len(set(headers)) == 1 or any(all(map(f, headers)) for f in (says_index, _heads_shares))


def _heads_shares(header: str) -> bool:
    named = says_share(header) or fold(header) in ("value", "数值")
    return named or (direction_in(header) is not None and not says_index(header))


def _area_column(table: Table, first: list[int], roles: Roles) -> list[int]:
    """Return the column that names the area of all the lists, if the first list has one."""
    places = [i for i in first if i in roles.places]
    if len(merged([labels_down(table, i) for i in places], table.source)) < 2:
        return []
    if len(places) > 2:
        raise _unclear(table, "area")
    return places[:1]
