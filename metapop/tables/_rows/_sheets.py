"""From a file to the layouts of the sheets that fit, and the day that a sheet's name gives."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, listing, warn
from metapop.errors import DataError
from metapop.tables._cells import Table, date_in_name, is_date
from metapop.tables._formats import Options, Sheet, expand_paths, frame_sheet, warn_of_unused
from metapop.tables._rows._refusals import shown
from metapop.tables._rows._selection import chosen_rows
from metapop.tables._shapes import Layout
from metapop.tables._vocabulary import best_columns, hints, rank

_TIME_AFTER_DATE = re.compile(
    r"(?:19|20)\d\d[-_.]?\d\d[-_.]?\d\d[-_ T]+"
    r"(?!00[-_.]?00)[0-2]\d[-_.:h]?[0-5]\d([-_.:m]?[0-5]\d)?(?!\d)"
)


def sources(
    given: Any, name: str, also: Callable[[Path], bool] | None = None
) -> Sequence[Path | Sheet]:
    """Return the files that paths, folders and patterns name, or a DataFrame's one sheet."""
    given = frame_sheet(given, name) if isinstance(given, pd.DataFrame) else given
    return [given] if isinstance(given, Sheet) else expand_paths(given, also)


def fitting_layouts(
    tables: list[Table], recognise: Callable[[Table], Layout], what: str, *, daily: bool = True
) -> list[Layout]:
    """Return the layout of the one sheet that fits, or of several that are named for days."""
    fitting, refusals = [], []
    for table in tables:
        try:
            with shown(table):
                fitting.append(recognise(chosen_rows(table)))
        except DataError as refusal:
            refusals.append((table, refusal))
    if not fitting:
        raise _likeliest(refusals, tables)
    days = (_day_in(one.table, one.table.sheet.name, one.table.sheet.member) for one in fitting)
    if len(fitting) > 1 and not (daily and all(days)):
        fitting = [_only_one(fitting, what)]
    largest = max(len(layout.table) for layout in fitting)
    # Sheets of notes are shorter, as a rule.
    if passed := [table for table, _ in refusals if len(table) >= largest or what == "the flows"]:
        others = listing(repr(table.sheet.choice) for table in passed)
        warn(
            f"{_file(tables[0])}: left out sheets in which {what} were not found: {others}. "
            f"To read one of those, give {arguments(sheet=passed[0].sheet.choice)}."
        )
    for layout in fitting:
        _tell_guesses(layout)
    return fitting


def day_in_names(table: Table, *, several: bool) -> np.datetime64 | None:
    """Return the day that a sheet, its file or, among `several` files, its folder is named for."""
    sheet = table.sheet
    if table.options.date is False or sheet.form == "DataFrame":
        return None
    name, several = sheet.path.name, several or sheet.member is not None
    if not several and (_TIME_AFTER_DATE.search(name) or hints(name, "stamp")):
        name = ""  # the moment of the download
    return _day_in(table, sheet.name, name, sheet.path.parent.name if several else "")


def warn_of_idle_arguments(layout: Layout) -> None:
    """Say so if one day overrules a column of days, or if rows were to be counted but were not."""
    table, date = layout.table, layout.table.options.date
    if isinstance(date, str) and is_date(date) and date not in table.header:
        for column in best_columns(table.header, "date", [layout.day]):
            if rank(table.header[column], "date") == 0 and table.count(column) > 1:
                warn(
                    f"{table.source}: every row was dated {date}, as asked, though column "
                    f"{table.name(column)!r} has several dates. To keep one day's rows, give "
                    f"{arguments(where=...)}."
                )
    if table.options.combine == "count" and layout.values:
        warn(
            f"{table.source}: in spite of {arguments(combine='count')}, the people were "
            f"read from columns such as {table.name(layout.values[0])!r}, and added up."
        )


def warn_of_other_year(options: Options, days: np.ndarray | None) -> None:
    """Say so if a year was given, but no day that was read lies in it, or in a week next to it."""
    if options.year is None:
        return
    if days is None or days.dtype.kind != "M":
        warn_of_unused("no dates were found", year=options.year)
    elif np.abs(days - np.datetime64(f"{options.year}-07-02")).min() > np.timedelta64(190, "D"):
        warn_of_unused(f"the dates have years of their own, such as {days[0]!s:.4}", year=True)


def _day_in(table: Table, *names: str | None) -> np.datetime64 | None:
    asked: Options = table.options
    days = (date_in_name(name or "", dayfirst=asked.dayfirst, year=asked.year) for name in names)
    return next((np.datetime64(day, "ns") for day in days if day), None)


def _file(table: Table) -> str:
    return str(table.sheet.path).removesuffix(str(Path(table.sheet.member or "?"))).rstrip("/\\")


def _likeliest(refusals: list[tuple[Table, DataError]], tables: list[Table]) -> DataError:
    table, refusal = max(refusals, key=lambda pair: len(pair[0]))
    if len(tables) > 1:
        problem, mark, rows = str(refusal).partition("\n")
        names = listing(repr(one.sheet.choice) for one in tables)
        choice = arguments(sheet=table.sheet.choice)
        refusal.args = (f"{problem} The sheets are {names}, and {choice} chooses one.{mark}{rows}",)
    return refusal


def _only_one(fitting: list[Layout], what: str) -> Layout:
    """Prefer a sheet in which nothing was guessed, and else ask which is meant."""
    plain = [layout for layout in fitting if not layout.doubts and layout.table.header_row]
    if what == "the regions":
        named = [
            one
            for one in plain
            if one.values and hints(one.table.header[one.values[0]], "population")
        ]
        plain = named or plain
    if len(plain) == 1 and (
        what == "the regions" or len(plain[0].table) >= max(len(one.table) for one in fitting)
    ):
        return plain[0]
    likeliest = max(plain or fitting, key=lambda layout: layout.table.cells.size)
    names = listing(repr(layout.table.sheet.choice) for layout in fitting)
    with shown(likeliest):
        raise Refusal(
            f"{_file(likeliest.table)} has several sheets that could hold {what}: {names}. "
            "Name one with",
            sheet=likeliest.table.sheet.choice,
        )


def _tell_guesses(layout: Layout) -> None:
    table, doubts = layout.table, list(layout.doubts)
    asked = table.options
    if (
        not table.header_row
        and asked.header_row is None
        and asked.labels is None
        and table.sheet.form != "DataFrame"
    ):
        roles = layout.roles()
        taken = listing((f"{table.name(i)} as the {roles[i]}" for i in sorted(roles)), 5)
        confirm = arguments(header_row=0)
        doubts = doubts * (layout.across == "places") or [
            f"{table.source} has no header. Took {taken}. Confirm it with {confirm}."
        ]
    for column in set(table.repeated) & set(layout.keys):
        doubts.append(
            f"{table.source}: took each blank cell of column {table.name(column)!r} to repeat "
            "the one above."
        )
    for doubt in doubts:
        warn(doubt)
