"""Files as crawlers and colleagues save them, to screened rows."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from metapop._support import DayLike, checked_choice, listing, progress, warn
from metapop.baidu._figures import NoFigures, Part, checked_day, checked_direction, place_of
from metapop.baidu._reading._clues import FACTS, Clues
from metapop.baidu._reading._context import Context, fact_text, file_clues
from metapop.baidu._reading._lists import table_parts
from metapop.baidu._reading._replies import is_reply, reply_parts, reply_text
from metapop.baidu._reading._screening import screened
from metapop.baidu._reading._side_by_side import single_lists
from metapop.baidu._reading._units import UNITS
from metapop.china import checked_level, lookup
from metapop.errors import DataError
from metapop.tables import Options, expand_paths, read_tables


def read_figures(paths: Any, asked: Mapping[str, Any]) -> tuple[pd.DataFrame, list[Part]]:
    """Return all the figures, and what each file held. `asked` has the keywords of `read`."""
    options = Options(*(asked[name] for name in ("sheet", "encoding", "decimal", "dayfirst")))
    given = _given(asked["area"], asked["direction"], asked["date"])
    year, level, unit = asked["year"], asked["level"], asked["unit"]
    _check_answers(year, level, unit)
    files = expand_paths(paths, is_reply)
    parts: list[Part] = []
    passed: list[NoFigures] = []
    with progress("Reading Baidu files", len(files)) as advance:
        for file, clues in zip(files, file_clues(files, given, options, year), strict=True):
            context = Context(str(file), clues, given, options, year, level, unit)
            parts += _file_parts(file, context, passed)
            advance()
    if not parts:
        raise DataError(_reasons(passed))
    if passed:
        warn(f"left out what has no figures. {_reasons(passed)}")
    _warn_of_overruled(given, parts)
    rows = screened(parts)
    if rows.empty:
        raise DataError(
            f"{listing(files, 3)}: no figures of any province or city are left, only empty lists "
            "or the whole country's. Add other files, or download these again."
        )
    return rows, parts


def _given(area: str | int | None, direction: str | None, date: DayLike | None) -> Clues:
    return Clues(
        None if area is None else place_of(lookup(area)),
        None if direction is None else checked_direction(direction),
        None if date is None else checked_day(date, "date"),
    )


def _check_answers(year: object, level: object, unit: object) -> None:
    if year is not None and not (isinstance(year, int) and 2010 <= year < 2100):
        raise DataError(f"year is {year!r:.60}. Give one such as 2020.")
    if level is not None:
        checked_level(level)
    if unit is not None:
        checked_choice(unit, "unit", UNITS, DataError)


def _file_parts(file: Path, context: Context, passed: list[NoFigures]) -> list[Part]:
    text = reply_text(file, context.options.encoding)
    if text is None:
        tables = read_tables(file, context.options)
        readers = [partial(table_parts, one) for table in tables for one in single_lists(table)]
    else:
        readers = [partial(reply_parts, text, file)]
    parts = []
    for reader in readers:
        try:
            parts += reader(context)
        except NoFigures as reason:
            passed.append(reason)
    return parts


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
