"""Refusals that get the user through: they show the table, and all the arguments that it needs."""

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from metapop._support import Refusal, arguments, shortage_reported
from metapop.errors import DataError
from metapop.tables._cells import Table, Unreadable
from metapop.tables._formats import Options
from metapop.tables._shapes import Layout, heads_places, holds_words, other_columns, says

T = TypeVar("T")
_SHOWN = "\nThe first rows, as they were understood:\n"
_ROWS, _COLUMNS, _LETTERS = 4, 8, 24
_MOST_STEPS = 4


def advised(read: Callable[[Options], T], options: Options) -> T:
    """Read, and on a refusal try its advice, so that the error names all that is needed."""
    try:
        with shortage_reported("the table", "Split the file, or keep fewer columns.", DataError):
            return read(options)
    except Refusal as refusal:
        problem, mark, rows = str(refusal).partition(_SHOWN)
        needed = _all_needed(read, options, refusal.advice)
        more = f" In all, that makes {arguments(**needed)}." if needed else ""
        raise DataError(problem + more + mark + rows) from None


def _all_needed(
    read: Callable[[Options], Any], options: Options, first: dict[str, Any]
) -> dict[str, Any]:
    """Return the arguments with which the reading succeeds, if the first are not enough."""
    needed, advice = dict[str, Any](), first
    for _ in range(_MOST_STEPS):
        if ... in advice.values() or needed | advice == needed or "scale" in advice:
            break
        needed |= advice
        try:
            with warnings.catch_warnings(action="ignore"):
                read(dataclasses.replace(options, **needed))
        except Refusal as refusal:
            advice = refusal.advice
        except DataError:
            break
        else:
            return {} if needed == first else needed
    return {}


@contextmanager
def shown(subject: Table | Layout, but: type[DataError] | tuple[()] = ()) -> Iterator[None]:
    """Add the first rows to any error in the block, with each column's role if that is known."""
    try:
        yield
    except but:
        raise
    except DataError as error:
        told = _with_way_out(error, subject) if isinstance(error, Unreadable) else error
        if _SHOWN not in str(told):
            told.args = (f"{told}{_SHOWN}{_first_rows(subject)}",)
        raise told from None


def _with_way_out(error: Unreadable, subject: Table | Layout) -> Refusal:
    skipping = "leave out what cannot be read with"
    keys = _filled_key(subject, error.column) if isinstance(subject, Layout) else {}
    table = subject.table if isinstance(subject, Layout) else subject
    if keys and not says(table, error.column or 0, "key"):  # codes are worth more than names
        after = f". Or {skipping} {arguments(unreadable='skip')}."
        return Refusal(f"{error} Or name the regions by", after, **keys)
    after = f". To keep every row, give {arguments(**keys)}." if keys else "."
    return Refusal(f"{error} Or {skipping}", after, unreadable="skip")


def _filled_key(layout: Layout, blank: int | None) -> dict[str, Any]:
    """Find names that tell all rows apart, where a code is missing from some."""
    table, days = layout.table, [] if layout.day is None else [layout.day]
    if list(layout.places.values()) != [blank] or layout.across == "places":
        return {}
    names = [
        i for i in other_columns(table, days) if heads_places(table, i) and holds_words(table, i)
    ]
    names = [i for i in names if not says(table, i, "key")]
    names = sorted(names[:8], key=lambda i: (table.cells[:, i].all(), -table.count(i)))
    full = [i for i in names if table.cells[:, i].all()]
    needed = table.count(*names, *layout.keys)
    for columns in (*([i] for i in full), *([i, j] for i in names for j in full if i != j)):
        if table.count(*columns, *days) == needed:
            named = list(map(table.name, columns))
            return {next(iter(layout.places)): named if named[1:] else named[0]}
    return {}


def _first_rows(subject: Table | Layout) -> str:
    from rich.cells import cell_len

    table, roles = (
        (subject.table, subject.roles()) if isinstance(subject, Layout) else (subject, {})
    )
    keys = subject.keys + subject.values[:2] if isinstance(subject, Layout) else []
    columns = sorted(list(dict.fromkeys([*keys, *other_columns(table)]))[:_COLUMNS])
    lines = [["row", *map(table.name, columns)]]
    if roles:
        lines.append(["", *(f"({roles[i]})" if i in roles else "" for i in columns)])
    for row, cells in zip(table.rows[:_ROWS], table.cells[:_ROWS], strict=True):
        lines.append([str(row), *table.sheet.texts[cells[columns]]])
    lines = [[" ".join(cell.split()) for cell in line] for line in lines]
    lines = [[c if len(c) <= _LETTERS else f"{c[: _LETTERS - 1]}…" for c in line] for line in lines]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    padded = (
        "  ".join(
            cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)
        )
        for line in lines
    )
    more = len(table.header) - len(columns)
    return "\n".join(f"  {line.rstrip()}" for line in padded) + f"\n  and {more:,} more columns" * (
        more > 0
    )
