"""Files as crawlers and colleagues save them, to screened rows."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from metapop._support import DayLike, checked_choice, listing, progress, warn
from metapop.baidu._figures import (
    NoFigures,
    Part,
    checked_day,
    checked_direction,
    dates_of,
    place_of,
)
from metapop.baidu._reading._clues import FACTS, Clues
from metapop.baidu._reading._context import Context, fact_text, file_clues
from metapop.baidu._reading._lists import table_parts
from metapop.baidu._reading._measures import VOCABULARY, with_index_apart
from metapop.baidu._reading._places import is_place
from metapop.baidu._reading._replies import is_reply, reply_parts, reply_text
from metapop.baidu._reading._screening import screened
from metapop.baidu._reading._units import UNITS
from metapop.china import checked_level, lookup
from metapop.errors import DataError
from metapop.tables import (
    Lists,
    Options,
    advised,
    chosen_rows,
    contents,
    list_layouts,
    read_tables,
    sheets_in,
    shown,
    sources,
    warn_of_other_year,
    warn_of_unused,
    with_labels,
)

_ROLES = ("date", "area", "other", "direction", "share", "index")


def read_figures(paths: Any, asked: Mapping[str, Any]) -> tuple[pd.DataFrame, list[Part]]:
    """Return all the figures, and what each file held. `asked` has the keywords of `read`."""
    undated = asked["date"] is False
    options = Options.of({**asked, "date": False if undated else None, "is_place": is_place})
    given = _given(asked["area"], asked["direction"], None if undated else asked["date"])
    level, unit = asked["level"], asked["unit"]
    _check_answers(options, level, unit)
    files = sources(paths, "the figures", is_reply)
    parts: list[Part] = []
    passed: list[NoFigures] = []
    names = [file if isinstance(file, Path) else Path("/") for file in files]
    with progress("Reading Baidu files", len(files)) as advance:
        for file, clues in zip(files, file_clues(names, given, options), strict=True):
            context = Context(str(file), clues, given, options, level, unit)
            found, reasons = advised(partial(_file_parts, file, context), options)
            parts += found
            passed += reasons
            advance()
    if not parts:
        raise DataError(_reasons(passed))
    if passed:
        warn(f"left out what has no figures. {_reasons(passed)}")
    _warn_of_overruled(given, parts)
    _warn_of_unused(options, unit, parts)
    rows = screened(parts)
    if rows.empty:
        raise DataError(
            f"{listing(names, 3)}: no figures of any province or city are left, only empty lists "
            "or the whole country's. Add other files, or download these again."
        )
    warn_of_other_year(options, dates_of(rows["day"].unique()).to_numpy())
    return rows, parts


def _given(area: str | int | None, direction: str | None, date: DayLike | None) -> Clues:
    return Clues(
        None if area is None else place_of(lookup(area)),
        None if direction is None else checked_direction(direction),
        None if date is None else checked_day(date, "date"),
    )


def _check_answers(options: Options, level: object, unit: object) -> None:
    if options.year is not None and not 2010 <= options.year < 2100:
        raise DataError(f"year is {options.year}. Give one such as 2020.")
    for role in options.columns or ():
        checked_choice(role, "role", _ROLES, DataError, " in columns")
    if options.combine == "count":
        raise DataError("combine is 'count', but Baidu's rows are no people. Give 'sum' or 'last'.")
    if level is not None:
        checked_level(level)
    if unit is not None:
        checked_choice(unit, "unit", UNITS, DataError)


def _file_parts(
    file: Any, context: Context, options: Options
) -> tuple[list[Part], list[NoFigures]]:
    parts, passed = [], []
    for reader in _readers(file, dataclasses.replace(context, options=options)):
        try:
            parts += reader()
        except NoFigures as reason:
            passed.append(reason)
    return parts, passed


def _readers(file: Any, context: Context) -> Iterator[Callable[[], list[Part]]]:
    options = context.options
    if not isinstance(file, Path):
        yield from _table_readers([file], context)
        return
    files = contents(file, options.sheet)
    for member in list(files):
        path, inner = file / (member or ""), context
        for name in PurePosixPath(member or "").parts:
            inner = inner.under(name)
        inner = dataclasses.replace(inner, source=str(path))
        if (text := reply_text(files[member], path, options.encoding)) is None:
            yield from _table_readers(sheets_in(files.pop(member), path, options), inner)
        else:
            yield partial(reply_parts, text, path, inner)


def _table_readers(sheets: list[Any], context: Context) -> Iterator[Callable[[], list[Part]]]:
    for table in read_tables(sheets, context.options):
        with shown(table):
            found = list_layouts(chosen_rows(with_labels(table)), VOCABULARY)
        for pieces in map(with_index_apart, found):
            inner = dataclasses.replace(context, beside_index=len(pieces) > 1)
            yield from (partial(_shown_parts, lists, inner) for lists in pieces)


def _shown_parts(lists: Lists, context: Context) -> list[Part]:
    with shown(lists.layout([i for _, some in lists.measures for i in some]), but=NoFigures):
        return table_parts(lists, context)


def _reasons(passed: list[NoFigures]) -> str:
    more = f" So it is with {len(passed) - 3:,} more files." if len(passed) > 3 else ""
    return " ".join(map(str, passed[:3])) + more


def _warn_of_overruled(given: Clues, parts: list[Part]) -> None:
    for fact in FACTS:
        value = getattr(given, fact)
        if value is not None and not any((part.records[fact] == value).any() for part in parts):
            warn(
                f"{fact_text(fact, value)} was given, but the files themselves say otherwise, "
                "and were followed."
            )


def _warn_of_unused(options: Options, unit: str | None, parts: list[Part]) -> None:
    if not any(part.unit for part in parts):
        of_tables = ("columns", "labels", "combine", "where", "header_row")
        given = {name: getattr(options, name) for name in of_tables}
        warn_of_unused("the files are replies of the service, not tables", **given)
    units = {one for part in parts for one in ([part.unit] if part.unit else ["index", "percent"])}
    if unit not in units:
        warn_of_unused(f"the files show that their numbers are no {unit}", unit=unit)
