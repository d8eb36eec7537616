"""Which column, or which columns together, tell the regions apart."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from metapop._support import arguments, one_or_several, warn
from metapop.errors import DataError
from metapop.tables._cells import Table, as_code
from metapop.tables._shapes import _columns
from metapop.tables._shapes._columns import heads_places, holds_words, says
from metapop.tables._vocabulary import best_columns, fold, is_usual, rank

_COLUMNS_COMPARED = 40


def named_columns(table: Table, wanted: object) -> list[int]:
    """Return the one column or the several that the user named, or none if that is None."""
    columns = [] if wanted is None else list(map(table.column, one_or_several(wanted)))
    if wanted is not None and (not columns or len(set(columns)) < len(columns)):
        raise DataError(f"{table.source}: {wanted!r:.80} must name each column once.")
    return columns


def named_key(table: Table, wanted: object) -> tuple[Table, int | None]:
    """Return the column of regions that the user named. Several are joined into a new one."""
    columns = named_columns(table, wanted)
    if len(columns) < 2:
        return table, next(iter(columns), None)
    group, combinations = table.combinations(columns)
    parts = [list(map(as_code, texts)) for texts in combinations.T]
    if all(_is_code(text) or not text for part in parts for text in part):
        later = zip(columns[1:], parts[1:], strict=True)
        parts[1:] = [_of_one_length(table, column, part) for column, part in later]
        texts = ["".join(row) if all(row) else "" for row in zip(*parts, strict=True)]
    else:
        rows = (list(filter(None, row)) for row in zip(*parts, strict=True))
        texts = [("" if all(map(_is_code, row)) else ", ").join(row) for row in rows]
    header = " + ".join(map(table.name, columns))
    return table.with_column(header, group, texts), len(table.header)


def _is_code(text: str) -> bool:
    """Tell digits, among which may stand a letter, as in Corsica's 2A."""
    return re.fullmatch(r"[A-Z]?[0-9]+[A-Z]?[0-9]*", text) is not None


def _of_one_length(table: Table, column: int, codes: list[str]) -> list[str]:
    """Without their leading zeros, 1 and 11 would join to the same key as 11 and 1."""
    lengths = {len(code) for code in codes if code}
    if len(lengths) < 2:
        return codes
    warn(
        f"{table.source}: the codes in column {table.name(column)!r} differ in length, so they "
        f"were given leading zeros, up to {max(lengths)} digits."
    )
    return [code and code.zfill(max(lengths)) for code in codes]


def region_column(table: Table, taken: Iterable[int | None], day: int | None = None) -> int | None:
    """Return the column that tells the regions apart, on each day if the table has days."""
    taken = [*taken, *(i for i, header in enumerate(table.header) if fold(header) == "geometry")]
    tiers = {i: _tier(table, i) for i in _columns.other_columns(table, taken)}
    found = {column: tier for column, tier in tiers.items() if tier is not None}
    filled = {column: np.count_nonzero(table.cells[:, column]) for column in found}
    columns = [
        column for column in found if filled[column] >= len(table) / (2 if found[column] else 3)
    ] or list(found)
    counts = {column: table.count(column) for column in columns}
    free = _columns.other_columns(table, [*taken, *found])[:_COLUMNS_COMPARED]
    days = [
        i
        for i in free
        if (says(table, i, "group") or _columns.holds_years(table, i)) and _parts_rows(table, i)
    ]
    days += [] if day is None else [day]
    reach = {i: table.count(i, *days) if days else counts[i] for i in columns}
    # A number for each row, or a time, is no region beside a column that recurs day after day.
    least = 0.95 * len(table) if day is None else 0
    if recurring := [i for i in columns if 1 < counts[i] < reach[i] / 1.5 and reach[i] > least]:
        most = max(reach[column] for column in recurring)
        columns = [i for i in columns if not reach[i] == counts[i] > most / 1.5]
    columns = [i for i in columns if not _cuts_across(table, i, columns, counts)] or columns
    # Rows with no code may each be a place of their own, and a few codes may be wrong.
    best = max((reach[column] for column in columns), default=0)
    columns = [
        i for i in columns if reach[i] + len(table) - filled[i] >= best * (1 if found[i] else 0.95)
    ]
    finest = [i for i in columns if counts[i] > max(counts[j] for j in columns) / 2]
    gapped = {i for i in finest if found[i] and filled[i] < len(table)}
    return min(finest, key=lambda i: (i in gapped, found[i], -counts[i]), default=None)


def doubt_of_regions(table: Table, column: int, argument: str) -> tuple[str, ...]:
    """Word a doubt of a column that was only guessed, beside one that is headed as the regions."""
    if getattr(table.options, argument) is not None or heads_places(table, column):
        return ()
    headed = [
        i
        for i in _columns.other_columns(table, [column])
        if is_usual(table.header[i], "key", "name", "local name") and _tier(table, i) is not None
    ]
    rivals = [i for i in headed if table.count(i) < table.count(column)]
    if not rivals or not table.header[column]:
        return ()
    own, other = table.name(column), table.name(max(rivals, key=table.count))
    return (
        f"{table.source}: took the regions from column {own!r}, since {other!r} does not tell the "
        f"rows apart. Confirm it with {arguments(**{argument: own})}, or add the rows up with "
        f"{arguments(**{argument: other}, combine='sum')}.",
    )


def _tier(table: Table, column: int) -> int | None:
    """Usual headers come before hints, and codes before names. None is no column of regions."""
    header = table.header[column]
    if column in table.numbering or not table.cells[:, column].any():
        return None
    if rank(header, "key") is not None:
        return 0
    words, named = holds_words(table, column), rank(header, "name") is not None
    if named and (words or fold(header) != "area"):
        return 1 if words else 2
    counts = len(header) > 1 and is_usual(header, "cases", "population")
    if counts or not _columns.holds_labels(table, column) or says(table, column, "remark"):
        return None
    if words:
        return 3
    if heads_places(table, column):
        return None if fold(header) == "area" else 4
    # Under any header, whole numbers just before the names are codes.
    before_names = column + 1 < len(table.header) and holds_words(table, column + 1)
    return 5 if before_names and column < 2 and not _columns.is_row_counter(table, column) else None


def _parts_rows(table: Table, column: int) -> bool:
    """Tell a column of ages from one of the people of some age."""
    return not says(table, column, *_columns.MEASURES) and 1 < table.count(column) <= min(
        len(table) / 2, 120
    )


def _cuts_across(table: Table, column: int, columns: list[int], counts: dict[int, int]) -> bool:
    """Smaller places lie within larger ones, but each kind of people is found in all."""
    places = [i for i in columns if heads_places(table, i) and counts[i] > 1]
    return not heads_places(table, column) and any(
        table.count(column, i) > 1.5 * max(counts[column], counts[i]) for i in places
    )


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
