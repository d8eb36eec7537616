"""Read case counts by date and region."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metapop._support import PathLike, day_text, listing, warn
from metapop.errors import DataError
from metapop.tables import _shapes
from metapop.tables._cells import Table, as_code, is_date
from metapop.tables._formats import Options, check_cells
from metapop.tables._repeats import first_of_each
from metapop.tables._vocabulary import rank


@dataclass(frozen=True)
class _Layout:
    """Whichever of `region` and `day` is None runs along the headers of `values`."""

    region: int | None
    day: int | None
    values: list[int]


def read_cases(
    path: PathLike,
    *,
    region: str | None = None,
    date: str | None = None,
    value: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    r"""Read case counts from a CSV, Excel or JSON file.

    The table may be long (a row per date and region), or have a column per date or per region.

    Parameters
    ----------
    path : path
        The file.
    region, date, value : str, optional
        The columns, where their headers are not recognised or several would do. Regions are by
        default taken from the column of codes, or else of names.
    sheet, encoding, decimal, dayfirst : optional
        For files that leave them open: the sheet's name, the text encoding, the decimal mark
        ("." or ","), and whether 01/02/2020 is in February.

    Returns
    -------
    DataFrame
        People, with a row for each date in the file and a column per region. What the file
        lacks is NaN, never zero. Counts stay daily or cumulative, as they were.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("cases.csv").write_text("Town,22/1/20,23/1/20\nA,1,4\nB,,2\n", encoding="utf-8")
    >>> read_cases("cases.csv").loc["2020-01-22"].to_dict()
    {'A': 1.0, 'B': nan}
    """
    tables = _shapes.read_tables(path, Options(sheet, encoding, decimal, dayfirst))
    find = functools.partial(_find_layout, region=region, date=date, value=value)
    table, layout = _shapes.only_sheet(_shapes.fitting_sheets(tables, find), "the cases")
    table = table.without_totals([i for i in (layout.region, layout.day) if i is not None])
    columns = layout.values
    if layout.region is None:
        columns = _region_columns(table, columns)
    elif layout.day is not None and value is None:
        _shapes.warn_if_guessed(table, columns[0], "cases", "value")
    unit = _shapes.stated_unit(table, columns)
    counts = _shapes.read_head_counts(table, columns, unit, required=False)
    if layout.region is None:
        regions = np.tile(np.array([as_code(table.header[i]) for i in columns], object), len(table))
    else:
        regions = np.asarray(table.codes(layout.region)).repeat(len(columns))
    if layout.day is None:
        days = np.tile(table.header_dates(columns), len(table))
    else:
        days = _shapes.read_days(table, layout.day).repeat(len(columns))
    return _by_date_and_region(table, days, regions, counts)


def _find_layout(table: Table, region: str | None, date: str | None, value: str | None) -> _Layout:
    regions, day, counts = (_shapes.given_column(table, name) for name in (region, date, value))
    dated = [i for i, name in enumerate(table.header) if is_date(name)]
    if day is None and counts is None and all(table.header[i].isdigit() for i in dated):
        # Headers such as 20200122 and 43852 are codes of regions if a column holds the dates.
        serials = [i for i, name in enumerate(table.header) if is_date(name, serials=True)]
        has_dates = _shapes.day_column(table, serials) is not None
        dated = [] if has_dates else dated or serials
        if dated and not table.header[0] and _holds_serials(table):
            raise _shapes.WrongLayout(
                f"{table.source}: both the headers and the first column could be dates. "
                "Give the first column a header: date or region."
            )
    if dated and day is None and counts is None:
        return _by_date(table, regions, dated)
    if day is None:
        day = _shapes.day_column(table, [regions, counts])
    if day is None and _holds_serials(table) and regions != 0:
        day = 0 if rank(table.header[0], "key") is None else None
    if day is None:
        raise _shapes.WrongLayout(_shapes.ask_for(table.source, table.header, "the dates", "date"))
    taken = [day, counts, *_shapes.date_parts(table)]
    if regions is None:
        regions = _shapes.region_column(table, taken)
        if regions is not None and _is_only_a_remark(table, regions, day):
            regions = None
    if counts is not None:
        return _Layout(regions, day, [counts])
    if regions is None:
        rest = [
            i for i in _shapes.other_columns(table, taken) if not _shapes.is_row_counter(table, i)
        ]
        return _Layout(None, day, rest)
    found = _shapes.value_column(
        table, "cases", [regions, *taken], what="the cases", argument="value"
    )
    return _Layout(regions, day, [found])


def _holds_serials(table: Table) -> bool:
    return table.mostly(0, functools.partial(is_date, serials=True))


def _by_date(table: Table, regions: int | None, dated: list[int]) -> _Layout:
    # A mistyped date among the others is reported with them, not dropped.
    between = range(dated[0], dated[-1] + 1)
    columns = [i for i in between if i in dated or table.header[i][:1].isdigit()]
    columns += [i for i in range(dated[-1] + 1, len(table.header)) if table.header[i][:4].isdigit()]
    if regions is None:
        regions = _shapes.region_column(table, columns)
    if regions is None and dated[0] == 1:
        regions = 0
    if regions is None:
        raise _shapes.WrongLayout(
            _shapes.ask_for(table.source, table.header[: dated[0]], "the regions", "region")
        )
    return _Layout(regions, None, columns)


def _is_only_a_remark(table: Table, column: int, day: int) -> bool:
    """Tell a column of notes, or a region headed ID, from the regions of a long table."""
    header = table.header[column]
    once_a_day = len(pd.unique(table.cells[:, day])) == len(table)
    named = any(rank(header, role) is not None for role in ("key", "name", "local name"))
    return once_a_day and (not named or (table.holds_numbers(column) and len(table.header) > 6))


def _region_columns(table: Table, columns: list[int]) -> list[int]:
    notes = [
        column
        for column in columns
        if not table.header[column] or not (table.holds_numbers(column) or not table.sample(column))
    ]
    if len(notes) == len(columns):
        raise DataError(_shapes.ask_for(table.source, table.header, "the cases", "value"))
    if notes:
        names = listing(repr(table.header[column]) for column in notes)
        warn(f"{table.source}: left out columns with no header or no numbers: {names}.")
    return _shapes.without_total_columns(table, [i for i in columns if i not in notes])


def _by_date_and_region(
    table: Table, days: np.ndarray, regions: np.ndarray, counts: np.ndarray
) -> pd.DataFrame:
    row, dates = pd.factorize(pd.Index(days), sort=True)
    column, names = pd.factorize(regions)
    check_cells(table.source, len(dates), len(names))
    kept = first_of_each(
        row * len(names) + column,
        counts.ravel(),
        lambda cell: table.where(cell // counts.shape[1]),
        lambda cell: f"the count for {regions[cell]!r} on {day_text(dates[row[cell]])}",
    )
    grid = np.full((len(dates), len(names)), np.nan)
    grid[row[kept], column[kept]] = counts.ravel()[kept]
    index = dates.rename("date" if days.dtype.kind == "M" else "day")
    return pd.DataFrame(grid, index=index, columns=pd.Index(names, name="region"))
