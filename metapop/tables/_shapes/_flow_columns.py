"""Tell a long table of flows from a wide one and from a matrix."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from metapop.tables._cells import Table, as_code, is_date, is_numeric
from metapop.tables._shapes import _columns
from metapop.tables._shapes._columns import WrongLayout, ask_for, given_column, other_columns
from metapop.tables._shapes._day_columns import date_parts, day_column
from metapop.tables._vocabulary import best_columns, fold, is_total, rank

ENDS = ("origin", "destination")
_REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "备注"}


@dataclass(frozen=True)
class FlowColumns:
    """The columns that the user has named, and what the rows of a matrix are."""

    origin: str | None = None
    destination: str | None = None
    flow: str | None = None
    date: str | None = None
    rows: str | None = None


@dataclass(frozen=True)
class FlowLayout:
    """A matrix has one column of labels. A long or wide table has two, origin first.

    `guessed` says that only their order tells which is which.
    """

    kind: str
    labels: list[int]
    values: list[int]
    day: int | None
    guessed: bool = False


def find_layout(table: Table, named: FlowColumns) -> FlowLayout:
    """Return what each column holds."""
    origin, destination, flow, day = (
        given_column(table, name)
        for name in (named.origin, named.destination, named.flow, named.date)
    )
    unnamed = origin is destination is flow is None
    if unnamed and (labels := _labels_on_both_axes(table)) is not None:
        return _matrix(table, labels, day)
    if origin is None:
        origin = end_column(table.header, "origin", [destination, flow, day])
    if destination is None:
        destination = end_column(table.header, "destination", [origin, flow, day])
    if origin is not None and destination is not None and origin != destination:
        return _list(table, [origin, destination], flow, day)
    if unnamed and _is_oblong_matrix(table, named.rows):
        return _matrix(table, 0, day)
    if origin is destination is None and (ends := _ends_in_order(table.header)):
        return replace(_list(table, ends, flow, day), guessed=True)
    role = "origin" if origin is None else "destination"
    raise WrongLayout(
        ask_for(table.source, table.header, f"the {role}s", role)
        + " If it is a matrix, give rows='origin' or rows='destination' (--rows), and label both "
        "axes with regions."
    )


def lacks_header(table: Table) -> bool:
    """Tell whether the first row is already a flow: two regions and a number, perhaps dated."""
    cells = [cell for cell in table.header if not is_date(cell)]
    if len(cells) != 3 or len(table.header) > 4 or not all(cells) or not is_numeric(cells[2]):
        return False
    if corner_says(cells[0]) is not None:
        return False
    # A matrix of two regions is as wide, but its corner is no region and its cells are numbers.
    second = table.header.index(cells[1])
    region = is_numeric(cells[0]) or _columns.holds_words(table, second)
    return region or _labels_on_both_axes(table) is None


def end_column(headers: Sequence[object], role: str, taken: list[int | None]) -> int | None:
    """Return the one column named like the role. Codes win over names beside them."""
    found = best_columns(headers, role, taken)
    coded = [i for i in found if re.search("(code|id|key|fips|码|号)$", fold(str(headers[i])))]
    found = coded or found
    return found[0] if len(found) == 1 else None


def corner_says(corner: object) -> str | None:
    """Return what the rows of a matrix are by its corner, such as "To" or "from\\to"."""
    first = re.split(r"[\\/|>→-]", str(corner))[0]
    if "↓" in str(corner):  # the arrow stands after its word, or else before it
        before, after = (re.split(r"[\\/|→]", text) for text in str(corner).split("↓", 1))
        first = after[0] if str(corner).startswith(("↓", "→")) else before[-1]
    return next((role for role in ENDS if len(first) > 1 and rank(first, role) is not None), None)


def _labels_on_both_axes(table: Table) -> int | None:
    headers = [as_code(name).casefold() for name in table.header]
    for column in range(min(3, len(headers) - 1)):
        across = set(headers[column + 1 :]) - {""}
        down = {as_code(text).casefold() for text in table.sample(column)}
        values = table.holds_numbers(len(headers) - 1) or not table.sample(len(headers) - 1)
        shared = len(across & down)
        if shared > min(len(across), len(down)) / 2 and (shared > 1 or values):
            return column
    return None


def _is_oblong_matrix(table: Table, rows: str | None) -> bool:
    rest = range(1, len(table.header))
    if not rest or any(_columns.holds_words(table, column) for column in rest):
        return False
    if any(
        rank(name, "flow") is not None or is_date(name) for name in table.header if len(name) > 1
    ):
        return False
    corner = table.header[0]
    blank = not corner and _columns.holds_words(table, 0)
    return rows is not None or blank or (corner_says(corner) is not None and len(rest) > 2)


def _ends_in_order(header: Sequence[str]) -> list[int] | None:
    """Find ends such as i, j or zone1, zone2. Other unknown words may well put the target first."""
    words = [fold(name) for name in header]
    for column, (first, second) in enumerate(itertools.pairwise(words)):
        stem = first.removesuffix("1")
        numbered = first != stem != "" and second == f"{stem}2" and f"{stem}3" not in words
        if numbered or (first, second) in (("i", "j"), ("u", "v")):
            return [column, column + 1]
    return None


def _matrix(table: Table, labels: int, day: int | None) -> FlowLayout:
    if day is None:
        day = day_column(table, other_columns(table, range(labels)))
    values = [
        column
        for column in range(labels + 1, len(table.header))
        if column != day
        and not (_columns.holds_words(table, column) and _describes_rows(table.header[column]))
    ]
    if all(is_total(table.header[column]) for column in values):
        raise WrongLayout(ask_for(table.source, table.header, "the flows", "flow"))
    return FlowLayout("matrix", [labels], values, day)


def _describes_rows(header: str) -> bool:
    return not header or rank(header, "name") is not None or fold(header) in _REMARKS


def _list(table: Table, ends: list[int], flow: int | None, day: int | None) -> FlowLayout:
    dated = [i for i in other_columns(table, ends) if is_date(table.header[i], serials=True)]
    if dated and flow is None and day is None:
        return FlowLayout("wide table", ends, dated, None)
    about_ends = [
        column
        for column, name in enumerate(table.header)
        if any(rank(name, role) is not None for role in ENDS)
    ]
    if day is None:
        named_flows = best_columns(table.header, "flow")
        day = day_column(table, [*ends, *about_ends, flow, *named_flows])
    if flow is None:
        taken = [*ends, *about_ends, day, *date_parts(table)]
        flow = _columns.value_column(table, "flow", taken, what="the flows", argument="flow")
    return FlowLayout("long table", ends, [flow], day)
