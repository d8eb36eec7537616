"""How the rows for one key differ, and what a user had best do about it."""

import itertools

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, listing, warn
from metapop.tables import _shapes
from metapop.tables._cells import Table
from metapop.tables._rows._totals import total_among
from metapop.tables._shapes import Layout, says
from metapop.tables._vocabulary import ENDS, fold, hints, is_total

_EVERYBODY = {
    "all",
    "allages",
    "both",
    "bothsexes",
    "alle",
    "tous",
    "todos",
    "ambos",
    "tot",
    "全部",
}


class Repeats:
    """Some of the rows that share a key, and the fewest columns that tell them apart."""

    def __init__(self, layout: Layout, table: Table, group: np.ndarray, people: np.ndarray) -> None:
        self.layout, self.table, self.group, self.people = layout, table, group, people
        free = _shapes.other_columns(table, [*layout.places.values(), *layout.values])
        self.differing = [i for i in free if self._count([i]) > self._count([])]
        self.varying = list(filter(self._may_part, self.differing))
        self.columns: list[int] = []
        while self._count(self.columns) < len(table) and len(self.columns) < 5:
            reached = self._count(self.columns)
            gains = [i for i in self.varying if self._count([*self.columns, i]) > reached]
            if not gains:
                break
            self.columns.append(max(gains, key=self._merit))

    def names(self) -> str:
        return listing(map(repr, map(self.table.name, self.columns)))

    def total_in(self, column: int) -> str | None:
        """Return the value, such as T for both sexes, whose rows hold all that the others do."""
        codes, texts = self.table.distinct([column])
        largest = int(np.bincount(codes, self.people).argmax())
        whole, parts = (
            np.bincount(self.group, self.people * (m)) for m in (codes == largest, codes != largest)
        )
        name = texts[largest]
        if (
            is_total(name)
            or fold(name) in _EVERYBODY
            or (name == "T" and says(self.table, column, "group"))
        ):
            return name
        filled = (whole > 0) & (parts > 0)
        same = filled & np.isclose(whole, parts, rtol=0.002)
        telling = same.sum() > 3 or whole[same].sum() > 1000
        telling = telling or total_among(codes, self.group, self.people) is not None
        return name if len(texts) > 2 and telling and same.sum() > 0.8 * filled.sum() else None

    def is_time(self, column: int) -> bool:
        return (
            self.table.holds_dates(column)
            or _shapes.holds_years(self.layout.table, column)
            or says(self.table, column, "date", "stamp")
        )

    def places(self) -> list[int]:
        return [column for column in self.columns if _is_place(self.layout.table, column)]

    def _count(self, columns: list[int]) -> int:
        return len(pd.unique(self.group * len(self.table) + self.table.groups(columns)))

    def _may_part(self, column: int) -> bool:
        table = self.table
        if not table.holds_numbers(column) or self.is_time(column) or says(table, column, "group"):
            return True
        # Hours and classes recur from key to key, and counts of other things do not.
        recurring = table.count(column) <= 2 * np.bincount(self.group).max()
        named = _is_place(self.layout.table, column)
        return named or (recurring and _shapes.holds_labels(self.layout.table, column))

    def _merit(self, column: int) -> tuple[object, ...]:
        table = self.table
        known = (
            _shapes.holds_groups(table, column) or _is_place(table, column) or self.is_time(column)
        )
        gain = self._count([*self.columns, column])
        return known, _shapes.holds_words(table, column), gain, says(table, column, "key")


def _is_place(table: Table, column: int) -> bool:
    named = _shapes.heads_places(table, column) and _shapes.holds_labels(table, column)
    recurring = says(table, column, "place") or table.count(column) < len(table)
    plain = (
        _shapes.holds_words(table, column)
        or says(table, column, "key")
        or len(table.header[column].split("_")) == 1
    )
    return named and recurring and plain and not _shapes.holds_groups(table, column)


def how_to_combine(repeats: Repeats, problem: str) -> Refusal:
    table, add, last = repeats.table, arguments(combine="sum"), arguments(combine="last")
    if not repeats.columns:
        if "region" in repeats.layout.places:
            return Refusal(
                f"{problem} To keep the lowest row, give",
                f". To add them up, give {add}.",
                combine="last",
            )
        return Refusal(
            f"{problem} To add them up, give", f". To keep the lowest, give {last}.", combine="sum"
        )
    problem += f" Such rows differ in {repeats.names()}."
    if keys := _longer_keys(repeats):
        return Refusal(
            f"{problem} To keep those places apart, give", f". To add them up, give {add}.", **keys
        )
    if where := {
        table.name(i): one for i in repeats.columns if (one := _the_one_meant(repeats, i))
    }:
        after = f". If the rows are parts of a whole, {add} adds them up."
        return Refusal(
            f"{problem} Choose some, such as", after, where={**(table.options.where or {}), **where}
        )
    first = repeats.columns[0]
    some = arguments(where={table.name(first): table.sheet.texts[table.cells[0, first]]})
    if all(map(repeats.is_time, repeats.columns)) and "origin" not in repeats.layout.places:
        return Refusal(
            f"{problem} To keep the latest, give", f". To add them up, give {add}.", combine="last"
        )
    return Refusal(
        f"{problem} To add them up, give", f". To keep some, give {some}.", combine="sum"
    )


def _the_one_meant(repeats: Repeats, column: int) -> str | None:
    """Return the likeliest value of a column whose rows must not be added up."""
    table = repeats.table
    texts = [text for text in table.distinct([column])[1] if text]
    if _shapes.names_measures(table, column):
        return max(texts, key=lambda text: (hints(text, "cases"), not hints(text, "other count")))
    if _shapes.holds_years(repeats.layout.table, column) and column != repeats.layout.day:
        return max(texts, default=None)
    return repeats.total_in(column)


def _longer_keys(repeats: Repeats) -> dict[str, list[str]]:
    """Return keys in several columns, where one name serves places in different states."""
    layout, keys, needed = repeats.layout, {}, {}
    table, extra = layout.table, repeats.places()
    for role, key in layout.places.items():
        flows = role in ENDS
        more = [i for i in extra if not flows or _shapes.end_of(table, i) == role]
        if (
            getattr(table.options, role, None) is not None
        ):  # then smaller places are meant to be joined
            more = [i for i in more if not _is_finer(table, i, key)]
        if (
            more
            and " + " not in table.header[key]
            and layout.across != "places"
            and hasattr(table.options, role)
        ):
            columns = sorted(
                [key, *more], key=lambda i: (not table.cells[:, i].all(), table.count(i))
            )
            coded = not any(table.sample(i) and not table.holds_numbers(i) for i in columns)
            keys[role] = list(map(table.name, sorted(columns) if coded else columns[::-1]))
            needed[role] = columns
    # Two codes make a key that other tables have too.
    coded_keys = {
        role: _two_codes(table, role, needed.get(role, [key]))
        for role, key in layout.places.items()
    }
    return coded_keys if keys and all(coded_keys.values()) else keys


def _two_codes(table: Table, role: str, columns: list[int]) -> list[str]:
    """Return two columns of codes that tell apart the same places as these columns do."""
    codes = [
        column
        for column in _shapes.other_columns(table)[:40]
        if table.holds_numbers(column)
        and _is_place(table, column)
        and (role not in ENDS or _shapes.end_of(table, column) == role)
    ]
    for pair in reversed(list(itertools.combinations(codes, 2))):
        if table.cells[:, pair].all() and table.count(*pair) == table.count(*pair, *columns):
            return list(map(table.name, pair))
    return []


def _is_finer(table: Table, column: int, key: int) -> bool:
    return table.count(column) > table.count(key) or not table.cells[:, column].all()


def check_sum(repeats: Repeats) -> None:
    """Stop a sum that joins namesakes or years, and point out one of unlike things."""
    table, places = repeats.table, repeats.layout.places
    whole = repeats.layout.table
    larger = [
        i for i in repeats.places() if not any(_is_finer(whole, i, k) for k in places.values())
    ]
    if larger and (keys := _longer_keys(repeats)):
        problem = f"{table.source}: places of one name differ in {table.name(larger[0])!r}"
        if all(getattr(table.options, role) is None for role in keys):
            raise Refusal(f"{problem}, so adding them up would join them. Give", **keys)
        warn(f"{problem}, and were added up. To keep them apart, give {arguments(**keys)}.")
    for column in repeats.columns:
        years = _shapes.holds_years(repeats.layout.table, column) and column != repeats.layout.day
        years = years or ("key" in places and repeats.is_time(column))
        if not years and not _shapes.names_measures(table, column):
            continue
        one = _the_one_meant(repeats, column) or table.sample(column)[-1]
        where = {**(table.options.where or {}), table.name(column): one}
        problem = f"{table.source}: the sums run over {listing(map(repr, table.sample(column)), 4)}"
        if years and "key" in places:
            raise Refusal(f"{problem}, which counts people again. Choose one, such as", where=where)
        warn(f"{problem}. To keep one, give {arguments(where=where)}.")
