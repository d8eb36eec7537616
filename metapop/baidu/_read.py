"""Files as crawlers and colleagues save them, to one `Migration`."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from metapop._support import DayLike, PathLike, did_you_mean, listing, progress, warn
from metapop.baidu._account import Reading
from metapop.baidu._figures import NoFigures, Part, checked_day, checked_direction, place_of
from metapop.baidu._migration import Migration
from metapop.baidu._reading import (
    FACTS,
    UNITS,
    Clues,
    Context,
    fact_text,
    file_clues,
    is_reply,
    reply_parts,
    reply_text,
    screened,
    single_lists,
    table_parts,
)
from metapop.china import checked_level, lookup
from metapop.errors import DataError
from metapop.tables import Options, expand_paths, read_tables


def read(
    paths: PathLike | Iterable[PathLike],
    *,
    area: str | int | None = None,
    direction: str | None = None,
    date: DayLike | None = None,
    year: int | None = None,
    level: str | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> Migration:
    """Read Baidu Migration files: the service's replies, or tables in any usual layout.

    A file's area, direction and date come from its content, else from its name or its folder's.
    The keywords answer what remains, and an error says which one is needed.

    Parameters
    ----------
    paths
        Files, folders or patterns. JSON, JSONP, CSV, TSV, xls and xlsx are read, also gzipped.
    area
        The province or city whose figures these are.
    direction
        ``"out"`` or ``"in"``.
    date
        The day of a list that holds one day.
    year
        The year of dates written without one, such as 1月22日.
    level
        ``"city"`` or ``"province"``, for a name in a table that could be either.
    unit
        For numbers that do not show it: ``"percent"``, ``"fraction"``, ``"index"``, or
        ``"product"`` for an index already multiplied by a fraction.
    sheet, encoding, decimal, dayfirst
        As in `metapop.read_flows`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("wuhan_out_20200122.csv").write_text("city,percent\\nXiaogan,60\\nEzhou,20\\n")
    >>> read("wuhan_out_20200122.csv").shares[["adcode", "other_adcode", "percent"]]
       adcode other_adcode  percent
    0  420100       420700     20.0
    1  420100       420900     60.0
    """
    options = Options(sheet=sheet, encoding=encoding, decimal=decimal, dayfirst=dayfirst)
    given = _given(area, direction, date)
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
    return Migration(rows, [Reading.of(part) for part in parts])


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
    if unit is not None and not (isinstance(unit, str) and unit in UNITS):
        raise DataError(
            f"unknown unit {unit!r:.60}.{did_you_mean(unit, UNITS)} "
            f"Choose from {listing(map(repr, UNITS))}."
        )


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
