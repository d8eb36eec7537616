"""The rows that the user asks for, and those that cannot be read."""

import dataclasses

import numpy as np

from metapop._support import arguments, counted, did_you_mean, listing, one_or_several, warn
from metapop.errors import DataError
from metapop.tables._cells import (
    Table,
    Test,
    as_code,
    code_number,
    could_be_date,
    is_missing,
    is_numeric,
    near_name,
    period_in,
)
from metapop.tables._formats import cell_text
from metapop.tables._shapes import Layout, heads_places, holds_words, is_day

HIDDEN = {"-999", "-9999", "-999.0", "-9999.0"}
NOBODY = {"", "-", "–", "—"}


def chosen_rows(table: Table) -> Table:
    """Keep the rows that `where` names."""
    whole, found = table, table.options.where_found
    for name, wanted in (table.options.where or {}).items():
        try:
            column = table.column(name)
        except DataError:
            if found is None:
                raise
            continue
        if found is not None:
            found.add(name)
        table = table.take(_matching(table, column, list(map(cell_text, one_or_several(wanted)))))
    return (
        table
        if len(table) == len(whole)
        else dataclasses.replace(table, numbering=_numbering(whole, table))
    )


def _numbering(whole: Table, chosen: Table) -> tuple[int, ...]:
    """Among the rows of one year, the id of each row of the file would pass for a region's code."""
    columns = range(min(len(whole.header), 10))
    names = (i for i in columns if holds_words(chosen, i) and chosen.count(i) == len(chosen))
    if not any(whole.count(column) <= len(whole) / 2 for column in names):
        return ()
    return tuple(i for i in columns if whole.holds_numbers(i) and whole.count(i) == len(whole))


def _matching(table: Table, column: int, wanted: list[str]) -> np.ndarray:
    codes, texts = table.distinct([column])
    kept, absent = np.zeros(len(texts), dtype=bool), []
    for value in wanted:
        same = [text == value for text in texts]
        same = same if any(same) else [_plain(text) == _plain(value) for text in texts]
        kept |= same
        absent += [] if any(same) else [value]
    if not wanted:
        raise DataError(
            f"{arguments(where=...)} lists nothing for {table.name(column)!r}. Give a value."
        )
    if absent:
        near = near_name if heads_places(table, column) else did_you_mean
        problem = (
            f"{table.source}: no row that is left has {listing(map(repr, absent))} in column "
            f"{table.name(column)!r}.{near(absent[0], texts)} It holds "
            f"{listing(map(repr, texts))}. Check {arguments(where=...)}."
        )
        if not kept.any():
            raise DataError(problem)
        warn(problem)
    return kept[codes]


def _plain(text: str) -> str:
    """50 asks for 050 too, since a number in a program has no leading zero."""
    return code_number(text) or as_code(text.strip()).casefold()


def readable(layout: Layout, *, blank: str = "missing") -> tuple[Layout, np.ndarray | None]:
    """Leave out what cannot be read, if the user allows it, with one warning.

    A cell with no number is `blank`: "missing", "unreadable" or, in a matrix, "nobody". Where
    headers are dates or places, a bad cell is emptied, and the mask that is returned marks it.
    """
    table = layout.table
    if not table.options.skipping:
        return layout, None
    if layout.across == "dates":
        layout = _with_dated_columns(layout)
    tests: dict[int, Test] = dict.fromkeys(layout.places.values(), bool)
    if layout.day is not None:
        tests[layout.day] = is_day(table, layout.day)
    allowed = {"missing": is_missing, "nobody": NOBODY.__contains__}.get(blank, lambda _: False)
    columns = [*tests, *layout.values]

    def is_count(text: str) -> bool:
        """Cases can be taken back, but elsewhere a number such as -999 marks a hidden one."""
        hidden = text.startswith("-") and (blank != "missing" or text in HIDDEN)
        return allowed(text) or (is_numeric(text) and not hidden)

    bad = np.column_stack(
        [
            *(~table.marked(column, test) for column, test in tests.items()),
            ~table.marked(layout.values, is_count),
        ]
    )
    if not bad.any():
        return layout, None
    lost = np.asarray((bad[:, : len(tests)] if layout.across else bad).any(axis=1))
    emptied = bad[~lost, len(tests) :]
    _warn_of_skipped(table, columns, bad, int(lost.sum()), int(emptied.sum()))
    if lost.all():
        raise DataError(f"{table.source} has no row that can be read. Check its columns.")
    table = table.take(~lost)
    table.cells[:, layout.values] = np.where(emptied, 0, table.cells[:, layout.values])
    return dataclasses.replace(layout, table=table), emptied


def _with_dated_columns(layout: Layout) -> Layout:
    header = layout.table.header
    odd = [i for i in layout.values if not (could_be_date(header[i]) or period_in(header[i]))]
    if not odd or odd == layout.values:
        return layout
    names = listing(repr(header[column]) for column in odd)
    warn(f"{layout.table.source}: left out columns whose headers are no dates: {names}.")
    return dataclasses.replace(layout, values=[i for i in layout.values if i not in odd])


def _warn_of_skipped(
    table: Table, columns: list[int], bad: np.ndarray, rows: int, cells: int
) -> None:
    positions, among = np.nonzero(bad)
    at = np.array(columns)[among]
    firsts = np.sort(np.unique(table.cells[positions, at], return_index=True)[1])
    texts = table.sheet.texts[table.cells[positions[firsts], at[firsts]]]
    examples = (
        f"{repr(text[:30]) if text else 'nothing'} under {table.name(at[i])!r} in row "
        f"{table.rows[positions[i]]}"
        for i, text in zip(firsts, texts, strict=True)
    )
    lost = " and ".join(counted(n, noun) for n, noun in ((rows, "row"), (cells, "cell")) if n)
    warn(f"{table.source}: left out {lost} that cannot be read: {listing(examples, 5)}.")
