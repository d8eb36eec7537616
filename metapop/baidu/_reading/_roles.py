"""What each column of a table holds: places, dates, directions or Baidu's numbers."""

import re

from metapop._support import warn
from metapop.baidu._figures import (
    NoFigures,
    direction_in,
    says_index,
    says_other_year,
    says_share,
    says_within_city,
)
from metapop.baidu._reading._places import is_place
from metapop.errors import DataError
from metapop.tables import Table, fold, is_date, is_numeric, is_total, rank

_COUNTER = re.compile(
    r"rank(ing)?|no|row|id|unnamed\d*|x|year|month|序号|排名|名次|排序|年|月|农历.*"
)
_SUMMARY = re.compile(r"mean|average|avg|平均值?|均值")


class Roles:
    """The columns of a table by what they hold."""

    def __init__(self, table: Table) -> None:
        self.places: list[int] = []
        self.dates: list[int] = []
        self.directions: list[int] = []
        self.numbers: list[int] = []
        for i, header in enumerate(table.header):
            dated = rank(header, "date") is not None or i == 0
            if table.mostly(i, is_place):
                self.places.append(i)
            elif table.holds_dates(i) or (dated and table.mostly(i, _is_serial_date)):
                self.dates.append(i)
            elif table.mostly(i, _names_a_curve):
                self.directions.append(i)
            elif table.holds_numbers(i) or _names_a_value(header):
                self.numbers.append(i)
            elif any(rank(header, role) is not None for role in ("origin", "destination", "name")):
                # Unknown names are reported by row, unless another column can stand in.
                self.places += [] if self.places or not table.sample(i) else [i]
            elif rank(header, "date") == 0:
                self.dates.append(i)


def _is_serial_date(text: str) -> bool:
    return is_date(text, serials=True) and (not text.isdigit() or int(text) > 40_000)


def _names_a_curve(text: str) -> bool:
    return direction_in(text) is not None or says_within_city(text)


def _names_a_value(header: str) -> bool:
    named = says_index(header) or says_share(header) or fold(header) in ("value", "values")
    return named or is_place(header) or _is_serial_date(header)


def header_is_data(table: Table) -> bool:
    """Tell whether the table has no header, so that its first row was taken for one."""
    labelled = [is_place(h) or is_date(h) or direction_in(h) is not None for h in table.header]
    numeric = [is_numeric(header) and not _is_serial_date(header) for header in table.header]
    pairs = list(zip(labelled, numeric, strict=True))
    return all(map(any, pairs)) and (False, True) in pairs


def value_columns(table: Table, roles: Roles) -> tuple[str, list[list[int]]]:
    """Return the table's shape, and the columns of each measure in it."""
    header = table.header
    columns = [i for i in roles.numbers if not is_bookkeeping(table, i)]
    for shape, fits in (("dates across", _is_serial_date), ("places across", is_place)):
        if any(fits(header[i]) for i in columns):
            # A header that does not fit is kept, and so reported, if it looks meant to.
            dated = shape == "dates across"
            kept = [i for i in columns if not dated or re.search(r"\d|^$", header[i])]
            if odd := [header[i] for i in columns if i not in kept]:
                warn(f"{table.source}: left out the numbers under {odd!r:.200}: not a date.")
            return shape, [kept]
    columns = [
        i for i in columns if not (says_within_city(header[i]) or says_other_year(header[i]))
    ]
    columns = [i for i in columns if all(rank(header[i], r) != 0 for r in ("population", "cases"))]
    if not columns or not (roles.places or roles.dates or roles.directions):
        raise NoFigures(
            f"{table.source} holds no index or shares of Baidu's. Its columns are "
            f"{list(header)!r:.200}. It needs numbers beside Chinese places or dates."
        )
    return "long", [[i] for i in _measures(table, columns, listed=bool(roles.places))]


def is_bookkeeping(table: Table, column: int) -> bool:
    """Tell a column of ranks, row numbers, totals or means."""
    word = fold(table.header[column])
    if is_total(word) or _SUMMARY.fullmatch(word) or _COUNTER.fullmatch(word):
        return True
    if column or word not in ("", "index"):
        return False
    return all(text.isdigit() for text in table.sample(column))  # the row numbers of a DataFrame


def _measures(table: Table, columns: list[int], *, listed: bool) -> list[int]:
    header = table.header
    shares = [i for i in columns if says_share(header[i])]
    directed = [i for i in columns if direction_in(header[i]) is not None]
    named = [
        i for i in columns if says_index(header[i]) or i in directed or (i in shares and listed)
    ]
    plain = [i for i in columns if fold(header[i]) in ("value", "values")]
    if plain and listed and not shares and not directed:
        named += plain
    chosen = named or plain or columns
    meanings = [(i in shares or i in plain, direction_in(header[i])) for i in chosen]
    if len(set(meanings)) < len(meanings):
        raise DataError(
            f"{table.source} has several columns of numbers, {[header[i] for i in chosen]!r:.200}, "
            "and does not say which is meant. Keep one, or head it 'index' or 'percent'."
        )
    return chosen


def one_date_column(table: Table, columns: list[int]) -> list[int]:
    """Choose the day of travel among several columns of dates."""
    named = [i for i in columns if rank(table.header[i], "date") == 0]
    if len(named) != 1:
        raise DataError(
            f"{table.source} has dates in the columns {[table.header[i] for i in columns]!r:.200}. "
            "Head the day of travel 'date'."
        )
    return named
